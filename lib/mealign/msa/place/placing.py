"""Where each new sequence goes in a profile, by itself.

Its anchors, or else a first pass, tell which rows it is like. It takes its rates from the
nearest, as a pair of the backbone does. A pass through a profile of those rows gives its posterior,
and one that is left in doubt gets another. MEA then chooses its columns.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Singles, Truths
from mealign.auto.levels import LEVELS, TRAINED, level_of, rates_at
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.model.rates import LONG_GAP, Rates
from mealign.msa.mea import Costs, Side, best_join, costs_for
from mealign.msa.method import Method
from mealign.msa.place.focus import Focus, Guess, focused, identities
from mealign.msa.place.nearest_row import residues_of_row, slide_along_row
from mealign.msa.profile.anchors import (
    NO_COLUMN,
    Room,
    cells_round,
    chains_of,
    no_columns,
    window_of,
)
from mealign.msa.profile.batches import in_batches, room_for
from mealign.msa.profile.columns import Columns
from mealign.msa.profile.passes import Table, expected_letters, forward, ones, posterior
from mealign.msa.profile.viterbi import best_path
from mealign.msa.profile.weights import Constants, Lengths, Weights, weights_of_all, within

# `tools/choose_family.py` chose these.
NEAREST_ROWS = Focus(
    Constants(
        rows=6.5,
        base_prior=3.69,
        gap_prior=0.397,
        transitions=0.156,
        deletion=0.178,
        insertion=0.0135,
        near_gaps=5.0,
        in_helix=2.29,
        resume=0.19,
        extend=0.96,
        mispair=0.135,
        of_bases=0.625,
        of_pairing=1.15,
        match=1.69,
        lengths=Lengths(long=LONG_GAP),
    ),
    sharpness=4.18,
)
# It need only find the nearest rows.
_ALL_ROWS = Constants(rows=5.0, base_prior=2.5, extend=0.8, lengths=Lengths(long=LONG_GAP))
_SHARPNESS = 12.0  # under own rates, which expect few differences
DOUBTFUL = 0.03  # the share of a sequence's matches that two draws would not have in common
_POSSIBLE = 1e-4  # a posterior; within unrelated stretches it is far lower
_SURE = 0.95  # the posterior of a match that anchors the next pass


class Placed(NamedTuple):
    columns: Integers  # for each residue: the profile's column, or `NO_COLUMN`
    confidence: Singles
    doubt: Floats  # for each sequence
    levels: Integers  # likewise


class Level(NamedTuple):
    """How the rows of one level are placed."""

    focus: Focus
    costs: Costs
    slides_gaps: bool


class Settings(NamedTuple):
    all_rows: Weights
    levels: tuple[Level, ...]  # from `TRAINED` up
    is_auto: bool
    is_structural: bool
    is_viterbi: bool
    room: Room


class _Pass(NamedTuple):
    table: Table
    log_total: float
    p: Floats
    nearest: int  # row
    level: int


class Placer:
    """Any number of threads may use one at once."""

    def __init__(self, columns: Columns, method: Method) -> None:
        self.columns = columns
        self.method = method
        self.settings = Settings(
            weights_of_all(columns, _ALL_ROWS),
            tuple(map(self._level, range(TRAINED, len(LEVELS)))),
            method.is_auto,
            method.is_structural,
            method.decoder == "viterbi",
            room_for(method),
        )

    def rates_at(self, level: int) -> Rates | None:
        """None where the trained constants serve."""
        if self.method.keeps_frames and not self.method.rates:
            return LEVELS[0].in_gene("+-")
        if level == 0 and not self.method.rates:
            return None  # it differs from them only by its long gaps, and here they have those
        return rates_at(level, self.method.rates)

    def _level(self, level: int) -> Level:
        rates = self.rates_at(level)
        gamma = self.method.gamma
        focus = Focus(Constants.of(rates), _SHARPNESS) if rates else NEAREST_ROWS
        return Level(focus, costs_for(gamma, rates), rates is not None and gamma is None)

    def place(self, each: list[Codes], given: Integers | None = None) -> Placed:
        """With the residues' `given` columns, it finds only their confidence."""
        kept = np.zeros(0, np.int64) if given is None else given
        sequences = Sequences.of(each)
        alphabet = self.method.alphabet
        size = len(sequences.codes)
        is_run_of_n = np.concatenate([is_in_run(codes, alphabet) for codes in each])
        by_residue = np.full(size, NO_COLUMN), np.zeros(size, np.float32)
        placed = Placed(*by_residue, np.zeros(len(each)), np.full(len(each), TRAINED))

        def kernel(rows: Integers) -> int:
            return _place_rows(
                sequences, rows, is_run_of_n, kept, self.columns, self.settings, placed
            )

        in_batches(sequences, kernel, self.method, "placing")
        return placed


