"""The target `published` takes hours, so its plan and its parts are tested."""

import re
import shutil

import pytest
from mealign import MealignError
from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.benchmark.data.sources import fetch_reference, fetch_study
from mealign.benchmark.families.outside import CASES, outside_sets
from mealign.io.download import Patience
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.report.published.page import render
from mealign.workflow.config import load_config
from mealign.workflow.recipes import Recipes
from server import serving
from workflow.running import planned, project


def test_local_sources_has_every_file_with_its_digest(data, home, tmp_path):
    recipes = Recipes(load_config(home, {"local_sources": str(data)}), home)
    places = tmp_path / "data", tmp_path / "record", Patience(1, 5)
    for name in DOWNLOADS:
        (copy,) = recipes.local_file(name)
        if name == "study":
            fetch_study(*places, copy=copy)
        elif name != "rfam":
            fetch_reference(name, *places, copy)
    saved = [path for name in DOWNLOADS for path in recipes.fetched(name).values()]
    assert len(set(saved)) == len(saved)


def test_genomes_are_known_by_their_residues(data, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    texts = [record.residues for record in read_sequences(data / "coronaviruses.fa.gz")][::-1]
    places = tmp_path / "data", tmp_path / "record", Patience(1, 5)
    names = [f"another header {number}" for number in range(len(texts))]
    with serving(fasta_text(names, texts).encode(), "ok") as (url, _):
        fetch_reference("coronaviruses", *places, url)
    texts[0] = texts[0][1:]
    with (
        serving(fasta_text(names, texts).encode(), "ok") as (url, _),
        pytest.raises(MealignError, match="wrong checksum"),
    ):
        fetch_reference("coronaviruses", *places, url)


def test_the_deep_clade_is_cut_from_its_tree(data):
    files = {name: str(data / DOWNLOADS[name].file) for name in ("rose", "rose_tree")}
    (family,) = outside_sets("rose-deep", files)
    expected = [record.residues for record in read_sequences(data / "rose-deep.afa.gz")]
    assert sorted(family.sequences) == sorted(text.replace("T", "U") for text in expected)
    assert CASES["rose-deep"].title.startswith(str(len(expected)))


@pytest.mark.workflow
def test_without_any_peer_it_still_has_a_plan(tmp_path):
    (tmp_path / "bin").mkdir()
    for name in ("which", "sh", "bash"):  # Snakemake and its plugins need these
        (tmp_path / "bin" / name).symlink_to(shutil.which(name))
    rules = planned(project(tmp_path), "published", PATH=str(tmp_path / "bin"))
    assert rules.count("other_aligner") == 1  # Biopython
    assert {"aggregate", "run_method", "measure", "published_report"} <= set(rules)
    assert "tree_report" not in rules
    own = {"own_datasets": {"published": {"source": "resources/families"}}}
    assert "run_method" not in planned(project(tmp_path / "own", **own), "published")


def test_the_page_leaves_out_what_a_missing_peer_would_give(home, tmp_path):
    shutil.copytree(home / "resources/published", tmp_path, dirs_exist_ok=True)
    for name in ("short_pairs", "adding_speed", "loci", "confidence", "base_pairs", "trees"):
        (tmp_path / f"{name}.tsv").unlink()
    families = tmp_path / "families.tsv"
    header, *lines = families.read_text().splitlines(keepends=True)
    ours = [line for line in lines if "\tmealign " in line and not line.startswith("dna")]
    families.write_text("".join([header, *ours]))
    page = render(tmp_path, [], ["mafft", "parasail"], load_config(home, {}))
    assert "left out: mafft, parasail." in page
    assert "Best against best" in page
    assert "Speed on short pairs" not in page
    assert not re.search(r"\bnan\b", page)
