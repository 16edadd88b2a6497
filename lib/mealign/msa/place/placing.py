"""Where each new sequence goes in a profile, by itself.

Its anchors, or else a first pass, tell which rows it is like. A pass through a profile of those
gives its posterior, and one that is left in doubt gets another. MEA then chooses its columns.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Singles, Truths
from mealign.engine.jit import entry, inner
from mealign.msa.cells import Cells
from mealign.msa.frames import Frames
from mealign.msa.mea import NO_FRAMES, Costs, Side, best_join, costs_for
from mealign.msa.method import Method
from mealign.msa.place.focus import Focus, Guess, focused
from mealign.msa.profile.anchors import (
    NO_COLUMN,
    Room,
    anchors_of,
    cells_round,
    no_columns,
    window_of,
)
from mealign.msa.profile.batches import in_batches, room_for
from mealign.msa.profile.columns import Columns
from mealign.msa.profile.passes import Table, expected_letters, forward, ones, posterior
from mealign.msa.profile.viterbi import best_path
from mealign.msa.profile.weights import Constants, Weights, weights_of_all, within
from mealign.unknown_runs import is_in_run

# `bench/choose_family.py` chose these.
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
    ),
    sharpness=4.18,
)
_ALL_ROWS = Constants(rows=5.0, base_prior=2.5, extend=0.8)  # it need only find the nearest rows
DOUBTFUL = 0.03  # the share of a sequence's matches that two draws would not have in common
_SURE = 0.95  # the posterior of a match that anchors the next pass


class Placed(NamedTuple):
    columns: Integers  # for each residue: the profile's column, or `NO_COLUMN`
    confidence: Singles
    doubt: Floats  # for each sequence


class Settings(NamedTuple):
    all_rows: Weights
    nearest_rows: Focus
    costs: Costs
    phases: Integers  # of the profile's columns, or `NO_FRAMES`
    is_viterbi: bool
    room: Room


class Placer:
    """Any number of threads may use one at once."""

    def __init__(self, columns: Columns, method: Method, frames: Frames | None) -> None:
        self.columns, self.method = columns, method
        self.settings = Settings(
            weights_of_all(columns, _ALL_ROWS),
            NEAREST_ROWS,
            costs_for(method),
            frames.phases[columns.places] if frames else NO_FRAMES,
            method.decoder == "viterbi",
            room_for(method),
        )

    def place(self, each: list[Codes]) -> Placed:
        sequences, alphabet = Sequences.of(each), self.method.alphabet
        size = len(sequences.codes)
        is_run_of_n = np.concatenate([is_in_run(codes, alphabet) for codes in each])
        placed = Placed(np.full(size, NO_COLUMN), np.zeros(size, np.float32), np.zeros(len(each)))

        def kernel(rows: Integers) -> int:
            return _place_rows(sequences, rows, is_run_of_n, self.columns, self.settings, placed)

        in_batches(sequences, kernel, self.method, "placing")
        return placed


@entry
def _place_rows(
    sequences: Sequences,
    rows: Integers,
    is_run_of_n: Truths,
    columns: Columns,
    settings: Settings,
    placed: Placed,
) -> int:
    room = settings.room
    for row in rows:
        start, stop = sequences.spans[row, 0], sequences.spans[row, 0] + sequences.spans[row, 1]
        x = sequences.codes[start:stop]
        anchors, score = anchors_of(x, columns, room)
        cells = cells_round(anchors, columns.position)
        if not score and cells.start[-1] > room.unanchored:
            continue
        if cells.start[-1] > room.most:
            return cells.start[-1]
        table, p = _passes(x, anchors, cells, columns, settings)
        found, confidence = placed.columns[start:stop], placed.confidence[start:stop]
        decode(table, p, np.zeros(0), is_run_of_n[start:stop], columns, settings, found, confidence)
        placed.doubt[row] = _doubt(p)
    return 0


@inner
def decode(
    table: Table,
    p: Floats,
    by_cell: Floats,
    is_run_of_n: Truths,
    columns: Columns,
    settings: Settings,
    found: Integers,
    confidence: Singles,
) -> None:
    """Fills the last two, for each residue. `by_cell` is as in `best_path`."""
    if settings.is_viterbi:
        path = best_path(table, by_cell)
    else:
        path = _most_accurate(table.cells, p, is_run_of_n, columns, settings)
    for i in range(len(path)):
        found[i], confidence[i] = path[i], _confidence(table.cells, p, i, path[i], columns.filled)


@inner
def _passes(
    x: Codes, anchors: Integers, cells: Cells, columns: Columns, settings: Settings
) -> tuple[Table, Floats]:
    """The last pass's table and posterior."""
    guess, anchored = _guess_from_anchors(x, anchors, cells, len(columns.background))
    same = ones(len(columns.meanings))
    passes_with_focus = 0
    while True:
        first, stop = window_of(cells)
        if anchored < len(x) / 2 and not guess.knows_gaps:
            weights = within(settings.all_rows, first, stop)
        else:
            weights = focused(x, columns, guess, settings.nearest_rows, first, stop)
            passes_with_focus += 1
        table = Table(x, cells, weights, same)
        p = posterior(table, forward(table))
        if passes_with_focus == 2 or (passes_with_focus == 1 and _doubt(p) < DOUBTFUL):
            return table, p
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
    expected, count = np.zeros((stop - first, letters + 1)), 0
    for i in range(len(x)):
        if first <= anchors[i] < stop:
            expected[anchors[i] - first, x[i]] = 1
            count += 1
    return Guess(first, expected, np.bool_(False)), count


@inner
def _doubt(p: Floats) -> float:
    total, squares = 1e-9, 0.0
    for value in p:
        total, squares = total + value, squares + value * value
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
    cells: Cells, p: Floats, is_run_of_n: Truths, columns: Columns, settings: Settings
) -> Integers:
    """A match is worth its posterior less the cutoff, for each row that fills the column."""
    (first, stop), n, costs = window_of(cells), len(cells.low), settings.costs
    gains, low = np.zeros(len(p), np.float32), np.zeros(n, np.int64)
    for i in range(n):
        low[i], origin = cells.low[i] - first, cells.start[i] - cells.low[i]
        if not is_run_of_n[i]:
            for cell in range(cells.start[i], cells.start[i + 1]):
                here, column = np.uint64(cell), np.uint64(cell - origin)
                gains[here] = columns.filled[column] * (p[here] - costs.cutoff)
    own = Side(ones(n), ones(n + 1))
    own.spanning[0] = own.spanning[n] = 0
    profile = Side(columns.filled[first:stop], columns.side.spanning[first : stop + 1])
    phases = settings.phases[first:stop]
    of_own, of_profile = best_join(gains, Cells(low, cells.start), own, profile, costs, phases)
    found, c = no_columns(n), 0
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
        return p[origin + column]
    partnered = 0.0
    for cell in range(cells.start[i], cells.start[i + 1]):
        partnered += p[cell] * filled[cell - origin]
    return max(1 - partnered, 0.0)
