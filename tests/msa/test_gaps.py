"""The bases decide where a gap lies, in every way that two sequences can be aligned."""

import re
from itertools import product

import mealign
import numpy as np
import pytest
from cases import sequence
from mealign.alphabet import reverse_complement

SENSE = [c for c in map("".join, product("ACGU", repeat=3)) if c not in ("UAA", "UAG", "UGA")]
WAYS = {
    "align": mealign.align,
    "align_many": lambda x, y: next(mealign.align_many([(x, y)])),
    "msa": lambda x, y: mealign.msa([x, y]),
    "placed": lambda x, y: mealign.msa([x, y], backbone=1),
    "add": lambda x, y: mealign.add([x], [y]),
    "merge": lambda x, y: mealign.merge([[x], [y]]),
}
FAMILY_WAYS = {
    "msa": mealign.msa,
    "placed": lambda texts: mealign.msa(texts, backbone=2),
    "add": lambda texts: mealign.add(mealign.msa(texts[:3]), texts[3:]),
    "merge": lambda texts: mealign.merge([mealign.msa(texts[:3]), mealign.msa(texts[3:])]),
}
every_way = pytest.mark.parametrize("way", WAYS)
every_family_way = pytest.mark.parametrize("way", FAMILY_WAYS)


def aligned(way, x, y):
    return mealign.Alignment.from_rows(*WAYS[way](x, y).rows)


def mismatches(alignment):
    return len(alignment.pairs) - alignment.identity_line.count("|")


def inner_gaps(row):
    return [(gap.start(), len(gap[0])) for gap in re.finditer(r"(?<=\w)-+(?=\w)", row)]


def changed(rng, text, share):
    letters = np.array(list(text))
    for place in np.flatnonzero(rng.random(len(text)) < share):
        letters[place] = rng.choice([base for base in "ACGU" if base != text[place]])
    return "".join(letters)


def gene(rng, codons):
    return "AUG" + "".join(rng.choice(SENSE, codons - 1))


def allele(rng, text, share=0.25):
    """Of a gene, with other third places."""
    codons = re.findall("...", text)
    for place in np.flatnonzero(rng.random(len(codons)) < share):
        codons[place] = rng.choice([codon for codon in SENSE if codon[:2] == codons[place][:2]])
    return "".join(codons)


def equal_starts(text, start, length):
    """Every place where a deletion of that length leaves the same sequence."""
    left = text[:start] + text[start + length :]
    near = range(max(start - 60, 0), start + 60)
    return [other for other in near if text[:other] + text[other + length :] == left]


