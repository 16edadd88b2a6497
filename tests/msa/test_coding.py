import re

import mealign
import numpy as np
import pytest
from cases import genes, sequence
from mealign.alphabet import RNA, reverse_complement
from mealign.auto import frames
from mealign.benchmark.data.genes import aligned_genes, genes_in
from mealign.benchmark.methods.frame_breaks import frame_breaks
from mealign.io.references import read_references
from mealign.training.codons import changes_in, fit_codons


def gaps_in(rows):
    return [(gap.start() % 3, len(gap[0]) % 3) for row in rows for gap in re.finditer("-+", row)]


@pytest.mark.parametrize("way", ["small", "large", "add", "merge"])
@pytest.mark.parametrize("strand", [str, reverse_complement])
@pytest.mark.parametrize("seed", range(2))
def test_gaps_lie_between_codons(seed, strand, way):
    texts = list(map(strand, genes(seed, 12)))
    if way == "add":
        found = mealign.add(mealign.msa(texts[:6]), texts[6:])
    elif way == "merge":
        found = mealign.merge([mealign.msa(texts[:6]), mealign.msa(texts[6:])])
    else:
        found = mealign.msa(texts, backbone=4 if way == "large" else None)
    assert set(gaps_in(found.rows)) == {(0, 0)}
    assert ["coding" in note for note in found.notes] == [True]


def test_several_genes_in_their_own_frames_between_untranslated_ends():
    rng = np.random.default_rng(0)
    ends = [sequence(rng, size) for size in (70, 41, 50)]
    texts = [
        ends[0][k:] + one + "UAA" + ends[1] + reverse_complement(other + "UAA") + ends[2]
        for k, (one, other) in enumerate(
            zip(genes(1, length=300), genes(2, length=300), strict=True)
        )
    ]
    found = mealign.msa(texts)
    assert "coding" in found.notes[0]
    second = len(ends[0]) + 906 + len(ends[1])
    for row in found.rows:
        for gap in re.finditer(r"(?<=\w)-+(?=\w)", row):
            origin = len(ends[0]) if gap.start() < second else second
            assert ((gap.start() - origin) % 3, len(gap[0]) % 3) == (0, 0)


@pytest.mark.parametrize("is_added", [False, True])
def test_a_frameshift_is_one_short_gap_with_a_note(is_added):
    texts = genes(0)
    shifted = {"shifted": texts[0][:220] + texts[0][221:]}
    named = {f"gene{k}": text for k, text in enumerate(texts)}
    found = mealign.add(mealign.msa(named), shifted) if is_added else mealign.msa(named | shifted)
    assert re.findall("-+", found.rows[-1]) == ["-"]
    assert re.search(r"frameshift .* shifted \(near base 2[12]\d\)\.", found.notes[-1])


def test_a_named_model_wins_and_a_pair_has_a_note(tmp_path, capsys):
    from mealign.cli.main import main

    texts = genes(0, 2, 300)
    assert not mealign.msa(genes(0), "rna").notes
    assert frame_breaks(mealign.align(*texts, "coding").moves) == 0
    (tmp_path / "pair.fa").write_text(">a\n{}\n>b\n{}\n".format(*texts))
    assert not main(["align", str(tmp_path / "pair.fa")])
    assert "(model coding)" in capsys.readouterr().err


def test_ribosomal_rnas_are_not_taken_for_genes(data):
    for reference in read_references(data / "ssu-align-0p1.stk.gz")[0]:
        for rows in (slice(None), slice(1), slice(5)):
            assert not frames.genes_in(reference.codes[rows])


def test_the_fit_finds_that_third_places_change_most():
    x, y = (text + "UAA" for text in genes(0, 2, 900))
    (columns,) = aligned_genes(genes_in(x), genes_in(y))
    fitted = fit_codons([changes_in(RNA.encode(x), RNA.encode(y), columns)])
    assert fitted.identity[0] == pytest.approx([0.97, 0.97, 0.6], abs=0.04)  # both have changed
    assert frame_breaks(mealign.align(x, y, fitted.machine()).moves) == 0


@pytest.mark.parametrize("strand", [str, reverse_complement])
def test_an_indel_before_the_start_codon_is_no_frameshift(strand):
    (gene,) = genes(0, 1, 1500)
    untranslated = "GCAGCUCCGAACGGCUCCAGUCACUUC" * 3
    reference = untranslated + "AUG" + gene
    in_end, in_gene = (reference[:at] + "U" + reference[at:] for at in (40, 700))
    new = {"in_end": strand(in_end), "in_gene": strand(in_gene)}
    (note,) = (own for own in mealign.add([strand(reference)], new).notes if "frameshift" in own)
    assert ("in_gene" in note, "in_end" in note) == (True, False)


def test_columns_of_unlike_rates_are_no_gene_however_many_rows_show_them():
    rng = np.random.default_rng(0)
    rates = rng.choice([0, 0.5], 1500, p=[0.35, 0.65])
    root, others = rng.integers(3, size=1500), rng.integers(4, size=(200, 1500))
    table = np.where(rng.random(others.shape) < rates, others, root).astype(np.uint8)
    assert frames.genes_in(table) is None


@pytest.mark.parametrize("seed", range(8))
def test_an_inserted_base_takes_one_column(seed):
    texts = genes(seed)
    width = len(mealign.msa(texts).rows[0])
    place = 30 + seed
    texts[0] = texts[0][:place] + "ACGU"[seed % 4] + texts[0][place:]
    found = mealign.msa(texts)
    assert len(found.rows[0]) == width + 1
    assert abs(int(found.members[0].frameshifts) - place) <= 6