@entry
def _place_rows(
    sequences: Sequences,
    rows: Integers,
    is_run_of_n: Truths,
    given: Integers,
    columns: Columns,
    settings: Settings,
    placed: Placed,
) -> int:
    room = settings.room
    for row in rows:
        start = sequences.spans[row, 0]
        stop = sequences.spans[row, 0] + sequences.spans[row, 1]
        x = sequences.codes[start:stop]
        found = []
        for anchors, score in chains_of(x, columns, room):
            cells = cells_round(anchors, columns.position)
            if not score and cells.start[-1] > room.unanchored:
                continue
            if cells.start[-1] > room.most:
                return cells.start[-1]
            found.append(_passes(x, anchors, cells, columns, settings))
        if not found:
            continue
        best, share = _likeliest(found)
        level = settings.levels[best.level - TRAINED]
        if len(given):
            path = given[start:stop]
        else:
            unknown = is_run_of_n[start:stop]
            no_factors = np.zeros(0)
            path = decode(best.table, best.p, no_factors, unknown, columns, settings, level.costs)
            if level.slides_gaps:
                slide_along_row(x, path, columns, best.nearest)
        into = placed.columns[start:stop], placed.confidence[start:stop]
        write_path(best.table.cells, best.p, path, columns.filled, share, *into)
        placed.doubt[row] = _doubt(best.p)
        placed.levels[row] = best.level
    return 0


@inner
def _likeliest(found: list[_Pass]) -> tuple[_Pass, float]:
    """Of a repeat's copies, and its share of them all."""
    best = found[0]
    for other in found:
        if other.log_total > best.log_total:
            best = other
    total = 0.0
    for other in found:
        total += math.exp(other.log_total - best.log_total)
    return best, 1 / total


@inner
def decode(
    table: Table,
    p: Floats,
    by_cell: Floats,
    is_run_of_n: Truths,
    columns: Columns,
    settings: Settings,
    costs: Costs,
) -> Integers:
    """Each residue's column. `by_cell` is as in `best_path`."""
    if settings.is_viterbi:
        return best_path(table, by_cell)
    return _most_accurate(table.cells, p, is_run_of_n, columns, costs)


@inner
def write_path(
    cells: Cells,
    p: Floats,
    path: Integers,
    filled: Floats,
    share: float,
    found: Integers,
    confidence: Singles,
) -> None:
    """Fills the last two, for each residue. `share` is the chance that the cells hold the path."""
    for i in range(len(path)):
        found[i] = path[i]
        confidence[i] = share * _confidence(cells, p, i, path[i], filled)


