from collections import Counter
from itertools import combinations, groupby, product

import mealign
import numpy as np
import pytest
from Bio.Align import PairwiseAligner
from cases import mutated, sequence
from hypothesis import given, settings
from hypothesis import strategies as st
from mealign.multiway import table

ENDS = {
    "global": ("global", "global"),
    "local": ("local", "local"),
    "prefix": ("global", "local"),
    "suffix": ("local", "global"),
    "free": ("free", "free"),
}
KINDS = list(product(("global", "local", "free"), repeat=2))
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
    """Each choice of infixes, aligned in every way, as the rows and where the infixes start.

    The gaps at a local or a free end take no part. Only a local end leaves residues out.
    """
    kinds = [ENDS["local"]] * len(texts) if ends == "block" else [ENDS.get(e, e) for e in ends]
    choices = [
        [
            (a, t[a:b])
            for a, b in combinations(range(len(t) + 1), 2)
            if (left == "local" or not a) and (right == "local" or b == len(t))
        ]
        + [(0, "")] * (left == right == "local" and ends != "block")
        for t, (left, right) in zip(texts, kinds, strict=True)
    ]
    if ends == "block":
        yield [""] * len(texts), (0,) * len(texts)
    for chosen in product(*choices):
        starts, parts = zip(*chosen, strict=True)
        for rows in stacked(parts):
            for p, (left, right) in enumerate(kinds if ends != "block" else ()):
                size = len(rows[p])
                if left != "global":
                    rows[p] = rows[p].lstrip("-").rjust(size, ".")
                if right != "global":
                    rows[p] = rows[p].rstrip("-").ljust(size, ".")
            yield rows, starts


def rescore(rows, scores=SCORES, gaps="simple"):
    match, mismatch, gap_open, gap_extend = scores
    by_length = gaps if callable(gaps) else lambda k: gap_open + (k - 1) * gap_extend
    total = 0
    for a, b in combinations(rows, 2):
        both = [(p, q) for p, q in zip(a, b, strict=True) if "." not in p + q and p + q != "--"]
        total += sum(match if p == q else mismatch for p, q in both if "-" not in p + q)
        for side, (own, other) in enumerate(((a, b), (b, a))):
            if gaps == "simple":
                opened = [k for k in range(len(own)) if own[k] == "-" and other[k].isalpha()]
                total += sum(gap_extend if k and own[k - 1] == "-" else gap_open for k in opened)
            else:
                runs = groupby(column[side] == "-" for column in both)
                total += sum(by_length(len(list(run))) for is_gap, run in runs if is_gap)
    return total


def columns_of(rows, starts):
    """Each column as the residues that it holds."""
    return [
        frozenset(
            (p, start + sum(map(str.isalpha, row[:k])))
            for p, (row, start) in enumerate(zip(rows, starts, strict=True))
            if row[k].isalpha()
        )
        for k in range(len(rows[0]))
    ]


def problems():
    rng = np.random.default_rng(0)
    yield from (((3, 3), ends) for ends in product(ENDS, repeat=2))
    yield from (((2, 3, 1), [KINDS[k] for k in rng.choice(9, 3)]) for _ in range(8))
    yield from (((2, 3, 2), list(rng.choice(list(ENDS), 3))) for _ in range(10))
    yield from (((2, 1, 2, 1), list(rng.choice(list(ENDS), 4))) for _ in range(4))
    yield from [
        ((2, 2, 2), ["local"] * 3),
        ((3, 4), "block"),
        ((2, 3, 2), "block"),
        ((2, 1, 1, 2), "block"),
    ]


def square_root(length):
    return -2.5 * length**0.5


@pytest.mark.parametrize("gaps", ["simple", "exact", square_root])
@pytest.mark.parametrize(("lengths", "ends"), list(problems()), ids=str)
def test_agrees_with_every_alignment(lengths, ends, gaps):
    rng = np.random.default_rng(lengths)
    texts = [sequence(rng, n, "AC") for n in lengths]
    alignments = list(every_alignment(texts, ends))
    scores = np.array([rescore(rows, gaps=gaps) for rows, _ in alignments])
    found = mealign.align_multiway(texts, ends, *SCORES, gaps=gaps, temperature=1.7)
    assert found.score == pytest.approx(scores.max())
    assert rescore(found.rows, gaps=gaps) == pytest.approx(found.score)
    assert found.log_partition == pytest.approx(np.logaddexp.reduce(scores / 1.7))
    shares = Counter()
    for own, weight in zip(alignments, np.exp(scores / 1.7 - found.log_partition), strict=True):
        shares.update(dict.fromkeys(columns_of(*own), weight))
    columns = columns_of(found.rows, [start for start, _ in found.spans])
    assert found.probabilities == pytest.approx([shares[column] for column in columns])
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
    st.lists(st.sampled_from(KINDS), min_size=4, max_size=4) | st.just("block"),
    st.tuples(*[st.integers(-2, 2)] * 2, *[st.integers(-2, 0)] * 2),
    st.sampled_from(["simple", "exact"]),
)
def test_the_rows_have_the_score(texts, ends, scores, gaps):
    ends = ends if ends == "block" else ends[: len(texts)]
    found = mealign.align_multiway(texts, ends, *scores, gaps=gaps)
    assert rescore(found.rows, scores, gaps) == found.score
    for text, row, (start, end) in zip(texts, found.rows, found.spans, strict=True):
        assert row.replace("-", "").replace(".", "") == text[start:end]
    if sum(map(len, texts)) <= 5:
        alignments = [rows for rows, _ in every_alignment(texts, ends)]
        assert list(found.rows) in alignments
        assert found.score == max(rescore(rows, scores, gaps) for rows in alignments)


def test_best_scores_of_zero_and_less():
    assert mealign.align_multiway(["G", "C"], ["prefix", "prefix"]).score == -4
    assert mealign.align_multiway(["A", "A", "C"], "block", 2, -1).score == 0


def test_the_papers_examples():
    assert mealign.align_multiway(["C", "CCA", "A"]).score == -23
    assert mealign.align_multiway(["C", "CCA", "A"], gaps="exact").score == -25
    assert mealign.align_multiway(["ACUU", "GGAC"], ["global", "free"]).score == -1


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
    with pytest.raises(mealign.TooLargeError, match="3 sequences may have 15 residues each"):
        mealign.align_multiway(["A" * 16, "A", "A"], gaps=square_root)
    with pytest.raises(mealign.MealignError, match="a gap of length 2 has the score 1"):
        mealign.align_multiway(["AAA", "A"], gaps=[-1, 1])
    with pytest.raises(
        mealign.TooLargeError, match=r"200 × 200 × 200 × 200 residues.* needs 189\.8G"
    ):
        mealign.align_multiway(["A" * 200] * 4)
    with pytest.raises(mealign.MealignError, match="two to four sequences, not 5"):
        mealign.align_multiway(["A"] * 5)
    with pytest.raises(mealign.MealignError, match=r"ends .* of sequence 2"):
        mealign.align_multiway(["A", "A"], [("global", "local"), ("open", "local")])
