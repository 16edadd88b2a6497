"""Some pairs of a family compared on both strands, and the strongest links among them."""

import heapq
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes, reverse_complement
from mealign.arrays import Floats, Integers, Sequences, grouped
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.engine.threads import in_parts
from mealign.homology import SMALL, corridor_of, local_sums, log_chance

SHARED = 5.0  # log odds from which a pair's shared stretch is believed
_MOST_CELLS = 10**8  # a pair that needs more has next to no anchors, and counts as unrelated
_SETTLED, _FAR_LONGER = 50.0, 2  # log odds, and a factor of cells
_BYTES_A_CELL = 10
_COMPLEMENTS = RNA.encode(reverse_complement(RNA.symbols))[::-1]


class Comparisons(NamedTuple):
    """The second axis is y's strand: as it is, or reversed. Stretches count along that strand."""

    pairs: Integers  # (pairs, 2)
    log_odds: Floats  # (pairs, 2)
    stretches: Integers  # (pairs, 2, 2, 2): as in `Likeness`

    @classmethod
    def of(
        cls, sequences: Sequences, pairs: Integers, threads: int, budget: Budget
    ) -> "Comparisons":
        count = len(sequences.spans)
        starts, lengths = sequences.spans.T
        mirrored = np.stack([2 * len(sequences.codes) - starts - lengths, lengths], axis=1)
        codes = np.concatenate([sequences.codes, turned(sequences.codes)])
        both = Sequences(codes, np.concatenate([sequences.spans, mirrored]))
        batch = Batch.among(both, np.stack([pairs, pairs + np.array([0, count])], axis=1))
        log_odds, stretches = np.zeros(len(batch)), np.zeros((len(batch), 2, 2), np.int64)

        def compare(some: Integers) -> None:
            places = (2 * some[:, None] + (0, 1)).ravel()
            log_odds[places], stretches[places] = likeness(batch.some(places), budget, strands=2)

        if threads == 1 or batch.lengths.prod(axis=1).sum() < 10 * SMALL:
            compare(np.arange(len(pairs)))
        else:
            in_parts(Batch.among(both, pairs), compare, threads)
        return cls(pairs, log_odds.reshape(-1, 2), stretches.reshape(-1, 2, 2, 2))

    def joined(self, other: "Comparisons") -> "Comparisons":
        parts: list[Any] = [np.concatenate(both) for both in zip(self, other, strict=True)]
        return Comparisons(*parts)


class Graph(NamedTuple):
    """The comparisons, once each sequence is on the family's strand."""

    pairs: Integers
    log_odds: Floats
    beyond: Integers  # (pairs, 2, 2): the residues of x and of y before and after the stretch
    has_stretch: np.ndarray


def turned(codes: Codes) -> Codes:
    """The reverse complement."""
    return _COMPLEMENTS[codes[::-1]]


def likeness(batch: Batch, budget: Budget, strands: int = 1) -> tuple[Floats, Integers]:
    """Each pair's log odds and stretches. Those stay zeros where memory is short.

    So many `strands` of a pair follow each other. Once one strand of a long pair has settled the
    matter, another is passed over if its anchors are so few that it would take far longer.
    """
    cells = batch.lengths.prod(axis=1)
    log_odds, stretches = np.zeros(len(batch)), np.zeros((len(batch), 2, 2), np.int64)
    is_small = cells <= min(SMALL, budget.limit // (2 * _BYTES_A_CELL))
    if is_small.any():
        with budget.reserved(_BYTES_A_CELL * int(cells[is_small].max())):
            found = local_sums()(batch.some(np.flatnonzero(is_small)), SHARED - 2)
        log_odds[is_small], stretches[is_small] = found
    for places in np.flatnonzero(~is_small).reshape(-1, strands, 1):
        ways = [(corridor_of(batch.some(place)), place) for place in places]
        most_cells = _MOST_CELLS
        for corridor, place in sorted(ways, key=lambda way: way[0].cells):
            if corridor.cells > most_cells:
                break
            size = _BYTES_A_CELL * (corridor.cells + 32 * len(corridor.low))
            fits = size <= budget.limit
            with budget.reserved(size * fits):
                found = local_sums()(batch.some(place), SHARED if fits else np.inf, corridor)
            log_odds[place], stretches[place] = found
            if found.log_odds[0] > _SETTLED:
                most_cells = min(most_cells, _FAR_LONGER * corridor.cells)
    return log_odds - log_chance(batch.lengths), stretches


def strongest_tree(pairs: Integers, weights: Floats, count: int) -> Iterator[tuple[int, int, int]]:
    """Prim's maximum spanning tree, as (pair, parent, child); each parent comes before."""
    start, order = grouped(pairs.ravel(), count)
    ends, costs, bounds, roles = (
        pairs.ravel().tolist(),
        (-weights).tolist(),
        start.tolist(),
        order.tolist(),
    )
    is_reached = [False] * count
    for root in range(count):
        waiting = [(0.0, -1, root)]
        while waiting:
            _, role, child = heapq.heappop(waiting)
            if is_reached[child]:
                continue
            is_reached[child] = True
            if role >= 0:
                yield role // 2, ends[role], child
            for onward in roles[bounds[child] : bounds[child + 1]]:
                if not is_reached[ends[onward ^ 1]]:
                    heapq.heappush(waiting, (costs[onward // 2], onward, ends[onward ^ 1]))
