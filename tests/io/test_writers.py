import io
import shutil
import subprocess

import mealign
import pytest
from Bio import Align, AlignIO
from mealign.io.output import writing
from mealign.io.sequences import parse_entries
from mealign.io.tables import read_table, write_rows
from mealign.io.writers import WRITERS

X = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"
NAMES = [("a", "b"), ("same", "same"), ("my seq 1", "my seq 2"), ("#a" * 30, "gène")]


def example(names):
    a = mealign.align(X, X[:30] + X[36:].lower() + "NN")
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
    names = ["NA", "007", "1e5", "null", 'a"b', "a\tb", "True"]
    write_rows(tmp_path / "t.tsv.gz", ["family", "f1"], [(name, None) for name in names])
    table = read_table(tmp_path / "t.tsv.gz")
    assert table["family"].tolist() == names
    assert table["f1"].isna().all()
