"""Where one new sequence goes, by itself: a search of the profile, then rounds that refine it."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.batch import Batch
from mealign.engine.long.anchors import find_anchors
from mealign.engine.long.corridor import Corridor
from mealign.engine.memory import Budget
from mealign.msa.adding.by_rows import ROWS, by_rows, codes_of_row
from mealign.msa.hmm import passes
from mealign.msa.hmm.passes import UNKNOWN_BASE, UNMATCHED, Cells, Weights
from mealign.msa.hmm.search import log_odds_of, search_weights, weights_for
from mealign.msa.hmm.weights import (
    GAP,
    MISSING,
    Columns,
    Constants,
    expected_bases,
    identities,
)
from mealign.msa.method import Method
from mealign.msa.screen.comparisons import likeness, turned
from mealign.msa.screen.verdicts import SHORTEST_FLANK
from mealign.structure.fold.grammar import WHOLE

# `bench/choose_adding.py` chose these two on training families.
REFINE = Constants(
    rows=6.5,
    focus=4.18,
    base_prior=3.69,
    gap_prior=0.397,
    transitions=0.0975,
    deletion=0.111,
    insertion=0.0117,
    near_gaps=8.0,
    in_helix=2.29,
    resume=0.304,
    extend=0.96,
    mispair=0.135,
    of_bases=0.625,
    of_gaps=1.0,
    of_pairing=1.0,
    match=1.69,
)
WITH_ROWS = Constants(
    rows=7.45,
    focus=3.4,
    base_prior=4.8,
    gap_prior=0.0744,
    transitions=0.148,
    deletion=0.026,
    insertion=0.00105,
    near_gaps=8.0,
    in_helix=8.4,
    resume=0.56,
    extend=0.78,
    mispair=0.08,
    of_bases=0.6,
    of_gaps=0.6,
    of_pairing=0.406,
    match=1.72,
    of_evidence=0.13,
    evidence_floor=0.032,
)
CUTOFF, BONUS = 0.3, 0.05  # as in `passes.most_accurate`
RELATED, TURN = 2.0, 3.0  # log odds: for a member, and by which the other strand must fit better
ROUNDS = 2
_DOUBTFUL = 0.03  # a short sequence with more doubt than this is also aligned to single rows
_SMALL = 100_000  # cells that are cheaper to fill than to search for anchors
_MARGIN, _GAP, _AT_EDGE = 12, 0.1, 0.01  # as in `engine.long.opening`
_RELATIVE = 10.0  # log odds against one row, which chance does not reach among some hundreds
_UNSURE = 0.5
_SHORTEST_PART = 12  # residues; chance matches as many, so that they show no flanks
_MANY_ANCHORS = 40
_LIKELY, _LIKELY_MARGIN = 1e-4, 4  # the cells that later rounds keep to
_MOST_CELLS = 3 * 10**7  # a sequence that needs more has next to no anchors
_BYTES_A_CELL = 20


class Placement(NamedTuple):
    """Of a sequence on one strand. Flanks are unmatched, and have no confidence."""

    columns: Integers  # for each residue, or `UNMATCHED`
    confidence: Floats
    start: int
    end: int


class Verdict(NamedTuple):
    is_reversed: bool
    is_related: bool
    fits_as_given: bool
    log_odds: float
    placement: Placement  # on the strand that fits


class Search(NamedTuple):
    log_odds: float
    cells: Cells | None  # none if there would be too many


class Placer:
    """Any number of threads may use one at once."""

    def __init__(self, columns: Columns, method: Method) -> None:
        self.columns, self.method, self.budget = columns, method, Budget(method.limit)
        states, weights = columns.states, columns.row_weights
        self.width = states.shape[1]
        self.filled = (states < GAP).sum(axis=0) / (states != MISSING).sum(axis=0)
        self._search = search_weights(columns, weights)
        self._chances = self._search.odds[:, :UNKNOWN_BASE] * columns.background
        self._usual = np.flatnonzero(self.filled >= min(0.5, self.filled.max()))
        self._consensus = self._chances[self._usual].argmax(axis=1).astype(np.uint8)

    def screen(self, x: Codes) -> Verdict:
        other = turned(x)
        anchors = self._anchors(x)
        given, opposite = self._searched(x, anchors), Search(-np.inf, None)
        if np.count_nonzero(anchors) < max(_MANY_ANCHORS, len(x) // 4):
            opposite = self._searched(other, self._anchors(other))
        is_reversed = bool(
            opposite.log_odds > max(given.log_odds + max(TURN, given.log_odds / 5), TURN)
        )
        best = opposite if is_reversed else given
        placement = self._placed(other if is_reversed else x, best)
        is_related = (
            bool(best.log_odds > RELATED) or len(x) < SHORTEST_FLANK or self._has_relative(x)
        )
        return Verdict(
            is_reversed, is_related, given.log_odds > RELATED + TURN, best.log_odds, placement
        )

    def _has_relative(self, x: Codes) -> bool:
        """A diverse family's profile can miss a sequence that is close to one of its rows."""
        if len(x) * self.width > _SMALL:
            return False
        sequences = Sequences.of([x, *(codes_of_row(row) for row in self.columns.states)])
        pairs = np.stack(
            [np.zeros(len(self.columns.states), np.int64), np.arange(1, len(sequences.spans))],
            axis=1,
        )
        return bool(likeness(Batch.among(sequences, pairs), self.budget)[0].max() > _RELATIVE)

    def as_given(self, x: Codes) -> Placement:
        return self._placed(x, self._searched(x, self._anchors(x)))

    def refined(
        self,
        x: Codes,
        cells: Cells,
        posterior: Floats,
        by: Constants,
        evidence: Floats | None = None,
    ) -> tuple[Weights, Floats]:
        """One round. `posterior` is the last one's, as `expected_bases`."""
        first, stop = int(cells.low[0]), int(cells.low[-1] + cells.start[-1] - cells.start[-2])
        identity = identities(self.columns.states, posterior, first, stop)
        of_rows = self.columns.row_weights * np.exp(by.focus * (identity - identity.max()))
        weights = weights_for(self.columns, by, of_rows / of_rows.sum(), posterior, first, stop)
        if evidence is not None:
            factors = (evidence.ravel() + by.evidence_floor) ** by.of_evidence
            weights = weights._replace(evidence=factors.astype(np.float32))
        found = np.empty(cells.start[-1])
        passes.sum_paths(x, weights, cells, found)
        return weights, found

    def evidence_of_rows(self, x: Codes, expected: Floats) -> Floats:
        nearest = np.argsort(
            -identities(self.columns.states, expected, 0, self.width), kind="stable"
        )
        return by_rows(self.method.model, self.columns, nearest[:ROWS], x, self.budget)

    def first_rounds(
        self, x: Codes, cells: Cells, posterior: Floats
    ) -> tuple[Cells, Weights, Floats]:
        """From the search's posterior to that of the last round that needs no single rows."""
        expected = expected_bases(x, posterior, cells, self.width)
        if not self.method.exact and len(x) * self.width > _SMALL:
            cells = Cells.between(
                *passes.likely_cells(posterior, cells, _LIKELY, _LIKELY_MARGIN)[:2]
            )
        for _ in range(ROUNDS):
            weights, posterior = self.refined(x, cells, expected, REFINE)
            expected = expected_bases(x, posterior, cells, self.width)
        return cells, weights, posterior

    def whole(self, x: Codes) -> Cells:
        return Cells.whole(len(x), self.width)

    def _placed(self, x: Codes, search: Search) -> Placement:
        columns, confidence = np.full(len(x), UNMATCHED), np.zeros(len(x))
        if search.cells is None or (search.log_odds < RELATED and self.width > WHOLE):
            return Placement(columns, confidence, 0, len(x))
        cells, posterior = self.first_posterior(x, search.cells)
        suspected = _without_flanks(
            passes.most_accurate(x, posterior, cells, self.filled, CUTOFF, BONUS)
        )
        cells, weights, posterior = self.first_rounds(x, cells, posterior)
        start, end = self._flanks(x, cells, posterior, *suspected)
        core, total = x[start:end], posterior.sum()
        is_short = max(len(core), len(self._usual)) <= WHOLE
        if is_short and total - posterior @ posterior > _DOUBTFUL * total:
            expected, cells = expected_bases(x, posterior, cells, self.width), self.whole(core)
            weights, posterior = self.refined(
                core, cells, expected, WITH_ROWS, self.evidence_of_rows(core, expected)
            )
            x, first = core, start
        else:
            first = 0
        part = slice(first, first + len(x))
        columns[part] = self._decoded(x, cells, weights, posterior, self.method.decoder)
        confidence[part] = passes.confidence_at(posterior, cells, columns[part], self.filled)
        columns[:start], columns[end:], confidence[:start], confidence[end:] = (
            UNMATCHED,
            UNMATCHED,
            0,
            0,
        )
        return Placement(columns, confidence, start, end)

    def _flanks(
        self, x: Codes, cells: Cells, posterior: Floats, start: int, end: int
    ) -> tuple[int, int]:
        """The rounds are keener to match than the search. What it left stays a flank if they are
        unsure of it."""
        columns = passes.most_accurate(x, posterior, cells, self.filled, CUTOFF, BONUS)
        sure = passes.confidence_at(posterior, cells, columns, self.filled) * (columns != UNMATCHED)
        first, stop = _without_flanks(columns)
        if first < start < stop and sure[first:start].mean() < _UNSURE:
            first = start
        if first < end < stop and sure[end:stop].mean() < _UNSURE:
            stop = end
        return (first, stop) if stop - first >= _SHORTEST_PART else (0, len(x))

    def _decoded(
        self, x: Codes, cells: Cells, weights: Weights, posterior: Floats, decoder: str
    ) -> Integers:
        if decoder == "viterbi":
            return passes.best_path(x, weights, cells)
        if self.method.gamma is None:
            return passes.most_accurate(x, posterior, cells, self.filled, CUTOFF, BONUS)
        return passes.most_accurate(x, posterior, cells, self.filled, 1.0 - self.method.gamma, 0.0)

    def _anchors(self, x: Codes) -> Integers:
        if self.method.exact or len(x) * self.width <= _SMALL:
            return np.zeros(len(x) + 1, np.int64)
        return find_anchors(x, self._consensus, _GAP, 0.0)

    def _searched(self, x: Codes, anchors: Integers) -> Search:
        cells = self._corridor(x, anchors) if anchors.any() else self.whole(x)
        if self.method.exact:
            self._require(x, cells)
        elif cells.start[-1] > _MOST_CELLS:
            return Search(-np.inf, None)
        return Search(log_odds_of(x, self.columns, self._search, cells), cells)

    def _corridor(self, x: Codes, anchors: Integers) -> Cells:
        low, high = (
            side[1:] for side in Corridor.through(anchors, anchors, len(self._usual), _MARGIN)
        )
        # Beyond the outermost anchors, a read is taken to lie at most this far off.
        rows = np.flatnonzero(anchors)[[0, -1]]
        reach = (3 * rows[0] + 60, 3 * (len(x) - rows[1]) + 60)
        low, high = (
            np.maximum(low, anchors[rows[0]] - reach[0]),
            np.minimum(high, anchors[rows[1]] + reach[1]),
        )
        places = np.concatenate([[0], self._usual, [self.width - 1]])
        return Cells.between(places[np.maximum(low - 1, 0)], places[high + 1])

    def first_posterior(self, x: Codes, cells: Cells) -> tuple[Cells, Floats]:
        """In the whole table, if the posterior comes to the edge of the corridor."""
        self._require(x, cells)
        posterior = np.empty(cells.start[-1])
        passes.sum_paths(x, self._search, cells, posterior)
        if cells.start[-1] == len(x) * self.width:
            return cells, posterior
        if passes.likely_cells(posterior, cells, _AT_EDGE, _LIKELY_MARGIN)[2] < _AT_EDGE:
            return cells, posterior
        return self.first_posterior(x, self._opened(cells))

    def _opened(self, cells: Cells) -> Cells:
        widths = np.diff(cells.start)
        margin = 2 * int(np.median(widths))
        low, high = Corridor(cells.low, cells.low + widths - 1).widened(margin, self.width - 1)
        return Cells.between(low, high)

    def _require(self, x: Codes, cells: Cells) -> None:
        size = _BYTES_A_CELL * int(cells.start[-1]) * self.method.threads
        self.budget.require(size, f"placing {len(x):,} residues in {self.width:,} columns")


def _without_flanks(columns: Integers) -> tuple[int, int]:
    """A few residues beyond the first or the last match are an insertion, and no flank."""
    matched = np.flatnonzero(columns != UNMATCHED)
    if not len(matched):
        return 0, len(columns)
    start, end = int(matched[0]), int(matched[-1]) + 1
    if len(columns) - end < SHORTEST_FLANK:
        end = len(columns)
    return start if start >= SHORTEST_FLANK else 0, end
