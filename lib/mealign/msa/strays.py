"""Keep an insertion's residues together.

MEA pays nothing for a gap, so a faint likeness can leave a residue or two alone between two gaps.
"""

import numpy as np

from mealign.msa.links import Family, Residues

LONGEST_STRAY, SHORTEST_GAP = 2, 3
_PASSES = 3


def strays_in(columns: Residues) -> list[tuple[int, int]]:
    """Of one row: where each stray's residues start and end.

    >>> strays_in(np.array([0, 1, 5, 9, 10, 14, 15, 16, 20]))
    [(2, 3), (3, 5)]
    """
    steps = np.diff(columns)
    breaks = np.flatnonzero(steps > 1)
    is_long = steps[breaks] > SHORTEST_GAP
    is_stray = is_long[:-1] & is_long[1:] & (np.diff(breaks) <= LONGEST_STRAY)
    return list(
        zip((breaks[:-1][is_stray] + 1).tolist(), (breaks[1:][is_stray] + 1).tolist(), strict=True)
    )


def gathered_strays(family: Family, columns: Residues, cutoff: float, tolerance: float) -> Residues:
    """Each stray moves up to the residues before or after it, if it then loses a smaller expected
    share of right pairs than `tolerance`."""
    (start, partner, p), rows = family.links, len(family.spans)
    columns = columns.copy()

    def worth(residues: range, column: int, compared: int) -> float:
        total = 0.0
        for place, residue in enumerate(residues, column):
            links = slice(start[residue], start[residue + 1])
            total += p[links][columns[partner[links]] == place].sum() / compared
            total -= cutoff * depth[place] / (rows - 1)
        return total

    for _ in range(_PASSES):
        depth, has_moved = np.bincount(columns), False
        for (first, length), compared in zip(
            family.spans.tolist(), np.diff(family.start).tolist(), strict=True
        ):
            for begin, end in strays_in(columns[first : first + length]):
                residues, own = (
                    range(first + begin, first + end),
                    columns[first + begin : first + end],
                )
                depth[own] -= 1
                places = own[0], columns[first + begin - 1] + 1, columns[first + end] - len(own)
                here, *beside = (worth(residues, place, max(1, compared)) for place in places)
                if max(beside) > here - tolerance * len(own):
                    own[:], has_moved = (
                        places[1 + int(np.argmax(beside))] + np.arange(len(own)),
                        True,
                    )
                depth[own] += 1
        if not has_moved:
            break
        columns = ((depth > 0).cumsum(dtype=np.int32) - 1)[columns]
    return columns
