from itertools import permutations

import mealign
import numpy as np
import pytest
from cases import mutated, sequence
from editor_page import MINE, drag, expect_hint, middle, open_form, save, state
from mealign.model.automaton import Arc

AFFINE = [Arc("scan", "scan", "a", "a"), Arc("scan", "scan", ".", ".", -1, differ=True)]
for gap, x, y in (("in x", "", "."), ("in y", ".", "")):
    AFFINE += [Arc("scan", gap, x, y, -3), Arc(gap, gap, x, y, -0.5), Arc(gap, "scan")]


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
