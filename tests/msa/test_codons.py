import re
import subprocess
from itertools import product
from pathlib import Path

import mealign
import numpy as np
import pytest
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import translate
from cases import genes
from mealign import MealignError
from mealign.alphabet import reverse_complement
from mealign.auto.genetic_codes import known_codes
from mealign.cli.main import main
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from mealign.io.tables import read_rows
from mealign.msa.result.codons import translated


def codons_of(row):
    return re.findall("...", row)


def broken_genes():
    """Each ends in a stop. One has a base too many, one lacks one, one has a stop within, and one
    starts within a codon."""
    texts = [text + "UAA" for text in genes(0)]
    texts[0] = texts[0][:40] + "C" + texts[0][40:]
    texts[1] = texts[1][:40] + texts[1][41:]
    texts[2] = texts[2][:30] + "UAG" + texts[2][33:]
    texts[3] = texts[3][14:]
    return texts


@pytest.mark.parametrize("way", ["msa", "placed", "add", "merge", "assess"])
def test_broken_rows_are_mended_and_the_others_stay(way):
    texts = broken_genes()
    found = mealign.msa(texts, backbone=3 if way == "placed" else None)
    if way == "add":
        found = mealign.add(mealign.msa([text + "UAA" for text in genes(0)[:3]]), texts)
    if way == "merge":
        found = mealign.merge([mealign.msa(texts[:4]), mealign.msa(texts[4:])])
    if way == "assess":
        found = mealign.assess(found)
    found = found.codons()
    rows = found.rows[-8:]
    assert {len(row) for row in rows} == {3 * 151}
    assert all(codon.count("-") in (0, 3) for row in rows for codon in codons_of(row))
    assert found.proteins() == tuple(
        translate(row.replace("U", "T"), gap="-") for row in found.rows
    )
    assert "*" not in "".join(found.proteins())
    assert [row.replace("-", "") for row in rows[4:]] == [text[:-3] for text in texts[4:]]
    assert rows[2][30:33] == "NNN"
    assert rows[3].replace("-", "") == texts[3][1:-3]
    assert any("Left out" in note for note in found.notes)
    if way != "merge":
        where = [member.frameshifts for member in found.members]
        assert [abs(int(place) - 40) < 8 for place in where[:2]] == [True, True]
        assert where[2:] == ["stop 31", "partial 1", "", "", "", ""]


def test_a_gap_within_a_codon_leaves_whole_codons():
    whole = genes(1)[0]
    parted = whole[:61] + "------" + whole[67:]
    found = mealign.assess([whole, whole, parted], "coding").codons()
    assert found.rows[2].replace("-", "") == parted.replace("-", "")
    assert found.rows[2][60:66] == "------"
    assert found.members[2].frameshifts == ""


def test_introns_and_untranslated_ends_are_left_out():
    stops = "UAAGUAGCUGAC" * 2 + "UUAGCUAGCUCA"
    texts = genes(2)
    found = mealign.msa([f"{stops}UAA{text}UAA{stops}" for text in texts]).codons()
    for row, text in zip(found.rows, texts, strict=True):
        start = text.index(row.replace("-", ""))
        assert start % 3 == 0
        assert len(row.replace("-", "")) > len(text) - 30  # its ends show little of the frame


@pytest.mark.parametrize("code", known_codes())
def test_translation_is_biopython_s(code):
    codons = "".join(map("".join, product("ACGT", repeat=3)))
    table = unambiguous_dna_by_id[code].forward_table
    assert translated(codons, code) == "".join(table.get(codon, "*") for codon in codons_of(codons))


def ciliate_genes():
    """At 70% A and U, where UAA and UAG are glutamine."""
    rng = np.random.default_rng(0)

    def codon(start=""):
        drawn = start + "".join(
            rng.choice(list("ACGU"), 3 - len(start), p=[0.35, 0.15, 0.15, 0.35])
        )
        return codon(start) if drawn == "UGA" else drawn

    root = [codon() for _ in range(200)]
    return [
        "".join(codon(given[:2]) if rng.random() < 0.1 else given for given in root)
        for _ in range(6)
    ]


