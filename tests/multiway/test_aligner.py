from itertools import combinations, product

import mealign
import numpy as np
import pytest
from Bio.Align import PairwiseAligner
from cases import mutated, sequence
from hypothesis import given, settings
from hypothesis import strategies as st
from mealign.multiway import table
from mealign.multiway.aligner import ENDS

SCORES = (2, -1, -2.5, -0.5)


def stacked(parts):
    """Every global alignment of some strings, as rows."""
    if not any(parts):
        yield [""] * len(parts)
    for pattern in product(*([0, 1] if part else [0] for part in parts)):
        if any(pattern):
            for rows in stacked([part[k:] for part, k in zip(parts, pattern, strict=True)]):
                yield [
                    (p[0] if k else "-") + r for p, k, r in zip(parts, pattern, rows, strict=True)
                ]


def every_alignment(texts, ends):
    """Each choice of infixes, aligned in every way; a local end's gaps take no part."""
    local = [(True, True)] * len(texts) if ends == "block" else [ENDS[own] for own in ends]
    choices = [
        [
            t[a:b]
            for a, b in combinations(range(len(t) + 1), 2)
            if (left or not a) and (right or b == len(t))
        ]
        + [""] * (left and right and ends != "block")
        for t, (left, right) in zip(texts, local, strict=True)
    ]
    if ends == "block":
        yield [""] * len(texts)
    for parts in product(*choices):
        for rows in stacked(parts):
            for p, (left, right) in enumerate(local if ends != "block" else ()):
                size = len(rows[p])
                rows[p] = (
                    rows[p].lstrip("-" * left).rjust(size, ".").rstrip("-" * right).ljust(size, ".")
                )
            yield rows


def rescore(rows, scores=SCORES):
    match, mismatch, gap_open, gap_extend = scores
    total = 0
    for (a, b), k in product(combinations(rows, 2), range(len(rows[0]))):
        if a[k].isalpha() and b[k].isalpha():
            total += match if a[k] == b[k] else mismatch
        for own, other in ((a, b), (b, a)):
            if own[k] == "-" and other[k].isalpha():
                total += gap_extend if k and own[k - 1] == "-" else gap_open
    return total


def problems():
    rng = np.random.default_rng(0)
    yield from (((3, 3), ends) for ends in product(ENDS, repeat=2))
    yield from (((2, 3, 2), list(rng.choice(list(ENDS), 3))) for _ in range(10))
    yield from (((2, 1, 2, 1), list(rng.choice(list(ENDS), 4))) for _ in range(4))
    yield from [
        ((2, 2, 2), ["local"] * 3),
        ((3, 4), "block"),
        ((2, 3, 2), "block"),
        ((2, 1, 1, 2), "block"),
    ]


@pytest.mark.parametrize(("lengths", "ends"), list(problems()), ids=str)
def test_agrees_with_every_alignment(lengths, ends):
    rng = np.random.default_rng(lengths)
    texts = [sequence(rng, n, "AC") for n in lengths]
    alignments = list(every_alignment(texts, ends))
    scores = np.array([rescore(rows) for rows in alignments])
    found = mealign.align_multiway(texts, ends, *SCORES, temperature=1.7)
    assert found.score == scores.max() == rescore(found.rows)
    assert list(found.rows) in alignments
    assert found.log_partition == pytest.approx(np.logaddexp.reduce(scores / 1.7))
    for text, row, (start, end) in zip(texts, found.rows, found.spans, strict=True):
        assert row.replace("-", "").replace(".", "") == text[start:end]
    counted = mealign.align_multiway(texts, ends, 0, 0, 0, 0, temperature=1).log_partition
    assert np.exp(counted) == pytest.approx(len(alignments))


@pytest.mark.parametrize(
    ("ends", "mode"), [("global", "global"), ("local", "local"), ("block", "local")]
)
def test_two_sequences_score_as_in_biopython(ends, mode):
    rng, names = np.random.default_rng(1), ("match", "mismatch", "open_gap", "extend_gap")
    peer = PairwiseAligner(
        mode=mode, **{f"{n}_score": s for n, s in zip(names, SCORES, strict=True)}
    )
    for _ in range(20):
        x = sequence(rng, 40)
        y = sequence(rng, 7) + mutated(rng, x, 0.3)[10:]
        assert mealign.align_multiway([x, y], ends, *SCORES).score == peer.score(x, y)


@settings(max_examples=400)
@given(
    st.lists(st.text("AC", min_size=1, max_size=3), min_size=2, max_size=4),
    st.lists(st.sampled_from(list(ENDS)), min_size=4, max_size=4) | st.just("block"),
    st.tuples(*[st.integers(-2, 2)] * 2, *[st.integers(-2, 0)] * 2),
)
def test_the_rows_have_the_score(texts, ends, scores):
    ends = ends if ends == "block" else ends[: len(texts)]
    found = mealign.align_multiway(texts, ends, *scores)
    assert rescore(found.rows, scores) == found.score
    for text, row, (start, end) in zip(texts, found.rows, found.spans, strict=True):
        assert row.replace("-", "").replace(".", "") == text[start:end]
    if sum(map(len, texts)) <= 5:
        alignments = list(every_alignment(texts, ends))
        assert list(found.rows) in alignments
        assert found.score == max(rescore(rows, scores) for rows in alignments)


def test_best_scores_of_zero_and_less():
    assert mealign.align_multiway(["G", "C"], ["prefix", "prefix"]).score == -4
    assert mealign.align_multiway(["A", "A", "C"], "block", 2, -1).score == 0


def test_slabs_change_nothing(monkeypatch):
    problem = (["GGACUU", "GACU", "GGAUU"], ["local", "global", "suffix"])
    whole = mealign.align_multiway(*problem, temperature=2)
    monkeypatch.setattr(table, "_STEPS_AT_ONCE", 7 * 8**3)
    assert mealign.align_multiway(*problem, temperature=2) == whole


def test_a_breakpoint_is_found_where_the_parts_overlap():
    reference = sequence(np.random.default_rng(2), 60, "ACG")
    found = mealign.align_multiway(
        [reference, reference[:35] + "U" * 9, "U" * 9 + reference[28:]], "breakpoint"
    )
    assert found.spans == ((0, 60), (0, 35), (9, 41))


def test_bad_problems():
    with pytest.raises(
        mealign.TooLargeError, match=r"200 × 200 × 200 × 200 residues.* needs 202\.5G"
    ):
        mealign.align_multiway(["A" * 200] * 4)
    with pytest.raises(mealign.MealignError, match="two to four sequences, not 5"):
        mealign.align_multiway(["A"] * 5)
    with pytest.raises(mealign.MealignError, match=r"ends .* of sequence 2"):
        mealign.align_multiway(["A", "A"], [("global", "local"), ("open", "local")])
