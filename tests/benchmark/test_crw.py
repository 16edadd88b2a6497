from collections import Counter

import pytest
from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.benchmark.data.held_out import pairs_of
from mealign.benchmark.data.sources import fetch_reference
from mealign.errors import MealignError
from mealign.io.download import Patience
from mealign.io.references import read_references
from mealign.workflow.config import load_config
from mealign.workflow.recipes import Recipes


def test_every_sequence_is_tested_and_no_two_groups_share_one(data):
    pairs = pairs_of(read_references(data / "ssu-align-0p1.stk.gz")[0], seed=1)
    members = {(pair.family, name, pair.group) for pair in pairs for name in pair.reference.names}
    assert Counter(family for family, _, _ in members) == {
        "archaea": 23,
        "bacteria": 93,
        "eukarya": 89,
    }
    assert {pair.split for pair in pairs} == {"test"}


def test_a_copy_is_checked(data, tmp_path):
    places = tmp_path / "crw.stk", tmp_path / "crw.yaml", Patience(1, 5)
    (tmp_path / "other.sto").write_text("# STOCKHOLM 1.0\na ACGU\nb ACGU\n//\n")
    with pytest.raises(MealignError, match="wrong checksum"):
        fetch_reference("crw", *places, str(tmp_path / "other.sto"))
    assert not places[0].exists()
    fetch_reference("crw", *places, str(data / "ssu-align-0p1.stk.gz"))
    assert DOWNLOADS["crw"].sha256 in places[1].read_text()


def test_a_data_set_of_the_same_name_wins(home):
    assert "tested_data" in Recipes(load_config(home, {"datasets": ["crw"]}), home).inputs("crw")
    source = str(home / "resources/families")
    own = Recipes(load_config(home, {"own_datasets": {"crw": {"source": source}}}), home)
    assert own.inputs("crw") == {"data": source}
    assert own.names.count("crw") == 1