def test_another_genetic_code():
    texts = ciliate_genes()
    found = mealign.msa(texts, code=6)
    assert found.model == "coding"
    assert found.proteins() == tuple(translate(text, 6) for text in texts)
    with pytest.raises(MealignError, match="--code"):
        mealign.msa(texts).codons()
    with pytest.raises(MealignError, match="not the number of a genetic code"):
        mealign.msa(texts, code=7)


def test_stops_in_most_rows_name_the_codes_without_them():
    texts = [text[:60] + "UGA" + text[60:] for text in genes(0)]
    with pytest.raises(MealignError, match=r"8 of 8 rows have a stop .* UGA is no stop in 2, 3"):
        mealign.msa(texts).codons()
    assert all("W" in protein for protein in mealign.msa(texts, code=4).proteins())


def test_what_is_no_gene_is_refused(home, tmp_path, capsys):
    trnas = str(home / "resources/examples/trnas.fa")
    outputs = "-o", str(tmp_path / "a.afa"), "--columns", str(tmp_path / "a.tsv")
    assert main(["msa", trnas, "--codons", *outputs]) == 1
    assert "trnas.fa: this is no gene" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
    with pytest.raises(MealignError, match="on the other strand"):
        mealign.msa(list(map(reverse_complement, genes(0)))).codons()


@pytest.mark.long
def test_codeml_takes_the_codons(tmp_path, monkeypatch, tool):
    monkeypatch.chdir(tmp_path)
    texts = [text.replace("U", "T") for text in broken_genes()[:5]]
    Path("genes.fa").write_text(fasta_text([f"NM_00000{k}.1" for k in range(5)], texts))
    command = "msa genes.fa --codons --proteins proteins.afa --summary rows.tsv -o genes.phy"
    assert main(command.split()) == 0
    assert [len(row) for row in Path("proteins.afa").read_text().split()[1::2]] == [151] * 5
    assert [bool(row["frameshifts"]) for row in read_rows("rows.tsv")] == [True] * 4 + [False]
    settings = "seqfile = genes.phy\noutfile = out\nseqtype = 1\nrunmode = -2\ncleandata = 0\n"
    Path("codeml.ctl").write_text(settings + "CodonFreq = 2\nmodel = 0\nNSsites = 0\n")
    subprocess.run([tool("codeml")], stdin=subprocess.DEVNULL, capture_output=True, check=True)
    ratios = re.findall(r"dN/dS= *([\d.]+)", Path("out").read_text())
    assert len(ratios) == 10
    assert max(map(float, ratios)) < 0.5


def test_a_whole_gene_keeps_its_frame_where_another_overlaps_it():
    """Its first codons vary at their first place, as if they were the third of another gene."""
    rng = np.random.default_rng(0)
    starts = ["".join(base + "CU" for base in rng.choice(list("ACG"), 40)) for _ in genes(0)]
    texts = [f"AUG{start}{text}UAA" for start, text in zip(starts, genes(0), strict=True)]
    rows = mealign.msa(texts).codons().rows
    assert [row.replace("-", "") for row in rows] == [text[:-3] for text in texts]


@pytest.mark.long
@pytest.mark.parametrize("command", [mealign.msa, mealign.assess])
def test_hiv_env_comes_out_whole(data, command):
    """vpu overlaps its start, and its loops vary too much to show a frame."""
    records = list(read_sequences(data / "hiv-env.afa.gz"))[:40]
    texts = [record.residues for record in records]
    alignment = command(texts if command is mealign.msa else [record.row for record in records])
    proteins = [protein.replace("-", "") for protein in alignment.proteins()]
    true = [translate(text[: len(text) // 3 * 3]) for text in texts]
    assert [protein[:60] for protein in proteins] == [protein[:60] for protein in true]
    assert sum(len(protein.replace("X", "")) for protein in proteins) > 0.99 * sum(map(len, true))
