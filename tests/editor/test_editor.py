import http.client
import json
import os
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations, product

import mealign
import numpy as np
import pytest
from browser import chromium
from cases import mutated, sequence
from mealign.cli.main import main
from mealign.io.documents import parse_yaml, yaml_text
from mealign.loading import BUILT_IN, built_in_names, model_text
from mealign.model.automaton import Arc
from mealign.model.fields import Field
from mealign.visual_editor import saving
from mealign.visual_editor.server import LARGEST_REQUEST, EditorServer
from mealign.visual_editor.workbench import Workbench

AFFINE = [Arc("scan", "scan", "a", "a"), Arc("scan", "scan", ".", ".", -1, differ=True)]
for gap, x, y in (("in x", "", "."), ("in y", ".", "")):
    AFFINE += [Arc("scan", gap, x, y, -3), Arc(gap, gap, x, y, -0.5), Arc(gap, "scan")]

MINE = """format: mealign-model
version: 1
temperature: 2
start: pair
final: pair
arcs:
  - {from: pair, to: pair, x: a, y: a, weight: 1}
  - {from: pair, to: gap, x: ., weight: -3}
  - {from: gap, to: pair}
"""


@contextmanager
def serving(source, target):
    with EditorServer(Workbench(source, target)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def window():
    with chromium() as window:
        yield window


@pytest.fixture
def editing(window):
    """Starts an editor, and opens a tab on it."""

    @contextmanager
    def start(source, target):
        with serving(source, target) as server, tab(window, server.address) as page:
            yield page

    return start


@contextmanager
def tab(window, address):
    with window.new_page() as page:
        page.goto(address)
        page.wait_for_selector("#recurrences:not(:empty)")
        yield page


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(MINE)
    return path


def middle(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()


def state(name):
    return f'.state:has(text:text-is("{name}"))'


def save(page):
    page.click("#save")
    expect_hint(page, "Saved to")


def expect_hint(page, text):
    page.wait_for_selector(f"#hint:has-text('{text}')")


def open_form(page, selector):
    page.locator(selector).first.focus()
    page.keyboard.press("Enter")


def answer_save(page, agrees):
    """Gives the question that Save asks."""

    def answer(dialog):
        if agrees:
            dialog.accept()
        else:
            dialog.dismiss()

    # An open question holds the key down, so it is answered while the press still runs.
    page.once("dialog", answer)
    with page.expect_event("dialog") as asked:
        page.keyboard.press("Control+s")
    expect_hint(page, "Saved to" if agrees else "Not saved")
    return asked.value.message


def reload(page):
    page.reload()
    page.wait_for_selector("#recurrences:not(:empty)")


@pytest.mark.long
def test_the_affine_machine_is_drawn_with_the_mouse_run_and_saved(editing, tmp_path):
    affine, target = mealign.load_model("affine"), tmp_path / "drawn.yaml"
    with editing(None, target) as page:
        for name, at in {"scan": (300, 250), "in x": (620, 140), "in y": (620, 360)}.items():
            page.mouse.dblclick(*at)
            page.fill("[name=title]", name)
            page.click("#state-form button")
        page.wait_for_selector("#faults:has-text('Unreachable')")
        for arc in AFFINE:
            start = middle(page, f"{state(arc.source)} .port")
            drag(page, start, middle(page, f"{state(arc.target)} text"))
            for field in ("x", "y", "weight"):
                page.fill(f"#arc-form [name={field}]", str(getattr(arc, field)))
            page.set_checked("[name=differ]", arc.differ)
            page.click("#arc-form button")
        page.fill("#temperature", str(affine.temperature))
        page.click("#run")
        page.wait_for_selector(".arc.lit", state="attached")
        assert not page.locator("#faults li").count()
        best = mealign.align(page.input_value("#x"), page.input_value("#y"), affine, "viterbi")
        assert f"score {best.score:g}," in page.inner_text("#viterbi-figures")
        bold = page.inner_text("#mea")
        page.fill("#gamma", "0")
        assert page.inner_text("#mea").count("-") > bold.count("-")
        save(page)
    rng = np.random.default_rng(0)
    for x in (sequence(rng, n) for n in (1, 30, 60)):
        y = mutated(rng, x, 0.4) + "A"
        assert mealign.align(x, y, target).score == mealign.align(x, y, affine).score
        assert mealign.log_likelihood(x, y, target) == pytest.approx(
            mealign.log_likelihood(x, y, affine)
        )


@pytest.mark.long
def test_keys_faults_undo_bends_and_the_warning(editing, tmp_path):
    name, target = "<img src=x onerror=oops()>", tmp_path / "mine.yaml"
    with editing("edit-distance", target) as page:
        page.locator(".state").first.focus()
        page.keyboard.press("n")
        page.keyboard.type(f"{name}\n")
        page.wait_for_selector(f"{state(name)}.faulty")
        for key in ("f", "ArrowDown", "a", "Enter", "Delete", "Tab", "Delete", "Enter"):
            page.keyboard.press(key)  # an arc to itself, with both patterns emptied
        page.wait_for_selector("#faults:has-text('silent cycle')")
        assert page.locator(".arc.faulty").count() == 1
        for key in ("Control+z", "Control+z", "Control+y", "Control+z"):
            page.keyboard.press(key)
        page.wait_for_selector(".arc.faulty", state="detached")
        page.locator(".state").first.focus()
        page.keyboard.press("a")
        page.locator(state(name)).focus()
        page.keyboard.press("Enter")
        page.keyboard.press("Enter")
        page.keyboard.press("b")
        before = middle(page, ".bend")
        drag(page, before, (before[0] + 43, before[1] + 57))
        warnings = []
        page.on("dialog", lambda dialog: (warnings.append(dialog.message), dialog.dismiss()))
        page.select_option("#start-from", "affine")
        save(page)
        assert warnings == ["Drop the unsaved changes?"]
        assert not page.locator("img").count()
    saved = mealign.load_model(target)
    assert name in saved.final
    ((bend,),) = saved.layout["bends"].values()
    assert not np.any(np.array([bend, *saved.layout["states"].values()]) % 20)


@pytest.mark.long
@pytest.mark.parametrize("name", ["edit-distance", "local"])
def test_the_labels_of_many_loops_do_not_overlap(editing, name):
    with editing(name, None) as page:
        boxes = [label.bounding_box() for label in page.locator(".label").all()]
    assert len(boxes) >= 4
    for a, b in permutations(boxes, 2):
        assert a["x"] > b["x"] or b["x"] > a["x"] + a["width"] or abs(a["y"] - b["y"]) > a["height"]


@pytest.mark.parametrize("name", built_in_names())
@pytest.mark.long
def test_opening_and_saving_loses_nothing(name, tmp_path):
    target, original = tmp_path / "own.yaml", (BUILT_IN / f"{name}.yaml").read_text()
    target.write_text(f"{original}# mine\n")
    bench = Workbench(str(target), target)
    sent = Field(json.loads(json.dumps(bench.open(Field({}, "")))), "")
    assert not bench.check(sent)["faults"]
    bench.save(sent)
    saved, before = mealign.load_model(target), mealign.load_model(name)
    assert saved.layout["states"]
    assert model_text(replace(saved, name=before.name, layout={})) == model_text(before)
    assert "# mine" in target.read_text()
    target.write_text(original)
    assert "has changed" in bench.save(sent)["question"]


@pytest.mark.long
def test_a_state_whose_name_looks_like_a_number_is_saved_and_loads(editing, mine):
    with editing(str(mine), mine) as page:
        open_form(page, state("pair"))
        page.keyboard.type("5E1\n")
        save(page)
        reload(page)
        assert page.locator(state("5E1")).count() == 1
    assert mealign.load_model(mine).start == "5E1"


def test_any_text_is_written_so_that_it_reads_back():
    texts = ["".join(letters) for letters in product("15eE.+-_:", repeat=3)]
    texts += ["1e-2", "-.5E+3", "no", "null", "~", "<<", "=", "0x1", "2020-01-01", "a: #b", "é'"]
    document = {text: [text] for text in texts}
    assert parse_yaml(yaml_text(document), "texts") == document


@pytest.mark.long
def test_a_text_that_would_not_read_back_replaces_nothing(editing, mine, monkeypatch):
    with editing(str(mine), mine) as page:
        page.fill("#temperature", "3")
        for text, cause in (("arcs: [", "could not be read"), (MINE, "another machine")):
            monkeypatch.setattr(saving, "yaml_text", lambda _, text=text: text)
            page.click("#save")
            expect_hint(page, cause)
            assert mine.read_text() == MINE
            assert "Unsaved changes" in page.inner_text("#file")


def test_tabs_in_a_file_and_all_of_its_layout_survive_a_save(mine):
    layout = {
        "states": {"pair": [3, 7], "gap": [201, 9]},
        "bends": {2: [[k, 5] for k in range(30)]},
    }
    mine.write_text(f"name: 'é # no comment'\t# é, mine\n{MINE}{yaml_text({'layout': layout})}")
    bench = Workbench(str(mine), mine)
    bench.save(Field(bench.open(Field({}, "")), ""))
    assert mealign.load_model(mine).layout == layout
    assert mine.read_text().startswith("# é, mine\nname: 'é # no comment'\n")


@pytest.mark.long
def test_a_tab_asks_before_it_undoes_another(editing, window, mine):
    with editing(str(mine), mine) as first, tab(window, first.url) as second:
        first.fill("#temperature", "3")
        first.evaluate("save(); save(); lastTurn")  # its own save is no change to ask about
        expect_hint(first, "Saved to")
        second.fill("#temperature", "4")
        assert "has changed" in answer_save(second, agrees=False)
        assert mealign.load_model(mine).temperature == 3
        answer_save(second, agrees=True)
        assert "has changed" in answer_save(first, agrees=False)
        assert mealign.load_model(mine).temperature == 4


@pytest.mark.long
def test_a_file_that_is_edited_elsewhere_is_asked_about_and_reloaded(editing, mine):
    with editing(str(mine), mine) as page:
        before = mine.stat()
        mine.write_text(MINE.replace("gap", "del"))
        os.utime(mine, ns=(before.st_atime_ns, before.st_mtime_ns))  # the same size and date
        assert "has changed" in answer_save(page, agrees=False)
        reload(page)
        assert page.locator(state("del")).count() == 1
        save(page)
        assert "del" in mealign.load_model(mine).states
        mine.write_text("arcs: [")
        reload(page)
        expect_hint(page, "not valid YAML")
        assert not page.locator(".state").count()
        page.select_option("#start-from", "affine")
        page.wait_for_selector(".state")
        assert "exists" in answer_save(page, agrees=False)
        assert mine.read_text() == "arcs: ["


@pytest.mark.long
@pytest.mark.parametrize("source", ["affine", str(BUILT_IN / "affine.yaml")], ids=["name", "file"])
def test_repeating_the_command_shows_what_was_saved(editing, tmp_path, source):
    target = tmp_path / "a.yaml"
    with editing(source, target) as page:
        assert "Not saved yet" in page.inner_text("#file")
        page.fill("#temperature", "3")
        save(page)
    with editing(source, target) as page:
        assert page.input_value("#temperature") == "3"
        assert page.inner_text("#file") == str(target)
        expect_hint(page, "The file exists")
        page.select_option("#start-from", source)
        page.wait_for_selector("#file:has-text('Not saved yet')")
        assert "exists" in answer_save(page, agrees=True)
    assert mealign.load_model(target).temperature == 0.5


@pytest.mark.long
def test_typed_values_are_saved(editing, mine):
    with editing(str(mine), mine) as page:
        page.fill("#temperature", "0.25")
        page.keyboard.press("Control+s")
        expect_hint(page, "Saved to")
        assert mealign.load_model(mine).temperature == 0.25
        open_form(page, state("gap"))
        page.fill("[name=final]", "-2")
        assert "Saved" not in page.inner_text("#hint")
        page.uncheck("[name=isFinal]")
        assert page.input_value("[name=final]") == ""
        page.check("[name=isFinal]")
        assert page.input_value("[name=final]") == "-2"
        page.uncheck("[name=isFinal]")
        page.fill("[name=final]", "-1.5")
        page.keyboard.press("Control+s")
        expect_hint(page, "Saved to")
        assert mealign.load_model(mine).final == {"pair": 0, "gap": -1.5}
        open_form(page, ".arc")
        page.fill("[name=weight]", "7")
        open_form(page, state("gap"))  # the keys leave one form for another
        save(page)
        assert mealign.load_model(mine).arcs[0].weight == 7


@pytest.mark.long
def test_what_is_no_number_is_refused_and_stays_in_its_field(editing, mine):
    cases = [
        (".arc", "[name=weight]", ["", "1,5", "0x10", "1e999"]),
        (state("pair"), "[name=final]", [""]),
        (None, "#temperature", ["", "0", "1,5"]),
    ]
    with editing(str(mine), mine) as page:
        for item, field, texts in cases:
            if item:
                open_form(page, item)
            for text in texts:
                page.fill(field, text)
                page.keyboard.press("Control+s")
                expect_hint(page, "as a number")
            page.click("#save")
            assert "as a number" in page.inner_text("#hint")
            assert page.input_value(field) == texts[-1]
            page.keyboard.press("Escape")
        assert page.input_value("#temperature") == "2"
        assert mine.read_text() == MINE


@pytest.mark.long
def test_escape_or_one_undo_leaves_no_new_arc_or_state(editing, mine):
    arcs = mealign.load_model(mine).arcs
    with editing(str(mine), mine) as page:
        drag(page, middle(page, f"{state('gap')} .port"), middle(page, f"{state('pair')} text"))
        assert page.locator(".arc").count() == len(arcs) + 1
        page.keyboard.press("Escape")
        page.keyboard.press("n")
        assert page.locator(".state").count() == 3
        page.keyboard.press("Escape")
        open_form(page, ".arc")
        page.fill("[name=weight]", "9")
        page.keyboard.press("Escape")
        assert page.is_disabled("#undo")
        assert page.inner_text("#file") == str(mine)
        page.locator(state("gap")).focus()
        page.keyboard.type("a\n")
        page.fill("[name=weight]", "-1")
        page.keyboard.press("Enter")
        assert page.locator(".arc").count() == len(arcs) + 1
        page.keyboard.press("Control+z")
        save(page)
    assert mealign.load_model(mine).arcs == arcs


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


def test_a_machine_with_a_fault_opens_is_downloaded_and_mended(editing, mine, tmp_path):
    mine.write_text(MINE.replace("  - {from: gap, to: pair}\n", "") + "name: mine\n")
    draft = tmp_path / "draft.yaml"
    with editing(str(mine), mine) as page:
        page.wait_for_selector(f"{state('gap')}.faulty")
        page.click("#add-state")
        page.keyboard.press("Enter")
        with page.expect_download() as download:
            page.click("#draft")
        download.value.save_as(draft)
    with pytest.raises(mealign.MealignError, match="no way to finish"):
        mealign.load_model(draft)
    with editing(str(draft), draft) as page:
        assert page.locator(".state.faulty").count() == 2
        page.click("#run")
        page.wait_for_selector("#status:has-text('has a fault')")
        page.click("#save")
        expect_hint(page, "has a fault")
        for _ in range(2):
            page.locator(".state").last.focus()
            page.keyboard.press("Delete")
        page.wait_for_selector("#draft", state="hidden")
        assert "fault" not in page.inner_text("#status") + page.inner_text("#hint")
        save(page)
        page.click("#undo")
        assert "Saved" not in page.inner_text("#hint")
    mended = mealign.load_model(draft)
    assert (mended.name, mended.temperature, mended.states) == ("mine", 2, ("pair",))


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


@pytest.mark.long
@pytest.mark.parametrize("name", ["microsatellite", "frame-sensitive", "rna", "coding"])
def test_texts_are_legible_and_apart(editing, name):
    with editing(name, None) as page:
        texts = [text for text in page.locator("#sheet text").all() if text.is_visible()]
        boxes = [text.bounding_box() for text in texts]
    assert len(boxes) >= 6
    assert min(box["height"] for box in boxes) >= 11
    for a, b in permutations(boxes, 2):
        reaches = a["x"] <= b["x"] < a["x"] + a["width"] - 1
        assert not reaches or abs(a["y"] - b["y"]) > a["height"] - 2
