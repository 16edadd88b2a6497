"""From a hit to the part of its sequence that belongs. Only what is shown not to is left out."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes, N
from mealign.arrays import Floats, Integers, Truths
from mealign.msa.profile.columns import MISSING, FamilyProfile
from mealign.msa.step2_screen.search import Hits
from mealign.structure.model import LONGEST_GENE

SHORTEST_FLANK = 20  # known bases; references themselves differ by about as many at their ends
_UNTRANSLATED = 300  # the same for a genome, whose own ends may share nothing with its relatives'
_AGREEING = 2  # so many rows must reach a hit's end, for the family to end there
_NEAR_END = 10  # columns, within which they must


class Extents(NamedTuple):
    """Each is (rows, 2, 2): for each strand, and along it, at a hit's start and at its end."""

    spans: Integers
    missing: Floats  # the residues that a usual member has beyond it

    @classmethod
    def of(cls, hits: Hits, profile: FamilyProfile, lengths: Integers) -> "Extents":
        """Reads that tile a longer RNA stop one after another, so that what lies beyond the last
        but one is no flank. The family ends only where several rows do."""
        depth = (profile.states != MISSING).sum(axis=1)
        near_ends = (hits.columns + np.array([_NEAR_END, -_NEAR_END])).clip(0, len(depth) - 1)
        has_span = hits.spans[..., 1:] > 0
        is_end = (depth[near_ends] >= min(_AGREEING, depth.max())) & has_span
        whole = np.stack([np.zeros_like(lengths), lengths], axis=1)[:, None]
        before = profile.position[hits.columns[..., 0]] - profile.position[0]
        after = profile.position[-1] - profile.position[hits.columns[..., 1]]
        return cls(np.where(is_end, hits.spans, whole), np.stack([before, after], axis=-1))


def belonging_parts(
    sequences: list[Codes], spans: Integers, is_hit: Truths, shortest_flank: float
) -> Integers:
    """All of a sequence, unless it has a hit with enough known bases beyond it to be a flank.
    `spans` lie along each strand, and the parts along the sequence as it was given."""
    parts = np.array([[(0, len(codes))] * 2 for codes in sequences])
    beyond_hit = parts[..., 1] - (spans[..., 1] - spans[..., 0])
    for row, strand in np.argwhere(is_hit & (beyond_hit >= shortest_flank)).tolist():
        is_known = sequences[row] != N
        start, end = spans[row, strand]
        shortest = shortest_flank if end - start <= LONGEST_GENE else _UNTRANSLATED
        if strand:
            start, end = len(is_known) - end, len(is_known) - start
        if is_known[:start].sum() >= shortest:
            parts[row, strand, 0] = start
        if is_known[end:].sum() >= shortest:
            parts[row, strand, 1] = end
    return parts


def overhangs(codes: Codes, span: Integers, missing: Floats) -> list[Codes]:
    """What runs off one end of the family, while the hit lacks the other, as a circle's does."""
    before = codes[: span[0]]
    after = codes[span[1] :]
    pieces = []
    if len(before) > missing[0] and min(len(before), missing[1]) >= SHORTEST_FLANK:
        pieces.append(before)
    if len(after) > missing[1] and min(len(after), missing[0]) >= SHORTEST_FLANK:
        pieces.append(after)
    return pieces