@every_way
@pytest.mark.parametrize("is_reference_shorter", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_exact_pieces_have_one_gap_between_each_two(seed, is_reference_shorter, way):
    rng = np.random.default_rng(seed)
    pieces = [sequence(rng, size) for size in rng.choice([25, 25, 40, 150], 2 + seed % 3)]
    gaps = [[1, 30, 10_000, 300, 7, 2_000][seed], *rng.choice([2, 60, 900], len(pieces) - 2)]
    whole = pieces[0]
    for gap, piece in zip(gaps, pieces[1:], strict=True):
        whole += sequence(rng, gap) + piece
    pair = whole, "".join(pieces)
    found = aligned(way, *(pair[::-1] if is_reference_shorter else pair))
    of_whole, of_pieces = found.rows[::-1] if is_reference_shorter else found.rows
    assert (of_whole, mismatches(found)) == (whole, 0)
    assert [length for _, length in inner_gaps(of_pieces)] == gaps


@every_way
@pytest.mark.parametrize("is_insertion", [False, True])
@pytest.mark.parametrize(("unit", "copies", "lost"), [("A", 9, 1), ("CA", 12, 3), ("GAUUC", 4, 1)])
def test_of_equal_places_the_leftmost_is_taken(unit, copies, lost, is_insertion, way):
    rng = np.random.default_rng(copies)
    before, after = sequence(rng, 90) + "G", "U" + sequence(rng, 80)
    pair = [before + unit * count + after for count in (copies, copies - lost)]
    rows = aligned(way, *(pair[::-1] if is_insertion else pair)).rows
    assert inner_gaps(rows[not is_insertion]) == [(len(before), lost * len(unit))]


@every_family_way
def test_every_row_has_its_gap_at_the_left_edge_of_a_repeat(way):
    rng = np.random.default_rng(0)
    before, after = sequence(rng, 120), sequence(rng, 120)
    counts = [14, 9, 12, 13, 7, 10]
    texts = [
        changed(rng, before, 0.01) + "GG" + "CA" * count + "UU" + changed(rng, after, 0.01)
        for count in counts
    ]
    expected = [[(122, 2 * (14 - count))] if count < 14 else [] for count in counts]
    assert [inner_gaps(row) for row in FAMILY_WAYS[way](texts).rows] == expected


@every_way
@pytest.mark.parametrize("strand", [str, reverse_complement])
@pytest.mark.parametrize("seed", range(8))
def test_a_deletion_in_a_gene_lies_between_codons_only_if_that_is_equal(seed, strand, way):
    rng = np.random.default_rng(seed)
    reference = gene(rng, 250) + "CAG" * 5 * (seed % 2) + gene(rng, 250)
    reference = strand(reference)
    start, length = 751 + seed // 2, 3 * (1 + seed % 3)
    found = aligned(way, reference, reference[:start] + reference[start + length :])
    starts = equal_starts(reference, start, length)
    best = min(starts, key=lambda other: (other % 3 > 0, other))
    assert (found.rows[0], inner_gaps(found.rows[1])) == (reference, [(best, length)])


@every_way
@pytest.mark.parametrize("kind", ["exons", "inversion"])
@pytest.mark.parametrize("seed", range(3))
def test_unrelated_stretches_share_no_columns(seed, kind, way):
    rng = np.random.default_rng(seed)
    before, middle, after = sequence(rng, 200), sequence(rng, 90 + 100 * seed), sequence(rng, 200)
    other = reverse_complement(middle) if kind == "inversion" else sequence(rng, 120)
    found = aligned(way, before + middle + after, changed(rng, before, 0.01) + other + after)
    by_chance = 8  # bases may match at either edge
    is_shared = (found.pairs[:, 0] >= 200) & (found.pairs[:, 0] < 200 + len(middle))
    assert is_shared.sum() <= by_chance
    assert (~is_shared).sum() >= 400 - by_chance


@pytest.mark.parametrize("way", [way for way in WAYS if way != "placed"])
@pytest.mark.parametrize(("length", "apart"), [(60, 100), (150, 2_000), (400, 28_000)])
def test_a_row_that_fits_two_places_is_put_in_one_at_half_the_confidence(length, apart, way):
    rng = np.random.default_rng(length)
    copy = sequence(rng, length + 40)
    reference = sequence(rng, 50) + copy + sequence(rng, apart) + copy + sequence(rng, 50)
    found = WAYS[way](reference, copy[20:-20])
    assert found.rows[0] == reference
    assert found.rows[1].strip("-") == copy[20:-20]
    assert mismatches(mealign.Alignment.from_rows(*found.rows)) == 0
    confidence = found.confidence if way.startswith("align") else found.confidence[1]
    assert np.nanmean(confidence) == pytest.approx(0.5, abs=0.1)


def test_one_base_tells_the_copies_of_a_repeat_apart():
    rng = np.random.default_rng(0)
    copy = sequence(rng, 500)
    other = copy[:250] + ("A" if copy[250] != "A" else "C") + copy[251:]
    reference = "".join(own + sequence(rng, 9_000) for own in (copy, other, copy))
    found = mealign.add([reference], [other[100:400]])
    assert found.rows[1].index(other[100:400]) == 9_600
    assert found.members[0].mean_confidence > 0.9


@every_family_way
@pytest.mark.parametrize("seed", range(3))
def test_a_row_that_lost_a_base_puts_no_gap_into_the_others(seed, way):
    rng = np.random.default_rng(seed)
    root = gene(rng, 150)
    texts = [allele(rng, root) for _ in range(8)]
    for row, place in zip((4, 6, 7), rng.integers(30, 420, 3), strict=True):
        texts[row] = texts[row][:place] + texts[row][place + 1 :]
    found = FAMILY_WAYS[way](texts)
    assert [row.count("-") for row in found.rows] == [0, 0, 0, 0, 1, 0, 1, 1]
    assert found.model == "coding"


def test_reads_that_start_late_and_lack_a_base_give_the_others_no_gap():
    rng = np.random.default_rng(0)
    root = gene(rng, 220)
    texts = []
    for row in range(10):
        text = allele(rng, root)[rng.integers(10) + 50 * (row % 2) :]
        texts.append(text[:20] + text[21:] if row % 2 else text)
    lengths = [[length for _, length in inner_gaps(row)] for row in mealign.msa(texts).rows]
    assert lengths == [[], [1]] * 5


def test_a_short_exon_is_taken_for_coding():
    rng = np.random.default_rng(0)
    root = gene(rng, 60)
    assert mealign.msa([allele(rng, root) for _ in range(15)]).model == "coding"


def test_gaps_between_intact_genes_are_no_frameshifts():
    rng = np.random.default_rng(0)
    genes, spacer = [gene(rng, 300) for _ in range(2)], sequence(rng, 120)
    texts = []
    for place in rng.integers(10, 110, 8):
        between = changed(rng, spacer[:place] + spacer[place + 1 :], 0.05)
        texts.append(allele(rng, genes[0]) + "UAA" + between + allele(rng, genes[1]) + "UAA")
    found = mealign.msa(texts)
    assert found.model == "coding"
    assert not [note for note in found.notes if "frameshift" in note]


@pytest.mark.parametrize("unit", ["A", "CAG", "GAUCCAU"])
def test_a_long_repeat_is_no_gene_and_takes_no_more_columns_than_it_must(unit):
    rng = np.random.default_rng(0)
    before, after = sequence(rng, 200), sequence(rng, 200)
    sizes = rng.integers(700, 1_100, 6) // len(unit)
    texts = [changed(rng, before + unit * size + after, 0.005) for size in sizes]
    found = mealign.msa(texts)
    assert found.model == "own rates"
    assert len(found.rows[0]) <= 1.15 * max(map(len, texts))


@pytest.mark.parametrize("model", ["auto", "rna", "rna-structure"])
def test_reads_that_overlap_only_by_their_ends_meet_there(model):
    rng = np.random.default_rng(0)
    whole = sequence(rng, 560)
    left, right = (
        [changed(rng, part, 0.03) for _ in range(3)] for part in (whole[:310], whole[250:])
    )
    assert len(mealign.msa(left + right, model).rows[0]) == 560
    assert len(mealign.merge([left, right], model).rows[0]) == 560


def test_a_read_as_short_as_a_primer_gets_its_gap():
    rng = np.random.default_rng(0)
    reference = sequence(rng, 6_000)
    starts = range(0, 5_900, 150)
    reads = [reference[k : k + 15] + reference[k + 16 : k + 31] for k in starts]
    rows = mealign.add([reference], reads).rows
    assert rows[0] == reference
    assert [inner_gaps(row) for row in rows[1:]] == [
        [(equal_starts(reference, start + 15, 1)[0], 1)] for start in starts
    ]


def test_a_pair_does_not_depend_on_the_pairs_beside_it():
    rng = np.random.default_rng(0)
    roots = [sequence(rng, 120) for _ in range(12)] + [gene(rng, 200) for _ in range(4)]
    shares = [0, 0.03, 0.12, 0.35] * 4
    pairs = [
        (root, changed(rng, root[:51] + root[57:], share))
        for root, share in zip(roots, shares, strict=True)
    ]
    for decoder in ("mea", "viterbi"):
        together = mealign.align_many(pairs, threads=2, decoder=decoder)
        for found, pair in zip(together, pairs, strict=True):
            alone = mealign.align(*pair, decoder=decoder)
            assert (found, found.states) == (alone, alone.states)
            assert found.confidence == pytest.approx(alone.confidence, abs=1e-4)


def test_a_named_model_wins_and_the_result_names_it():
    rng = np.random.default_rng(0)
    root = gene(rng, 150)
    texts = [allele(rng, root) for _ in range(4)]
    for model in ("rna", "study"):
        assert mealign.msa(texts, model).model == model
        assert mealign.add(texts[:2], texts[2:], model).model == model
        assert mealign.merge([texts[:2], texts[2:]], model).model == model
