"""The evidence for each possible match of some pairs: features and network in one vector kernel."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mealign.arrays import Integers, Sequences, Singles
from mealign.engine.band.values import EVIDENCE_LIMIT, Band
from mealign.engine.cells import Cells
from mealign.engine.jit import entry
from mealign.engine.vector.code import Array, Code, Variable, address_of, call
from mealign.engine.vector.values import F32, I32, I64, LANES, Value, log2
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.by_residue import codes_of
from mealign.structure.match.consistency import add_consistency
from mealign.structure.match.features import CELL_TRACKS, FEATURES, RESIDUE_TRACKS
from mealign.structure.match.network import TOGETHER, Network
from mealign.structure.match.repeats import level_repeats
from mealign.structure.match.tracks import (
    CONSISTENCY,
    FIRST_CONSISTENCY,
    FIRST_POSTERIOR,
    PAD,
    POSTERIOR,
    add_pair_tracks,
    sequence_tracks,
)

BYTES_PER_CELL = 4 * (len(CELL_TRACKS) + 8)  # of one pair at a time; `add_consistency` takes eight
BYTES_PER_RESIDUE = 4 * (len(RESIDUE_TRACKS) + 8)


class Progress(NamedTuple):
    """Some pairs, between two rounds."""

    sequences: Sequences
    pairs: Integers  # (pairs, 2): which sequences
    first_folds: Folds
    folds: Folds
    first_posteriors: Singles  # at the cells of `posteriors`; 0 where a match is ruled out
    posteriors: Band


def evidence_for(network: Network, progress: Progress, cutoff: float) -> Band:
    """A match whose first posterior was under `cutoff` gets the least evidence."""
    values = _run(network, progress, cutoff, keep_features=False)[0]
    first_band = progress.posteriors._replace(values=progress.first_posteriors)
    level_repeats(progress.sequences, progress.pairs, first_band, values)
    return progress.posteriors._replace(values=values)


def evidence_and_features(
    network: Network, progress: Progress, cutoff: float
) -> tuple[Singles, Singles]:
    """`progress` must be that of one pair. The features are (features, cells)."""
    values, features = _run(network, progress, cutoff, keep_features=True)
    return values, features[:, : len(values)]


def _run(
    network: Network, progress: Progress, cutoff: float, keep_features: bool
) -> tuple[Singles, Singles]:
    kernel = address_of(_kernel, network.features, network.shape, keep_features)
    cells = len(progress.posteriors.values)
    kept_cells = cells + LANES if keep_features else 0
    kept = np.empty((len(network.features), kept_cells), np.float32)
    work = np.empty((len(network.features) + sum(network.shape)) * LANES, np.float32)
    cutoffs = np.array([cutoff], np.float32)  # a kernel takes only integers and arrays
    values = np.empty(cells + LANES, np.float32)
    with_first_folds = network.reads_first_folds
    _each_pair(kernel, cutoffs, network.packed, with_first_folds, progress, work, values, kept)
    return values[:cells], kept


@entry
def _each_pair(
    kernel: int,
    cutoff: Singles,
    weights: Singles,
    with_first_folds: bool,
    progress: Progress,
    work: Singles,
    values: Singles,
    kept: Singles,
) -> None:
    sequences, pairs, first_folds, folds, first_posteriors, band = progress
    for pair in range(len(pairs)):
        x_index = pairs[pair, 0]
        y_index = pairs[pair, 1]
        x = codes_of(sequences, x_index)
        y = codes_of(sequences, y_index)

        first_row = band.rows[pair]
        stop_row = band.rows[pair + 1]
        first = band.cells.start[first_row]
        size = band.cells.start[stop_row] - first
        cells = Cells(band.cells.low[first_row:stop_row], np.zeros(len(x) + 1, np.int64))
        for row in range(len(x) + 1):
            cells.start[row] = band.cells.start[first_row + row] - first

        cell_tracks = np.zeros((len(CELL_TRACKS), size + 2 * PAD), np.float32)
        for cell in range(size):
            cell_tracks[POSTERIOR, PAD + cell] = band.values[np.uint64(first + cell)]
            cell_tracks[FIRST_POSTERIOR, PAD + cell] = first_posteriors[np.uint64(first + cell)]
        for is_first in range(1 + with_first_folds):
            folds_read = first_folds if is_first else folds
            first_track = FIRST_CONSISTENCY if is_first else CONSISTENCY
            add_consistency(folds_read, x_index, y_index, x, y, cells, cell_tracks, first_track)

        # The cells under the cutoff are cleared, or the band's shape would tell x from y.
        for cell in range(PAD, PAD + size):
            if cell_tracks[FIRST_POSTERIOR, cell] < cutoff[0]:
                for track in range(len(CELL_TRACKS)):
                    cell_tracks[track, cell] = 0

        x_tracks = sequence_tracks(x, folds, first_folds, x_index)
        y_tracks = sequence_tracks(y, folds, first_folds, y_index)
        add_pair_tracks(folds, x_index, y_index, cells, cell_tracks, x_tracks, y_tracks)

        arguments = (
            len(x),
            cells.low,
            cells.start,
            x_tracks,
            x_tracks.shape[1],
            y_tracks,
            y_tracks.shape[1],
            cell_tracks,
            cell_tracks.shape[1],
            cutoff,
            weights,
            work,
            values[first:],
            kept,
            kept.shape[1],
        )
        call(kernel, arguments)


class _VectorView:
    """A `features.View` of row i, from column j on.

    Arguments: n, the rows' `low` and `start`, and the tracks of x, of y and of the cells, each
    with the length of one.
    """

    def __init__(self, code: Code) -> None:
        self.code = code
        self.n = code.integer()
        self.low = code.array(I64)
        self.start = code.array(I64)
        self._x = code.array(F32), code.integer()
        self._y = code.array(F32), code.integer()
        self._cells = code.array(F32), code.integer()
        self.i = self.j = self.n  # until the kernel's loops set them

    def x(self, track: str, along: int = 0) -> Value:
        tracks, length = self._x
        first = length * RESIDUE_TRACKS.index(track)
        return tracks.scalar(first + self.i + (PAD + along)).spread()

    def y(self, track: str, along: int = 0) -> Value:
        tracks, length = self._y
        first = length * RESIDUE_TRACKS.index(track)
        return tracks.at(first + self.j + (PAD + along))

    def cell(self, track: str, along: int = 0) -> Value:
        cell_tracks, length = self._cells
        row = (self.i + along).max(0).min(self.n - 1)
        start = self.start.scalar(row)
        row_exists = row.equals(self.i + along)
        width = row_exists.choose(self.start.scalar(row + 1) - start, 0)
        place = (self.j + along - self.low.scalar(row)).max(-LANES).min(width)
        values = cell_tracks.at(length * CELL_TRACKS.index(track) + start + place + PAD)
        if not along:
            return values

        places = self.code.lane_numbers() + place.to(I32)
        is_in_band = (places >= 0) & (places < width.to(I32))
        return is_in_band.choose(values, 0.0)

    def sqrt(self, value: Value) -> Value:
        return value.intrinsic("sqrt")

    def log2(self, value: Value) -> Value:
        return log2(value)


def _kernel(
    code: Code, features: tuple[str, ...], shape: tuple[int, ...], keep_features: bool
) -> None:
    """After a view's arguments: (cutoff,), `Network.packed`, work space, the evidence to fill, and
    with `keep_features` the features to fill and the length of one. A row's last vector runs on
    into the next row, which is written later."""
    view = _VectorView(code)
    cutoff = code.array(F32).scalar(0)
    weights = code.array(F32)
    work = code.array(F32)
    evidence = code.array(F32)
    kept = code.array(F32)
    length = code.integer()

    with code.loop(view.n) as view.i:
        first = view.start.scalar(view.i)
        low = view.low.scalar(view.i)
        with code.between(first, view.start.scalar(view.i + 1), LANES) as cell:
            view.j = low + cell - first
            is_possible = view.cell("first_posterior") >= cutoff
            output = Variable(code.constant(F32, 0.0))
            with code.when(is_possible.any(), is_rare=False):
                for k, name in enumerate(features):
                    value = FEATURES[name](view, 0)
                    work[k] = value
                    if keep_features:
                        kept.set_at(length * k + cell, value)
                sizes = (len(features), *shape)
                output.set(_forward(code, weights, work, sizes, view.n))
            evidence.set_at(cell, is_possible.choose(output.value, -EVIDENCE_LIMIT))


def _forward(
    code: Code, weights: Array, work: Array, sizes: tuple[int, ...], any_integer: Value
) -> Value:
    """The network's output. `work` holds the features, and gets each layer's units after them.

    `any_integer` only lends its type to the loops' counts.
    """

    def weighted_sum(count: int) -> Value:
        sums = [code.constant(F32, 0.0)] * 4
        for k in range(count):
            sums[k % 4] = work[k].times_plus(weights.scalar(k), sums[k % 4])
        return (sums[0] + sums[1]) + (sums[2] + sums[3])

    total = weighted_sum(sizes[0])
    weights = weights.offset(sizes[0])
    for inputs, units in pairwise(sizes):
        with code.loop(any_integer.like(units // TOGETHER)) as group:
            sums = [Variable(code.constant(F32, 0.0)) for _ in range(TOGETHER)]
            with code.loop(any_integer.like(inputs)) as k:
                input_weights = weights.offset((group * inputs + k) * TOGETHER)
                for unit, so_far in enumerate(sums):
                    so_far.set(work[k].times_plus(input_weights.scalar(unit), so_far.value))
            for unit, so_far in enumerate(sums):
                work[group * TOGETHER + (inputs + unit)] = so_far.value.max(0.0)
        work = work.offset(inputs * LANES)
        weights = weights.offset(inputs * units)
    return total + weighted_sum(sizes[-1])
