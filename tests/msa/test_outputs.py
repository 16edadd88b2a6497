import io
import subprocess
from xml.etree import ElementTree

import mealign
import numpy as np
import pytest
from Bio import AlignIO, Phylo
from mealign.benchmark.families.sets import draw_sets
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.msa.result.conservation import PairKind, pair_kinds
from mealign.structure.notation import partners_in

NAMES = ["Vibrio sp. 1", "Vibrio sp. 2", "chr1:1-9(+)", "chr1:1-9(-)", "5'end [x];", "Müller <b>&"]


@pytest.fixture(scope="module")
def texts(families):
    return next(
        own for own in draw_sets(families, 6, None, 200, 1) if own.family == "RF00005"
    ).sequences


@pytest.fixture
def written(tmp_path, monkeypatch, texts):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.fa").write_text(fasta_text(NAMES[:2], texts[:2]))
    (tmp_path / "b.fa").write_text(fasta_text(NAMES[2:], texts[2:]))

    def run(line):
        assert not main(f"msa a.fa b.fa {line}".split())
        return (tmp_path / line.split()[-1]).read_text()

    return run


@pytest.mark.parametrize(
    ("ending", "form"), [("phy", "phylip-relaxed"), ("nex", "nexus"), ("a2m", "fasta")]
)
def test_a_format_follows_the_ending_and_is_read_back(written, texts, ending, form):
    text, rows = written(f"-o out.{ending}"), list(mealign.msa(texts).rows)
    assert [str(record.seq) for record in AlignIO.read(io.StringIO(text), form)] == rows
    assert [record.row for record in read_sequences(f"out.{ending}")] == rows


@pytest.mark.parametrize("program", ["FastTree", "iqtree2"])
@pytest.mark.parametrize("ending", ["afa", "phy"])
def test_tree_builders_take_safe_names(written, capsys, tool, program, ending):
    path = tool(program)
    written(f"-o out.{ending}")
    assert "--safe-names" in capsys.readouterr().err
    written(f"--safe-names -o out.{ending}")
    assert "--safe-names" not in capsys.readouterr().err
    words = (
        ["-nt", "-out", "t.treefile"]
        if program == "FastTree"
        else ["-m", "JC", "-fast", "-pre", "t", "-s"]
    )
    subprocess.run([path, *words, f"out.{ending}"], check=True, capture_output=True)
    leaves = {leaf.name for leaf in Phylo.read("t.treefile", "newick").get_terminals()}
    assert leaves == {record.name for record in read_sequences(f"out.{ending}")}


def test_descriptions_survive_in_stockholm(written, tmp_path):
    assert "#=GS Müller DE <b>&" in written("-o out.sto")
    assert not main(["msa", "out.sto", "-o", "again.sto"])
    assert "#=GS Müller DE <b>&" in (tmp_path / "again.sto").read_text()


def test_biopython_writes_nexus(texts):
    mixed = [texts[0].replace("U", "T"), texts[1].lower(), texts[2]]
    for own, kind in ((texts, "rna"), (mixed, "dna")):
        assert f"datatype={kind}" in format(mealign.msa(own).to_biopython(), "nexus")


def test_masking_keeps_sure_columns_and_whole_base_pairs(texts):
    found = mealign.msa(texts)
    for least in np.quantile(found.column_confidence, [0.2, 0.5, 0.8]):
        masked, kept = found.masked(least), np.flatnonzero(found.column_confidence >= least)
        assert masked.rows[0] == "".join(np.array(list(found.rows[0]))[kept])
        partners = partners_in(masked.structure)
        assert (partners >= 0).sum() == len(masked.structure.replace(".", ""))
        assert (
            partners_in(found.structure)[kept[partners >= 0]] == kept[partners[partners >= 0]]
        ).all()
    with pytest.raises(
        mealign.MealignError, match="no column of two or more residues has a mean confidence of 1"
    ):
        found.masked(1)


def test_the_consensus_has_a_letter_for_each_column():
    assert mealign.add(["AC-GTN", "ACAGUN", "NC-CTA"], ["ACGTA"]).consensus == "ACaGUA"


def test_base_pairs_are_told_apart():
    rows = ["GGGGACCCC", "GAGGACUUA", "-----CCCC", "GGGNACCCC"]
    letters = np.frombuffer("".join(rows).encode(), np.uint8).reshape(4, -1)
    kinds = pair_kinds(letters, partners_in("((((.))))"))[:, 2].tolist()
    assert kinds == [PairKind.BROKEN, PairKind.COVARIES, PairKind.CONSERVED, PairKind.CONSERVED]


@pytest.mark.parametrize("colour", ["confidence", "base", "helix"])
def test_the_figure_and_the_page_hold_the_rows_and_no_script(written, texts, colour):
    found = mealign.msa(texts)
    figure = ElementTree.fromstring(written(f"--colour {colour} -o out.svg"))
    assert {*found.rows, found.consensus, NAMES[-1]} <= set(figure.itertext())
    arcs = sum(part.get("d").count("a") for part in figure.iter() if part.get("fill") == "none")
    assert arcs == found.structure.count("(")
    page = written(f"--colour {colour} -o out.html")
    assert f'value="{colour}" checked' in page
    assert all(row in page for row in found.rows)
    assert not any(text in page for text in ("<script", "<b>", "http"))
