"""The benchmark on a user's own references and aligners."""

import gzip
import os
import re
import shutil
import sys

import pytest
from mealign.io.tables import read_table
from workflow.running import SMALL, planned, project, snakemake

pytestmark = pytest.mark.workflow


PICKY = """import sys
lines = open(sys.argv[1]).read().split()
width = max(map(len, lines[1::2]))
if width > 150:
    sys.exit("too long")
for name, text in zip(lines[::2], lines[1::2]):
    print(name, text.ljust(width, "-"), sep="\\n")
"""


def test_own_data_own_machine_and_other_aligners(families, home, tmp_path):
    names = ["NA", "007", "<i>x", "$a^{b}$", "é b", "1e5"]
    for name, family in zip(names, families, strict=False):
        (tmp_path / "my data" / name).mkdir(parents=True)
        text = "".join(f'><b>{k}"\n{r.row}\n' for k, r in enumerate(family.records[:4]))
        (tmp_path / "my data" / name / "a.fa.gz").write_bytes(gzip.compress(text.encode()))
    shutil.copy(
        home / "lib/mealign/model/builtin/microsatellite.yaml", tmp_path / "my machine.yaml"
    )
    stored = home / "tests/release/models/structure.yaml"
    config = {
        "datasets": ["my-set"],
        "own_datasets": {"my-set": {"source": "my data"}},
        "models": ["conditional", "my machine.yaml", "rna-structure", str(stored)],
        "aligners": ["biopython", "broken"],
        "own_aligners": {"broken": "false {input}"},
    }
    snakemake(project(tmp_path, **SMALL | config))
    results = tmp_path / "results/my-set"
    pairs, page = read_table(results / "pairs.tsv"), (results / "report.html").read_text()
    assert set(pairs["family"]) == set(names)
    assert '<b>0"' in set(pairs["name_x"])
    assert "<i>" not in page
    assert f"broken failed on {len(pairs)} of {len(pairs)} pairs (crash: {len(pairs)})" in page
    summary = (
        read_table(results / "summary.tsv")
        .query("split == 'test' and decoder != 'mea'")
        .set_index("model")
    )
    assert list(summary.index) == [
        "conditional",
        "my_machine",
        "rna-structure",
        "structure",
        "biopython",
        "broken",
    ]
    assert summary.loc["biopython", "delta_f1"] == pytest.approx(
        summary.loc["biopython", "f1"] - summary.loc["conditional", "f1"], abs=2e-6
    )
    assert summary.loc["broken", "n"] == summary.loc["broken", "failed"] > 0
    assert summary.loc["broken", "f1"] == 0 < summary.loc["biopython", "seconds"]
    assert planned(tmp_path) == []
    os.utime(tmp_path / "my data/NA/a.fa.gz")
    assert "sample" in planned(tmp_path)


def test_a_report_on_an_aligner_of_one_s_own(home, tmp_path):
    """It crashes on long sequences. The references are all test, and one peer is missing."""
    shipped = sorted((home / "resources/families").iterdir())
    (tmp_path / "seed.sto").write_bytes(b"".join(path.read_bytes() for path in shipped))
    (tmp_path / "mine").mkdir()
    for path in shipped[:3]:
        shutil.copy(path, tmp_path / "mine")
    (tmp_path / "picky.py").write_text(PICKY)
    families = {"source": "mine", "sets": [{"size": 3}], "models": ["rna"], "scaling": []}
    config = {
        "datasets": ["mine", "families"],
        "rfam_source": "seed.sto",
        "sample": {"pairs": 24},
        "own_datasets": {"mine": {"source": "mine", "split": False, "sample": {"per_family": 4}}},
        "families": families | {"conditions": ["ragged"], "adding": {"old": 3, "new": 1}},
        "aligners": ["picky", "biopython", "locarna"],
        "own_aligners": {"picky": f"{sys.executable} picky.py {{input}}"},
        "focus": "picky",
    }
    snakemake(project(tmp_path, **SMALL | config))
    results = tmp_path / "results/mine"
    pairs = read_table(results / "pairs.tsv")
    is_mine = pairs["family"].isin([path.stem for path in shipped[:3]])
    assert (pairs["split"] == is_mine.map({True: "test", False: "train"})).all()

    leads = read_table(results / "focus.tsv").query("subset == 'test pairs'").set_index("method")
    assert set(leads["n"]) == {12}
    assert leads.index[-1] == "picky"
    assert leads["lead"].tolist() == pytest.approx(leads["f1"]["picky"] - leads["f1"], abs=2e-6)
    costs = read_table(results / "methods.tsv").set_index("method")
    assert (costs[["cpu_seconds", "peak_mb"]] > 0).all(axis=None)
    worked = len(pairs) - costs["failed"]["picky"]
    assert 0 < worked < len(pairs)
    assert (results / "alignments/picky.afa").read_text().count(">") == 2 * worked
    assert (results / "alignments/conditional.afa").read_text().count(">") == 2 * len(pairs)
    assert list(tmp_path.glob("results/families/alignments/picky/*.afa"))
    for name in ("mine", "families"):
        page = (tmp_path / f"results/{name}/report.html").read_text()
        assert "<h2>How does picky compare?" in page
        assert ("left out: locarna" in page) != bool(shutil.which("locarna"))
        assert (tmp_path / f"results/{name}/figures/focus.pdf").read_bytes().startswith(b"%PDF")
    sets = read_table(tmp_path / "results/families/summary.tsv")
    assert sets["f1_low"].min() >= 0
    assert sets["f1_high"].max() <= 1

    assert planned(tmp_path) == []
    (tmp_path / "picky.py").write_text(PICKY.replace("150", "300"))
    rules = planned(tmp_path)
    aligning = [rule for rule in rules if re.match("other_|run_method|score|fit", rule)]
    assert aligning == ["other_aligner", "run_method", "run_method", "run_method"]
