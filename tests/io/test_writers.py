import io
import shutil
import subprocess

import mealign
import numpy as np
import pytest
from Bio import Align, AlignIO
from cases import sequence
from mealign.aligner.batches import align_settings
from mealign.decoding import Setting
from mealign.engine.batch import Detail
from mealign.io.output import writing
from mealign.io.sequences import parse_entries
from mealign.io.tables import read_rows, read_table, write_rows
from mealign.io.text import read_lines
from mealign.io.writers import WRITERS
from pyhmmer.easel import MSAFile

X = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"
Y = X[:30] + X[36:].lower() + "NN"
NAMES = [
    *(("a", "b"), ("same", "same"), ("my seq 1", "my seq 2"), ("#a" * 30, "gène")),
    *(("Müller", "Muller"), ("大腸菌", "酵母"), ("MUSCLE", "*")),
]


def example(names, x=X, y=Y, model="rna"):
    model = mealign.load_model(model)
    setting = Setting.choose(model.defaults, None, None, None)
    (a,) = align_settings([(x, y)], model, [setting], detail=Detail.PAIRS | Detail.RESIDUES)
    a.names = names
    return a


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("form", ["fasta", "stockholm", "clustal"])
def test_we_and_biopython_read_what_we_write(form, names):
    a = example(names)
    text = WRITERS[form](a)
    assert tuple(r.row for e in parse_entries(text.splitlines(), "") for r in e.records) == a.rows
    assert tuple(str(record.seq) for record in AlignIO.read(io.StringIO(text), form)) == a.rows
    assert tuple(Align.read(io.StringIO(text), form)) == a.rows


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="Infernal is not installed")
@pytest.mark.parametrize("names", NAMES)
def test_cmbuild_reads_our_stockholm(names, tmp_path):
    (tmp_path / "a.sto").write_text(WRITERS["stockholm"](example(names)) * 2)
    subprocess.run(
        ["cmbuild", "--noss", "a.cm", "a.sto"], cwd=tmp_path, check=True, capture_output=True
    )
    assert (tmp_path / "a.cm").read_text().count("\nCM\n") == 2


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), writing(tmp_path / "out") as file:
        file.write("new")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_names_stay_text_in_tables(tmp_path):
    names = ["NA", "007", "1e5", "null", 'a"b', "a\tb", "True", "=1+2", "-x", "'@a", "'b"]
    write_rows(tmp_path / "t.tsv.gz", ["family", "f1"], [(name, None) for name in names])
    table = read_table(tmp_path / "t.tsv.gz")
    assert table["family"].tolist() == names
    assert table["f1"].isna().all()
    assert [row["family"] for row in read_rows(tmp_path / "t.tsv.gz")] == names
    assert not any(line.startswith(tuple("=+-@")) for line in read_lines(tmp_path / "t.tsv.gz"))


@pytest.mark.parametrize("names", NAMES)
def test_easel_reads_our_clustal(names, tmp_path):
    for a in (example(names), example(names, "A" * 70, "C" * 70)):  # the second has no stars
        (tmp_path / "a.aln").write_text(WRITERS["clustal"](a))
        with MSAFile(tmp_path / "a.aln", "clustal") as file:
            assert tuple(file.read().alignment) == a.rows
        assert tuple(Align.read(tmp_path / "a.aln", "clustal")) == a.rows
        assert len(AlignIO.read(tmp_path / "a.aln", "clustal")) == 2


@pytest.mark.parametrize(("length", "model"), [(40, "rna"), (400, "rna"), (40, "microsatellite")])
def test_an_unaligned_residues_pp_is_the_probability_of_that(length, model):
    rng = np.random.default_rng(0)
    left, right = sequence(rng, length, "ACG"), sequence(rng, length, "ACG")
    x, y = left + "U" * 12 + right, left + right + "UUU"
    a, posterior = example(("a", "b"), x, y, model), mealign.posterior(x, y, model)
    found = AlignIO.read(io.StringIO(WRITERS["stockholm"](a)), "stockholm")
    for side, record in enumerate(found):
        expected = 1 - posterior.sum(axis=1 - side)
        expected[a.pairs[:, side]] = posterior[tuple(a.pairs.T)]
        marks = record.letter_annotations["posterior_probability"].replace(".", "")
        tenths = np.array(["0123456789*".index(mark) for mark in marks])
        assert np.abs(tenths / 10 - expected).max() < 0.0501
        assert side or tenths[length + 6] >= 8
