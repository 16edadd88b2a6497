import pandas as pd
import pytest
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.tree_builders import tree_of
from mealign.benchmark.families.tree_means import tree_summary
from mealign.benchmark.families.trees import MASKS, tree_error
from mealign.io.tables import read_table
from workflow.running import SMALL, project, snakemake

ROWS = ["AAAACCCCGGGGUUUU" * 5 + end * 20 for end in ("AC", "AC", "GU", "GU")]
ROWS = [row + letter for row, letter in zip(ROWS, "ACGU", strict=True)]


@pytest.mark.parametrize(("builder", "program"), [("fasttree", "FastTree"), ("iqtree", "iqtree2")])
def test_a_builder_finds_a_plain_tree(builder, program, tool):
    tool(program)
    found = tree_of(ROWS, builder)
    assert tree_error(found, "((s0,s1),(s2,s3));") == 0
    assert tree_error(found, "((s0,s2),(s1,s3));") == 1


def test_a_length_s_interval_holds_its_mean_beyond_twice_the_true_one():
    common = {"condition": "intron", "mask": "none", "tree_error": 0.1, "f1": 1.0, "kept": 1.0}
    lines = [
        common | {"set": str(number), "method": decoder, "decoder": decoder, "tree_length": length}
        for number in range(20)
        for decoder, length in (("mea", 3.0 + number % 2), ("reference", 1.0))
    ]
    line = tree_summary(pd.DataFrame(lines), Bootstrap()).iloc[0]
    assert 2 < line["length_excess_low"] < line["length_excess"] < line["length_excess_high"] < 3


@pytest.mark.workflow
def test_the_target(tmp_path, tool):
    tool("indelible")
    tool("FastTree")
    trees = {"loci": ["intron"], "families": 3, "rows": 6, "length": 200, "gammas": []}
    own = {"own_aligners": {"broken": "false {input}"}}
    project(tmp_path, **SMALL, **own, trees=trees | {"aligners": ["broken"]})
    snakemake(tmp_path, "trees")
    summary = read_table(tmp_path / "results/trees/summary.tsv").set_index(["method", "mask"])
    assert len(summary) == 3 * (1 + len(MASKS)) + 1
    assert summary.loc["broken", ["tree_error", "failed"]].values.tolist() == [[1, 3]] * 5
    mea = summary.loc["MEA", "none"]
    true = summary.loc["True alignment", "none"]
    assert mea["over_true"] == pytest.approx(mea["tree_error"] - true["tree_error"], abs=2e-6)
    assert mea["tree_error"] < 0.5
    assert abs(mea["length_excess"]) < 0.3
    assert summary.loc["MEA", "--min-confidence 0.8"]["kept"] < mea["kept"] == 1
    assert "In the trees of 3 families" in (tmp_path / "results/index.html").read_text()
