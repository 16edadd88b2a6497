"""The `align` target, which spreads a user's sequences over jobs."""

import shutil

import pytest
from mealign.alphabet import reverse_complement
from mealign.benchmark.families.conditions import growing_sets
from mealign.cli.main import main
from workflow.running import contents, planned, project, snakemake

pytestmark = pytest.mark.workflow


def test_the_align_target_equals_the_command(tmp_path):
    texts = growing_sets([300], 1)[0].sequences
    texts[250] = reverse_complement(texts[250])
    source, options = tmp_path / "my reads.fa", {"strand": "both", "backbone": 12}
    source.write_text("".join(f">r{k}\n{text}\n" for k, text in enumerate(texts)))
    snakemake(project(tmp_path, align=source.name, align_options=options, shards=3), "align")
    own, summary = tmp_path / "own.afa", tmp_path / "own.tsv"
    flags = ["--strand", "both", "--backbone", "12", "-o", str(own), "--summary", str(summary)]
    assert main(["msa", str(source), *flags]) == 0
    assert (tmp_path / "results/align/alignment.afa").read_text() == own.read_text()
    assert (tmp_path / "results/align/summary.tsv").read_text() == summary.read_text()
    assert len(list(tmp_path.glob("logs/align/*-of-3.log"))) == 3


def test_the_align_target_takes_a_folder_in_batches(home, tmp_path, monkeypatch):
    monkeypatch.chdir(project(tmp_path, align="my loci", shards=2))
    (tmp_path / "my loci").mkdir()
    for name in ("trnas.fa", "genes.fa", "pair.fa"):
        shutil.copy(home / "resources/examples" / name, tmp_path / "my loci" / f"{{a}} {name}")
    snakemake(tmp_path, "align")
    assert main(["msa", "my loci", "--each", "own", "--summary", "own.tsv"]) == 0
    found = contents(tmp_path / "results/align/loci")
    assert {name: text for name, text in found.items() if name[0] != "."} == contents(
        tmp_path / "own"
    )
    assert (tmp_path / "results/align/summary.tsv").read_text() == (
        tmp_path / "own.tsv"
    ).read_text()
    (tmp_path / "my loci/{a} pair.fa").write_text(">a\nAC1GU\n")
    assert planned(tmp_path, "align") == ["align", "align_batch", "join_batches"]
    assert "pair.fa, line 2" in snakemake(tmp_path, "align", succeeds=False)


def test_the_align_target_needs_its_file(tmp_path):
    assert "align" in snakemake(project(tmp_path), "align", succeeds=False).splitlines()[-1]
    assert not (tmp_path / "results").exists()
