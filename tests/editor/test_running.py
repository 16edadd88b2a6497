import http.client

import mealign
import pytest
from editor_page import (
    open_form,
    save,
    serving,
)
from mealign.cli.main import main
from mealign.model.fields import Field
from mealign.visual_editor.server import LARGEST_REQUEST
from mealign.visual_editor.workbench import Workbench


@pytest.mark.parametrize("name", ["rna", "frame-sensitive"])
def test_runs_and_their_limits(name):
    bench = Workbench(name, None)
    opened = bench.open(Field({}, ""))

    def run(x, y):
        return bench.run(Field(opened | {"x": x, "y": y}, ""))

    reply = run(">x\nGGCAUCC\nAGG", "GGCUCCAGG")["viterbi"]
    assert len(reply["states"]) == len(reply["arcs"]) == len(reply["lines"][0])
    with pytest.raises(mealign.TooLargeError, match="the editor takes 1,000"):
        run("A" * 1001, "A")
    with pytest.raises(mealign.MealignError, match=r"sequence y.*'%'"):
        run("A", "A%")


def test_the_server_answers_only_its_own_page():
    with serving("affine", None) as server:

        def status(method, path, headers, body="{}"):
            connection = http.client.HTTPConnection(*server.server_address)
            connection.request(method, path, body if method == "POST" else None, headers)
            return connection.getresponse().status

        own = {"X-Token": server.token}
        assert server.server_address[0] == "127.0.0.1"
        assert status("POST", "/open", own) == status("GET", f"/?token={server.token}", {}) == 200
        assert status("GET", "/", {}) == status("POST", "/open", {"X-Token": "é"}) == 403
        assert status("POST", "/open", own | {"Host": "other.invalid"}) == 403
        assert status("POST", "/open", own | {"Host": "localhost.other.invalid:9000"}) == 403
        tunnelled = {"Host": "localhost:9000", "Origin": "http://localhost:9000"}
        assert status("POST", "/open", own | tunnelled) == status("POST", "/open", own) != 403
        assert status("POST", "/open", tunnelled) == 403
        assert status("POST", "/open", own | {"Origin": "http://other.invalid"}) == 403
        assert status("POST", "/_origin", own) == 404
        assert status("POST", "/save", own | {"Content-Length": str(LARGEST_REQUEST + 1)}) == 413
        for body in ("[", "[]", '{"began": "other.yaml"}', '{"began": [], "drawing": 3}'):
            assert status("POST", "/save", own, body) == 400


@pytest.mark.long
def test_a_run_is_the_command_s_and_ends_with_its_sequences(editing, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with editing("affine", tmp_path / "a.yaml") as page:
        open_form(page, ".arc")
        page.fill("#arc-form [name=weight]", "-0.25")
        save(page)
        page.click("#run")
        page.wait_for_selector("#status:has-text('green')")
        x, y = (page.input_value(side) for side in ("#x", "#y"))
        page.locator("#viterbi").select_text()
        copied = page.evaluate("getSelection().toString()").splitlines()
        assert [copied[line].replace("-", "") for line in (0, 2)] == [x, y]
        shown = page.inner_text("#mea").splitlines()
        command = page.inner_text("#mea-command").split()[1:]
        page.fill("#x", "ACGU")
        page.wait_for_selector("#results.stale")
        assert not page.locator(".lit").count()
    (tmp_path / "pair.fa").write_text(f">x\n{x}\n>y\n{y}\n")
    assert main([*command, "pair.fa", "--format", "fasta"]) == 0
    assert capsys.readouterr().out.split()[1::2] == [shown[0], shown[2]]
    assert "it costs" not in (tmp_path / "a.yaml").read_text()
    assert mealign.load_model("a.yaml").name == "a"
