import re
from pathlib import Path

import mealign
import numpy as np
import pytest
from Bio.Seq import translate
from cases import close_copies, genes, sequence
from mealign import MealignError, MultipleAlignment
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.io.tables import read_rows


def with_confidence(rows, confidence, model=""):
    table = np.where([[letter != "-" for letter in row] for row in rows], confidence, np.nan)
    names = tuple(f"row{k}" for k in range(len(rows)))
    return MultipleAlignment(names, tuple(rows), table, "rna-structure", model=model)


SMALL = with_confidence(["ACGUA", "AC-UA", "A--UA", "A--UC"], [1, 1, 1, 0.4, 0.9])


def test_each_mask_takes_what_it_names():
    assert SMALL.masked(0.5).rows == ("ACA", "ACA", "A-A", "A-C")
    assert SMALL.masked(None, occupancy=0.5).rows[0] == "ACUA"
    assert SMALL.masked(None, occupancy=0.75).rows[0] == "AUA"
    assert SMALL.masked(None, residues=0.5).rows == ("ACGNA", "AC-NA", "A--NA", "A--NC")
    assert SMALL.masked(0.95, occupancy=0.75).rows == ("A",) * 4


def test_a_mask_that_leaves_little_or_nothing_says_so():
    assert "next to nothing" not in SMALL.masked(0.5).notes[-1]
    assert "1 of 5 columns, and 26%" in SMALL.masked(0.95, occupancy=0.75).notes[-1]
    unsure = with_confidence(["ACGUA", "ACGUA"], [1, 0.1, 0.1, 0.1, 0.1])
    assert "next to nothing" in unsure.masked(0.5).notes[-1]
    with pytest.raises(MealignError, match="no column of two or more"):
        with_confidence(["A-", "-A"], 1.0).masked(0.5)
    with pytest.raises(MealignError, match="from 0 to 1"):
        SMALL.masked(None, occupancy=50)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "mask", [{"least": 0.5}, {"least": None, "occupancy": 0.9}, {"least": None, "residues": 0.5}]
)
def test_in_a_gene_masks_take_whole_codons(seed, mask):
    """One row has a gap within a codon, and another a base too many."""
    rows = list(mealign.msa(genes(seed)).rows)
    rows[0] = rows[0][:31] + "------" + rows[0][37:]
    rows = [row[:12] + ("C" if k == 1 else "-") + row[12:] for k, row in enumerate(rows)]
    confidence = np.random.default_rng(seed).random(len(rows[0]))
    masked = with_confidence(rows, confidence, "coding").masked(**mask)
    assert masked.rows != tuple(rows)
    for number, (row, given) in enumerate(zip(masked.rows, rows, strict=True)):
        if number == 1 and "residues" in mask:
            continue
        kept = re.findall("...?", row.replace("-", "").replace("NNN", ""))
        codons = iter(re.findall("...", (given[:12] + given[13:]).replace("-", "")))
        assert all(codon in codons for codon in kept)
        assert "*" not in translate("".join(kept))


@pytest.mark.parametrize("command", ["msa", "add", "merge", "assess"])
def test_the_table_of_columns_fits_the_outputs(command, home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trnas = home / "resources/examples/trnas.fa"
    mealign.msa(trnas).write("given.sto")
    inputs = {"msa": [trnas], "add": ["given.sto", trnas], "merge": ["given.sto"] * 2}
    words = [command, *map(str, inputs.get(command, ["given.sto"]))]
    assert main([*words, "-o", "whole.afa", "-o", "whole.sto"]) == 0
    options = "--min-confidence 0.8 --min-occupancy 0.6 --columns columns.tsv --consensus one.fa"
    assert main([*words, *options.split(), "-o", "masked.afa"]) == 0
    columns = list(read_rows("columns.tsv"))
    whole = np.array([list(record.row) for record in read_sequences("whole.afa")])
    is_kept = np.array([line["kept"] == "True" for line in columns])
    assert [int(line["column"]) for line in columns] == [*range(1, whole.shape[1] + 1)]
    assert [float(line["occupancy"]) for line in columns] == [*(whole != "-").mean(axis=0)]
    assert 0 < is_kept.sum() < len(is_kept)
    masked = [record.row for record in read_sequences("masked.afa")]
    assert masked == ["".join(row) for row in whole[:, is_kept]]
    partners = {line["column"]: line["partner"] for line in columns if line["partner"]}
    assert len(partners) > 30
    assert all(partners[partner] == column for column, partner in partners.items())
    (marks,) = re.findall(r"#=GC PP_cons\S* +(\S+)", Path("whole.sto").read_text())
    assert [mark == "*" for mark in marks] == [float(c["confidence"]) >= 0.95 for c in columns]
    (consensus,) = read_sequences("one.fa")
    usual = [line["consensus"] for line in columns if float(line["occupancy"]) > 0.5]
    assert consensus.row == "".join(usual)


def test_the_consensus_of_reads_is_what_they_tile():
    whole = sequence(np.random.default_rng(0), 300)
    rows = [
        ("-" * start + whole[start : start + 100]).ljust(300, "-") for start in (0, 90, 200, 150)
    ]
    assert with_confidence(rows, 1.0).consensus_sequence == whole


def test_a_stream_has_the_same_confidence_of_columns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    texts = close_copies(rng, sequence(rng, 90), 5)
    Path("old.fa").write_text(fasta_text(["old"], texts[:1]))
    Path("new.fa").write_text(fasta_text(list("abcd"), [t[:40] + t[43:] for t in texts[1:]]))
    assert main(["add", "old.fa", "new.fa", "--keep-columns", "-o", "streamed.sto"]) == 0
    mealign.add("old.fa", "new.fa", keep_columns=True).write("held.sto")
    streamed, held = (
        re.findall(r"PP_cons +(\S+)", Path(name).read_text())
        for name in ("streamed.sto", "held.sto")
    )
    assert streamed == held != []


@pytest.mark.parametrize("ending", ["afa", "sto", "phy", "nex", "aln", "a2m", "svg", "afa.gz"])
def test_write_is_the_command_s_output(ending, home, tmp_path):
    trnas = home / "resources/examples/trnas.fa"
    paths = [tmp_path / folder / f"trnas.{ending}" for folder in "ab"]
    for path in paths:
        path.parent.mkdir()
    mealign.msa(str(trnas)).write(paths[0])
    assert main(["msa", str(trnas), "-o", str(paths[1])]) == 0
    if ending.endswith("gz"):
        assert list(read_sequences(paths[0])) == list(read_sequences(paths[1]))
    else:
        assert paths[0].read_bytes() == paths[1].read_bytes()


def test_a_path_that_is_wrong_is_named(tmp_path):
    with pytest.raises(MealignError, match=r"absent\.fa"):
        mealign.msa(str(tmp_path / "absent.fa"))
    with pytest.raises(MealignError, match="not as vcf"):
        SMALL.write(tmp_path / "a.vcf")
    assert not list(tmp_path.iterdir())
