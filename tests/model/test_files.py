import re

import mealign
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from mealign.loading import built_in_names, model_text
from mealign.model import describe

HEAD = "format: mealign-model\nversion: 1\n"
STATES = HEAD + "states:\n  M: {consumes: xy, start: 0, end: 0, next: {M: 0}, emit: 1e-2}\n"
ARCS = HEAD + "start: a\nfinal: a\narcs:\n  - {from: a, to: a, x: ., y: .}\n"
MODELS = [
    *built_in_names(),
    mealign.classic(mode="overlap", temperature=2),
    mealign.classic(matrix="BLOSUM62"),
]


@pytest.mark.parametrize("model", MODELS, ids=str)
def test_a_saved_model_reads_back_exactly(model, tmp_path):
    model = mealign.load_model(model)
    mealign.save_model(model, tmp_path / "model.yaml")
    again = mealign.load_model(tmp_path / "model.yaml")
    assert model_text(again) == model_text(model)
    for field in ("name", "alphabet", "temperature", "defaults", "provenance"):
        assert getattr(again, field) == getattr(model, field)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        (">a\nACGU\n", "not valid YAML"),
        ("seed: 1", "not a model file"),
        (
            STATES.replace("version: 1", "version: 3"),
            "at version: the file has version 3, which is newer",
        ),
        (STATES.replace("1e-2", "[1, 2]"), "at states.M.emit: wrong shape: expected a list of 4"),
        (STATES.replace("1e-2", ".nan"), "at states.M.emit: a weight cannot be NaN (line 4)"),
        (STATES.replace("{M: 0}", "{Q: 0}"), "at states.M.next: 'Q' is not one of M"),
        (STATES.replace("emit", "emits"), "'emits' is not one of"),
        (STATES.replace("end: 0, ", ""), "no way to finish"),
        (STATES + "  X: {consumes: x, end: 0}", "unreachable states: nothing leads to X"),
        (STATES + "version: 1", "line 5: not valid YAML: the key 'version' is given twice"),
        (ARCS + "  - {from: a, to: b}\n  - {from: b, to: a}", "silent cycle: a -> b -> a"),
        (ARCS + "  - {from: lost, to: a, x: .}", "unreachable states: nothing leads to lost"),
        (ARCS + "  - {from: a, to: stuck, x: .}", "no way to finish from stuck"),
        (HEAD + "start: a\nfinal: a\narcs: []", "no arc consumes a residue"),
        (ARCS.replace("final: a", "final: z"), "no way to finish"),
        (ARCS + "  - {from: a, to: a, x: E}", "arc 2 (a to a): 'E' is not in the alphabet"),
        (ARCS + "  - {from: a, to: a, x: ., differ: true}", "differ needs x and y"),
    ],
)
def test_a_bad_file_gets_one_message(text, message, tmp_path):
    (tmp_path / "bad.yaml").write_text(text)
    with pytest.raises(mealign.MealignError, match=r"^\S*bad\.yaml.*" + re.escape(message)):
        mealign.load_model(tmp_path / "bad.yaml")


@pytest.mark.parametrize("name", ["RNA", "Rna", "DNA"])
def test_an_alphabets_name_is_not_its_letters(name, tmp_path):
    (tmp_path / "m.yaml").write_text(f"{STATES}alphabet: {name}\n")
    assert mealign.load_model(tmp_path / "m.yaml").alphabet.letters == "ACGU"


def places(value, path=()):
    yield path
    items = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, item in items:
        yield from places(item, (*path, key))


@pytest.mark.parametrize("text", [STATES, ARCS])
@given(data=st.data())
def test_any_value_anywhere_loads_or_gets_a_message(text, data, tmp_path_factory):
    document = yaml.safe_load(text)
    *path, last = data.draw(st.sampled_from(list(places(document))[1:]))
    parent = document
    for key in path:
        parent = parent[key]
    scalars = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3)
    parent[last] = data.draw(
        scalars
        | st.lists(scalars, max_size=2)
        | st.dictionaries(st.text(max_size=1), scalars, max_size=1)
    )
    file = tmp_path_factory.getbasetemp() / "fuzzed.yaml"
    file.write_text(yaml.safe_dump(document))
    try:
        assert mealign.load_model(file).states
    except mealign.MealignError as error:
        assert str(error).startswith(str(file))


def test_recurrences():
    text = describe.recurrences(mealign.classic(1, -1, -3, -1))
    assert "X[i, j] = -1 + max of\n    M[i-1, j] - 2\n    X[i-1, j]\n    Y[i-1, j] - 2\n" in text
    assert "r[i-2, j] - 0.25  if x reads ab|ab" in describe.recurrences(
        mealign.load_model("microsatellite")
    )


@pytest.mark.skipif(not describe.can_draw(), reason="Graphviz is not installed")
@pytest.mark.parametrize("name", built_in_names())
def test_graphviz_draws_every_state(name):
    model = mealign.load_model(name)
    states = getattr(model, "first", model).states
    assert describe.diagram(model, "svg").count(b"<ellipse") == len(states)
