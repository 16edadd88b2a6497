"""Inputs that are long, or that would leave a corridor wide open."""

import mealign
import numpy as np
import pytest
from cases import close_copies, sequence
from mealign.alphabet import RNA, reverse_complement
from mealign.engine.long.gap_costs import gap_costs
from mealign.engine.long.opening import AnchoredCorridor

RNG = np.random.default_rng(0)
LEFT, HIDDEN, RIGHT = (sequence(RNG, length) for length in (600, 2400, 600))


@pytest.mark.parametrize("run", [1500, 2400, 3000])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_long_run_of_n_keeps_a_narrow_corridor_and_the_exact_alignment(run, is_first):
    texts = [LEFT + "N" * run + RIGHT, LEFT + HIDDEN + RIGHT][:: 1 if is_first else -1]
    anchored = AnchoredCorridor(*map(RNA.encode, texts), gap_costs(mealign.load_model("rna")))
    assert anchored.corridor.size < 0.15 * run * len(HIDDEN)
    found, exact = (mealign.msa(texts, exact=exact) for exact in (False, True))
    for alignment in (found, exact):
        assert {(row[:600], row[-600:]) for row in alignment.rows} == {(LEFT, RIGHT)}
        assert not any(member.has_flanks for member in alignment.members)
        assert len(alignment.rows[0]) == 1200 + max(run, len(HIDDEN))


def test_known_bases_beside_a_run_of_n_are_not_held_to_its_diagonal():
    unlike = sequence(RNG, 700)
    x, y = LEFT + "N" * 2400 + unlike + RIGHT, LEFT + HIDDEN + RIGHT
    anchored = AnchoredCorridor(RNA.encode(x), RNA.encode(y), gap_costs(mealign.load_model("rna")))
    assert not anchored.anchors[700:3600].any()


@pytest.mark.long
def test_plastomes_align_with_their_inverted_repeat():
    rng = np.random.default_rng(0)
    large, repeat, small = (sequence(rng, length) for length in (88_000, 26_000, 20_000))
    texts = close_copies(rng, large + repeat + small + reverse_complement(repeat), 3)
    found = mealign.msa([*texts[:2], reverse_complement(texts[2])], max_memory="700M")
    assert [member.strand for member in found.members] == ["+", "+", "-"]
    assert len(found.rows[0]) < 160_000 + 100