@inner
def _passes(
    x: Codes, anchors: Integers, cells: Cells, columns: Columns, settings: Settings
) -> _Pass:
    """The last one."""
    guess, anchored = _guess_from_anchors(x, anchors, cells, len(columns.background))
    same = ones(len(columns.meanings))
    passes_with_focus = nearest = 0
    level = TRAINED
    while True:
        first, stop = window_of(cells)
        if anchored < len(x) / 2 and not guess.knows_gaps:
            weights = within(settings.all_rows, first, stop)
        else:
            identity = identities(columns, guess)
            nearest = int(identity.argmax())
            if settings.is_auto:
                row = residues_of_row(columns, nearest, first, stop)
                level = level_of(x, row, settings.is_structural)
            focus = settings.levels[level - TRAINED].focus
            weights = focused(x, columns, guess, identity, focus, first, stop)
            passes_with_focus += 1
        table = Table(x, cells, weights, same)
        found = forward(table)
        p = posterior(table, found)
        if passes_with_focus == 2 or (passes_with_focus == 1 and _doubt(p) < DOUBTFUL):
            return _Pass(table, found.log_total, p, nearest, level)
        expected = expected_letters(x, cells, p, stop - first, len(columns.background))
        guess = Guess(first, expected, np.bool_(True))
        if len(x) * len(columns.position) > settings.room.whole:
            narrower = cells_round(_sure_matches(cells, p), columns.position)
            if narrower.start[-1] <= min(2 * cells.start[-1], settings.room.most):
                cells = narrower


@inner
def _guess_from_anchors(
    x: Codes, anchors: Integers, cells: Cells, letters: int
) -> tuple[Guess, int]:
    """Also how many there are."""
    first, stop = window_of(cells)
    expected = np.zeros((stop - first, letters + 1))
    count = 0
    for i in range(len(x)):
        if first <= anchors[i] < stop:
            expected[anchors[i] - first, x[i]] = 1
            count += 1
    return Guess(first, expected, np.bool_(False)), count


@inner
def _doubt(p: Floats) -> float:
    total = 1e-9
    squares = 0.0
    for value in p:
        total = total + value
        squares = squares + value * value
    return 1 - squares / total


@inner
def _sure_matches(cells: Cells, p: Floats) -> Integers:
    found = no_columns(len(cells.low))
    for i in range(len(cells.low)):
        for cell in range(cells.start[i], cells.start[i + 1]):
            if p[np.uint64(cell)] > _SURE:
                found[i] = cells.low[i] + cell - cells.start[i]
    return found


@inner
def _most_accurate(
    cells: Cells, p: Floats, is_run_of_n: Truths, columns: Columns, costs: Costs
) -> Integers:
    """A match is worth its posterior less the cutoff, for each row that fills the column."""
    first, stop = window_of(cells)
    n = len(cells.low)
    gains = np.zeros(len(p), np.float32)
    low = np.zeros(n, np.int64)
    for i in range(n):
        low[i] = cells.low[i] - first
        origin = cells.start[i] - cells.low[i]
        for cell in range(cells.start[i], cells.start[i + 1]):
            here = np.uint64(cell)
            column = np.uint64(cell - origin)
            if is_run_of_n[i]:
                gains[here] = costs.filling
            else:
                gains[here] = columns.filled[column] * (p[here] - costs.cutoff)
                gains[here] += costs.filling * (p[here] > _POSSIBLE)
    own = Side(ones(n), ones(n + 1))
    own.spanning[0] = own.spanning[n] = 0
    profile = Side(columns.filled[first:stop], columns.side.spanning[first : stop + 1])
    phases = columns.phases[first : stop if columns.has_genes else first]
    of_own, of_profile = best_join(gains, Cells(low, cells.start), own, profile, costs, phases)
    found = no_columns(n)
    c = 0
    for i in range(n):
        while c < stop - first - 1 and of_profile[c] < of_own[i]:
            c += 1
        if of_profile[c] == of_own[i]:
            found[i] = first + c
    return found


@inner
def _confidence(cells: Cells, p: Floats, i: int, column: int, filled: Floats) -> float:
    """A match's posterior; for an inserted residue, the expected share of rows with no partner."""
    origin = cells.start[i] - cells.low[i]
    if column != NO_COLUMN:
        is_inside = cells.start[i] <= origin + column < cells.start[i + 1]
        return p[origin + column] if is_inside else 0.0
    partnered = 0.0
    for cell in range(cells.start[i], cells.start[i + 1]):
        partnered += p[cell] * filled[cell - origin]
    return max(1 - partnered, 0.0)
