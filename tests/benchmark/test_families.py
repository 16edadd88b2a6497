import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from mealign import Alignment
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.runner import COLUMNS, Method, run
from mealign.benchmark.families.sets import draw_sets, prepare_sets, read_sets, write_sets
from mealign.benchmark.families.views import further_tables
from mealign.benchmark.methods.other_aligners import ADDING_PRESETS


def pairs_of(rows):
    return {
        (a, b, i, j)
        for a, b in combinations(range(len(rows)), 2)
        for i, j in Alignment.from_rows(rows[a], rows[b]).pairs.tolist()
    }


def test_agreement_counts_the_pairs_of_every_two_rows(families):
    for own in draw_sets(families, 5, None, 300, 1):
        width = max(map(len, own.sequences))
        rows = [text.ljust(width, "-") for text in own.sequences]
        found, true = pairs_of(rows), pairs_of(own.rows)
        scores = agreement(rows, own.rows)
        assert scores.precision == pytest.approx(len(found & true) / len(found))
        assert scores.recall == pytest.approx(len(found & true) / len(true))
        assert np.array(agreement(own.rows, own.rows)).tolist() == [1] * 5


@pytest.mark.long
def test_sets_are_of_different_sequences_of_test_families(data, tmp_path):
    recipe = {"source": "rfam", "pattern": "*", "seed": 1, "test_fraction": 0.5}
    recipe["sets"] = [{"size": 10, "most": 40, "max_length": 200}]
    sets, _ = prepare_sets(recipe, str(data / "Rfam-15.0.seed.gz"))
    assert len({own.family for own in sets}) == 40
    assert {(Split().side(own.group), len(set(own.sequences))) for own in sets} == {("test", 10)}
    write_sets(tmp_path / "sets.tsv", sets)
    assert read_sets(tmp_path / "sets.tsv") == sets


@pytest.mark.parametrize(("preset", "program"), [("cmalign", "cmalign"), ("mafft_add", "mafft")])
def test_other_programs_add_rows_and_are_compared(families, preset, program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    sets = [own for own in draw_sets(families, 12, None, 100, 1) if own.family == "RF00005"]
    sets = [replace(family, held_out=2) for family in sets]
    methods = [
        Method("ours", "rna", "mea", source="rna"),
        Method(preset, preset, "external", command=ADDING_PRESETS[preset]),
    ]
    lines = [line for method in methods for line in run("adding", method, sets, 60)]
    tables = further_tables(pd.DataFrame(lines, columns=COLUMNS), Bootstrap())
    ours, theirs = tables["adding"].iloc[:2].itertuples()
    assert (ours.n, theirs.n) == (2, 2)
    assert min(ours.f1, theirs.f1) > 0.7
    assert theirs.delta_f1 == pytest.approx(ours.f1 - theirs.f1)


def test_a_row_is_scored_on_either_strand_and_when_trimmed():
    reference = ["aaGGCAUC", "--GGCAUC", "--GGCUUC"]
    assert agreement(["GGCAUC", "GGCAUC", "GGCUUC"], reference).f1 == 1
    assert agreement(["GAUGCC", "GAUGCC", "GAAGCC"], reference).f1 == 1
    assert agreement(["GGCAUC", "GGCAUC", "------"], reference)[:2] == (1, pytest.approx(1 / 3))
