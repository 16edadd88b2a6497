import http.client
import json
import threading
from contextlib import contextmanager
from dataclasses import replace
from itertools import permutations

import mealign
import numpy as np
import pytest
from browser import page_in_chromium
from cases import mutated, sequence
from mealign.loading import BUILT_IN, built_in_names, model_text
from mealign.model.automaton import Arc
from mealign.model.fields import Field
from mealign.visual_editor.server import LARGEST_REQUEST, EditorServer
from mealign.visual_editor.workbench import Workbench

AFFINE = [Arc("scan", "scan", "a", "a"), Arc("scan", "scan", ".", ".", -1, differ=True)]
for gap, x, y in (("in x", "", "."), ("in y", ".", "")):
    AFFINE += [Arc("scan", gap, x, y, -3), Arc(gap, gap, x, y, -0.5), Arc(gap, "scan")]


@contextmanager
def serving(source, target):
    with EditorServer(Workbench(source, target)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield server
        server.shutdown()


@contextmanager
def editing(source, target):
    with serving(source, target) as server, page_in_chromium() as page:
        page.goto(server.address)
        page.wait_for_selector("#recurrences:not(:empty)")
        yield page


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
    page.wait_for_selector("#hint:has-text('Saved to')")


@pytest.mark.long
def test_the_affine_machine_is_drawn_with_the_mouse_run_and_saved(tmp_path):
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
def test_keys_faults_undo_bends_and_the_warning(tmp_path):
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
def test_the_labels_of_many_loops_do_not_overlap(name):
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
    assert "has changed" in bench.save(sent)["conflict"]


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
