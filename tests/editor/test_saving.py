import json
import os
from dataclasses import replace
from itertools import product

import mealign
import pytest
from editor_page import MINE, answer_save, expect_hint, open_form, reload, save, state, tab
from mealign.io.documents import parse_yaml, yaml_text
from mealign.loading import BUILT_IN, built_in_names, model_text
from mealign.model.fields import Field
from mealign.visual_editor import saving
from mealign.visual_editor.workbench import Workbench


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
