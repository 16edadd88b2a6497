"""`mealign msa --each`"""

import gzip
import subprocess
from pathlib import Path

import numpy as np
import pytest
from cases import mutated, sequence
from mealign.alphabet import reverse_complement
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.tables import read_rows

STEMS = [f"locus {number}" for number in range(6)]


@pytest.fixture(autouse=True)
def loci(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    rng = np.random.default_rng(0)
    for stem in STEMS:
        root = sequence(rng, int(rng.integers(80, 400)))
        texts = [mutated(rng, root, 0.1) for _ in range(5)]
        Path(f"in/{stem}.fa").write_text(fasta_text(list("abcde"), texts))


def names_in(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize(("form", "ending"), [("fasta", "afa"), ("stockholm", "sto")])
def test_each_alignment_is_what_its_file_gives_alone(form, ending):
    line = f"msa in --each out/new --summary all.tsv --threads 2 --format {form}"
    assert not main(line.split())
    assert names_in("out/new") == [f"{stem}.{ending}" for stem in STEMS]
    summaries = []
    for stem in STEMS:
        assert not main(["msa", f"in/{stem}.fa", "-o", f"alone.{ending}", "--summary", "one.tsv"])
        assert Path(f"out/new/{stem}.{ending}").read_text() == Path(f"alone.{ending}").read_text()
        summaries += [row | {"file": f"in/{stem}.fa"} for row in read_rows("one.tsv")]
    assert list(read_rows("all.tsv")) == summaries


def test_a_bad_file_is_named_and_stops_no_other(capsys):
    Path("in/a bad one.fa").write_text(">a\nAC1GU\n")
    Path("out").mkdir()
    Path("out/a bad one.afa").write_text("old")
    assert main(["msa", "in", "missing.fa", "--each", "out", "--summary", "all.tsv"]) == 1
    messages = capsys.readouterr().err
    assert "in/a bad one.fa, line 2" in messages
    assert "out/a bad one.afa is from an earlier run" in messages
    assert "2 of 8 files are not aligned" in messages
    assert names_in("out") == [f"{stem}.afa" for stem in ("a bad one", *STEMS)]
    assert Path("out/a bad one.afa").read_text() == "old"
    assert len(list(read_rows("all.tsv"))) == 5 * len(STEMS)


def test_a_note_names_its_file(capsys):
    text = sequence(np.random.default_rng(0), 100)
    turned = fasta_text("abc", [text, text, reverse_complement(text)])
    Path("turned.fa.gz").write_bytes(gzip.compress(turned.encode()))
    assert not main(["msa", "turned.fa.gz", "--each", "out"])
    assert "note: turned.fa.gz: On the other strand" in capsys.readouterr().err
    assert names_in("out") == ["turned.afa"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["in", "locus 1.fasta", "--each", "out"], "would both be written as locus 1"),
        (["in", "x.afa", "--each", "."], "this is an input too"),
        (["in", "--each", "out", "--summary", "out/all.tsv"], "put it outside"),
        (["in", "--each", "out", "-o", "x.sto"], "takes no -o"),
        (["-", "--each", "out"], "standard input has no name"),
        (["in", "--each", "out", "--model", "nonesuch"], "nonesuch"),
    ],
)
def test_a_refusal_comes_before_any_work(words, message, capsys):
    Path("x.afa").write_text(">a\nACGU\n")
    assert main(["msa", *words]) == 1
    assert capsys.readouterr().err.count(message) == 1
    assert names_in(".") == ["in", "x.afa"]


def test_iqtree_takes_the_folder(tool):
    assert not main(["msa", "in", "--each", "out", "--letters", "dna"])
    for path in Path("out").iterdir():
        path.rename(path.with_name(path.name.replace(" ", "_")))
    words = ["-p", "out", "-m", "JC", "-fast", "--prefix", "tree"]
    subprocess.run([tool("iqtree2"), *words], check=True, capture_output=True)
    assert "5 taxa with 6 partitions" in Path("tree.iqtree").read_text()


def test_a_taxon_has_one_name_in_every_locus():
    rng = np.random.default_rng(1)
    root = sequence(rng, 200)
    texts = [mutated(rng, root, 0.05) for _ in range(5)]
    texts[2] = reverse_complement(texts[2])
    texts[3] += sequence(rng, 80)
    Path("in/changed.fa").write_text(fasta_text(list("abcde"), texts))
    assert not main(["msa", "in", "--each", "out", "--trim", "--summary", "all.tsv"])
    for path in Path("out").iterdir():
        assert path.read_text().count(">") == 5
        assert all(f">{name}\n" in path.read_text() for name in "abcde")
    rows = [row for row in read_rows("all.tsv") if row["file"] == "in/changed.fa"]
    assert [row["row_name"] for row in rows] == list("abcde")
    assert rows[2]["strand"] == "-"
    assert int(rows[3]["end"]) < len(texts[3])
