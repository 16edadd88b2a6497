"""From a hit to the part of its sequence that belongs. Only what is shown not to is left out."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes, N
from mealign.arrays import Floats, Integers, Truths
from mealign.msa.profile.columns import Columns
from mealign.msa.screen.search import Hits
from mealign.structure.model import LONGEST_GENE

SHORTEST_FLANK = 20  # known bases; references themselves differ by about as many at their ends
_UNTRANSLATED = 300  # the same for a genome, whose own ends may share nothing with its relatives'
_AGREEING = 2
_NEAR_END = 10  # so many rows must have the hit's last columns, for it to end there


class Extents(NamedTuple):
    """Each is (rows, 2, 2): for each strand, and along it, at a hit's start and at its end."""

    spans: Integers
    missing: Floats  # the residues that a usual member has beyond it

    @classmethod
    def of(cls, hits: Hits, columns: Columns, lengths: Integers) -> "Extents":
        """Reads that tile a longer RNA stop one after another, so that what lies beyond the last
        but one is no flank. The family ends only where several rows do."""
        depth = (columns.states > 0).sum(axis=1)
        inner = (hits.columns + np.array([_NEAR_END, -_NEAR_END])).clip(0, len(depth) - 1)
        is_end = (depth[inner] >= min(_AGREEING, depth.max())) & (hits.spans[..., 1:] > 0)
        whole = np.stack([0 * lengths, lengths], axis=1)[:, None]
        first = columns.position[hits.columns[..., 0]]
        last = columns.position[hits.columns[..., 1]]
        missing = np.stack([first - columns.position[0], columns.position[-1] - last], axis=-1)
        return cls(np.where(is_end, hits.spans, whole), missing)


def belonging_parts(each: list[Codes], spans: Integers, is_hit: Truths, least: float) -> Integers:
    """All of a sequence, unless it has a hit with enough known bases beyond it to be a flank.
    `spans` lie along each strand, and the parts along the sequence as it was given."""
    parts = np.array([[(0, len(codes))] * 2 for codes in each])
    has_room = parts[..., 1] - (spans[..., 1] - spans[..., 0]) >= least
    for row, strand in np.argwhere(has_room & is_hit).tolist():
        is_known = each[row] != N
        start, end = spans[row, strand]
        shortest = least if end - start <= LONGEST_GENE else _UNTRANSLATED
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
    found = []
    if len(before) > missing[0] and min(len(before), missing[1]) >= SHORTEST_FLANK:
        found.append(before)
    if len(after) > missing[1] and min(len(after), missing[0]) >= SHORTEST_FLANK:
        found.append(after)
    return found
