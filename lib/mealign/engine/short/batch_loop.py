"""The compiled loop over a batch: take a group of pairs, sweep it, and trace each back."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import int64
from numba.extending import intrinsic
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Integers, Singles, Words
from mealign.engine.band.copying import Collector, clear_evidence, collect, spread
from mealign.engine.band.values import Band
from mealign.engine.batch import (
    MOVES_END,
    MOVES_START,
    X_LENGTH,
    X_START,
    Y_LENGTH,
    Y_START,
    Paths,
)
from mealign.engine.jit import entry, inner
from mealign.engine.program import Tables
from mealign.engine.short.exactness import log_upper_bound, lower_bound, underflow_noise
from mealign.engine.traceback import (
    COLUMN,
    NEXT_STATE,
    PLACE,
    ROW,
    add_margins,
    best_state,
    read_confidence,
    trace_mea,
    trace_viterbi,
)
from mealign.engine.vector.code import call
from mealign.engine.vector.layout import Layout, fill_whole
from mealign.engine.vector.pair_lanes import TOP
from mealign.engine.vector.values import LANES, Masks

EVERY = -1  # in place of one decoding
# The slots of a step, which is one decoding: its place in `Paths`, the addresses of the kernels
# that change the basis and that decode (0 for none, and for Viterbi), and which window it takes.
DECODING, TRANSFORM, DECODE, WINDOW = range(4)
NOISE_ALLOWED = 2  # the slot of a weighting that follows its slope and offset
WHOLE_ROWS, SHARED_WINDOW = range(2)

Pairs = tuple[Codes, Integers, Integers, Integers]  # a batch's codes and spans, and its `Groups`
Weights = tuple[Singles, Singles, Tables]  # for sums, for Viterbi, and for its traceback


class Kernels(NamedTuple):
    """An address is 0 where that kernel is not needed."""

    backward: int
    forward: int
    viterbi: int
    extents: int
    window_cutoff: Singles  # (1,)
    steps: Integers  # (decodings, 4)
    weightings: Singles  # (decodings, 3)


class Work(NamedTuple):
    """One thread's arrays, in the kernels' layout."""

    x: Words
    y: Words
    row: Singles
    scales: Words  # each row's exponent in the backward sweep, and then in the forward one
    table: Singles  # the backward table, and then the posterior
    basis: Singles
    evidence: Singles
    bits: Masks
    windows: Integers
    strips: Integers  # of the `Layout`


@intrinsic
def _take_next(typing_context: Any, counter: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        place = context.make_array(counter)(context, builder, values[0]).data
        return builder.atomic_rmw("add", place, context.get_constant(int64, 1), "monotonic")

    return int64(counter), emit


def _run_groups(
    pairs: Pairs,
    machine: Weights,
    kernels: Kernels,
    work: Work,
    paths: Paths,
    evidence: Band | None,
    band: Collector | None,
) -> Integers:
    """Gives rows of (pair, decoding) that need the long form."""
    codes, spans, order, taken = pairs
    weights, viterbi_scores, tables = machine
    backward, forward, viterbi, extents, window_cutoff, steps, weightings = kernels
    x, y, row, scales, table, basis, cell_evidence, bits, windows, strips = work
    scores, bounds, moves, confidence, aligned, log_totals = paths

    size = len(tables.moves)
    lengths = np.empty(2 * LANES, np.int32)
    exponents = np.empty(LANES, np.int32)
    last = np.empty(size * LANES, np.float32)
    totals = np.empty(LANES, np.float32)
    log_lower = np.empty(LANES, np.float64)
    noise = np.empty(LANES, np.float64)
    cursor = np.empty(4, np.int64)
    failed = np.empty((len(order) * max(1, len(steps)), 2), np.int64)
    failures = 0

    while True:
        start = _take_next(taken) * LANES
        if start >= len(order):
            return failed[:failures]
        group = order[start : start + LANES]
        rows = _pack(codes, spans, group, X_START, lengths[:LANES], x)
        columns = _pack(codes, spans, group, Y_START, lengths[LANES:], y)
        fill_whole(strips, rows, columns)
        sweep = (rows, columns, lengths, x, y)  # what every sweep's arguments begin with

        # Find the posterior, and note the pairs for which underflow may have mattered.
        if backward:
            if evidence is not None:
                _spread(evidence, group, strips, rows, columns, np.bool_(False), cell_evidence)
            forward_scales = scales[rows * LANES :]
            call(backward, (*sweep, weights, row, last, scales, cell_evidence, table))
            for lane in range(LANES):
                bound = lower_bound(last, weights, size, lane, scales[lane])
                log_lower[lane], exponents[lane], totals[lane] = bound

            forward_sweep = (*sweep, weights, row, last, forward_scales, cell_evidence)
            call(forward, (*forward_sweep, table, scales, exponents, totals))
            for lane in range(len(group)):
                n = lengths[lane]
                last_scale = forward_scales[n * LANES + lane]
                log_upper = log_upper_bound(last, weights, size, lane, last_scale)
                least_scale = _least_scale(scales, forward_scales, n, lane)
                noise[lane] = underflow_noise(
                    log_lower[lane], log_upper, exponents[lane], least_scale, TOP
                )
                if math.isnan(noise[lane]) or not totals[lane] > 0:
                    failed[failures, 0] = group[lane]
                    failed[failures, 1] = EVERY
                    failures += 1
                    noise[lane] = -np.inf
                else:
                    log_totals[group[lane]] = log_lower[lane]

        # Copy out what was asked of the posterior itself.
        for lane in range(len(group)):
            pair = group[lane]
            layout = Layout(strips, 0, lane, first_row=0, last_row=rows - 1, first_vector=0)
            if len(aligned):
                x_aligned, y_aligned = _sides(aligned, spans[pair])
                add_margins(table, layout, x_aligned, y_aligned)
            if band is not None:  # noqa: SIM102 (numba prunes only a plain test for None)
                if len(band.low):
                    collect(table, layout, spans[pair, Y_LENGTH], pair, band)

        if extents:
            call(extents, (rows, columns, table, window_cutoff, windows[SHARED_WINDOW]))
        _set_windows(windows, rows, columns, extents != 0)

        # Run each decoding for the whole group, and trace each pair back.
        source = table
        for step in range(len(steps)):
            decoding = steps[step, DECODING]
            mea = steps[step, DECODE]
            window = windows[steps[step, WINDOW]]
            if steps[step, TRANSFORM]:
                call(steps[step, TRANSFORM], (rows * columns, table, basis))
                source = basis
            if mea:
                weighting = weightings[step]
                call(mea, (rows, columns, lengths, window, source, weighting, row, bits, totals))
            else:
                if evidence is not None:
                    _spread(evidence, group, strips, rows, columns, np.bool_(True), cell_evidence)
                call(viterbi, (*sweep, viterbi_scores, row, last, scales, cell_evidence, bits))

            for lane in range(len(group)):
                pair = group[lane]
                layout = Layout(strips, 0, lane, first_row=0, last_row=rows - 1, first_vector=0)
                n = spans[pair, X_LENGTH]
                m = spans[pair, Y_LENGTH]
                path = bounds[pair, decoding]
                if mea:
                    end = path[MOVES_END]
                    path[MOVES_START] = trace_mea(bits, layout, window, n, m, moves, end)
                    score = float(totals[lane])
                else:
                    state, score = best_state(last, viterbi_scores, size, lane)
                    if score > -np.inf:
                        cursor[ROW] = n
                        cursor[COLUMN] = m
                        cursor[NEXT_STATE] = -1 - state
                        cursor[PLACE] = path[MOVES_END]
                        x_codes, y_codes = _sides(codes, spans[pair])
                        exact = trace_viterbi(bits, layout, tables, x_codes, y_codes, cursor, moves)
                        if not len(cell_evidence):  # the walk leaves evidence out
                            score = exact
                        path[MOVES_START] = cursor[PLACE]
                scores[pair, decoding] = score

                if backward and noise[lane] > weightings[step, NOISE_ALLOWED]:
                    failed[failures, 0] = pair
                    failed[failures, 1] = decoding
                    failures += 1
                if len(confidence):
                    read_confidence(table, layout, moves, confidence, path)


# The first is compiled without the branches for bands, which most callers never need.
run_plain = entry(_run_groups)
run_with_bands = entry(_run_groups)


@inner
def _pack(
    codes: Codes, spans: Integers, group: Integers, side: int, lengths: Words, out: Words
) -> int:
    """Lay one sequence of each pair out by position, from 1. Returns the longest plus one.

    A spare lane is as long as the first, since a short one would slow every column after its end.
    """
    longest = 0
    for lane in range(LANES):
        pair = group[lane if lane < len(group) else 0]
        lengths[lane] = spans[pair, side + 1]
        longest = max(longest, lengths[lane])

    for place in range((longest + 2) * LANES):
        out[place] = 0
    for lane in range(len(group)):
        start = spans[group[lane], side]
        for place in range(lengths[lane]):
            out[np.uint64((place + 1) * LANES + lane)] = codes[np.uint64(start + place)]
    return longest + 1


@inner
def _set_windows(windows: Integers, rows: int, columns: int, has_extents: bool) -> None:
    """Fill one with whole rows, and widen the other's extents into a window.

    A window has row i's first column at 2 * i, and its last column next.
    """
    whole = windows[WHOLE_ROWS]
    shared = windows[SHARED_WINDOW]
    whole[1] = 0
    shared[1] = 0
    for i in range(1, rows):
        whole[2 * i] = 1
        whole[2 * i + 1] = columns - 1
    if not has_extents:
        return

    for i in range(1, rows):
        last = max(shared[2 * i + 1] + 1, shared[2 * i - 1])
        shared[2 * i + 1] = min(last, columns - 1)
    first = columns
    for i in range(rows - 1, 0, -1):
        first = max(1, min(first, shared[2 * i], shared[2 * i + 1]))
        shared[2 * i] = first


@inner
def _sides(by_code: NDArray[Any], span: Integers) -> tuple[NDArray[Any], NDArray[Any]]:
    """x's and y's part of an array that has a value for each of the batch's codes."""
    x_start = span[X_START]
    y_start = span[Y_START]
    x_part = by_code[x_start : x_start + span[X_LENGTH]]
    y_part = by_code[y_start : y_start + span[Y_LENGTH]]
    return x_part, y_part


@inner
def _spread(
    evidence: Band,
    group: Integers,
    strips: Integers,
    rows: int,
    columns: int,
    logs: np.bool_,
    table: Singles,
) -> None:
    if not len(evidence.cells.low):
        return
    clear_evidence(table, ((rows + 1) * columns + 1) * LANES, logs)
    for lane, pair in enumerate(group):
        layout = Layout(strips, 0, lane, first_row=0, last_row=rows - 1, first_vector=0)
        spread(evidence, pair, layout, 1, logs, table)


@inner
def _least_scale(backward: Words, forward: Words, n: int, lane: int) -> int:
    least = 2**30
    for i in range(n + 1):
        least = min(least, backward[i * LANES + lane] + forward[i * LANES + lane])
    return least
