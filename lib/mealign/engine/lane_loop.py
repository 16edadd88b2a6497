"""The compiled loop of the narrow form: take a group of pairs, sweep it, and trace each back."""

from typing import Any, NamedTuple

import numpy as np
from numba import int64
from numba.extending import intrinsic
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.engine.band import EVIDENCE_REACH, Band, Integers, Singles
from mealign.engine.banding import Collector, collect, spread
from mealign.engine.batch import (
    Paths,
)
from mealign.engine.jit import entry, inner
from mealign.engine.program import Tables
from mealign.engine.traceback import read_confidence, trace_mea, trace_viterbi
from mealign.engine.vector import lanes
from mealign.engine.vector.code import call
from mealign.engine.vector.values import LANES, Masks

# The upper and the lower bound on log Z may differ by this much, which also bounds the error
# that underflow can cause in a posterior. Rounding alone is about a tenth of it.
TOLERANCE = 2e-5
EVERY = -1  # in place of one decoding

Words = NDArray[np.int32]
Pairs = tuple[Codes, Integers, Integers, Integers]  # a batch's codes and spans, and its `Groups`
Weights = tuple[Singles, Singles, Tables]  # for sums, for Viterbi, and for its traceback
Kernels = tuple[tuple[int, int, int, int], Singles, Integers, Singles]


class Work(NamedTuple):
    """One thread's arrays, in the kernels' layout."""

    x: Words
    y: Words
    row: Singles
    scales: Words  # backward and then forward
    table: Singles  # the backward table, and then the posterior
    basis: Singles
    evidence: Singles
    bits: Masks
    windows: Integers  # whole rows, and then the shared window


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
    codes, spans, order, taken = pairs
    weights, narrow_scores, tables = machine
    (backward, forward, viterbi, extents), cutoff, steps, lines = kernels
    x, y, row, scales, table, basis, added, bits, windows = work
    scores, bounds, moves, confidence, aligned = paths
    size = len(tables[0])
    lengths, exponents = np.empty(2 * LANES, np.int32), np.empty(LANES, np.int32)
    last, totals = np.empty(size * LANES, np.float32), np.empty(LANES, np.float32)
    log_z, at = np.empty(LANES, np.float64), np.empty(4, np.int64)
    failed, failures = np.empty((len(order) * max(1, len(steps)), 2), np.int64), 0
    noise = np.empty(LANES, np.float64)  # log2 of the posterior that underflow may add or take
    while True:
        start = _take_next(taken) * LANES
        if start >= len(order):
            return failed[:failures]
        group = order[start : start + LANES]
        rows = _pack(codes, spans, group, 0, lengths[:LANES], x)
        columns = _pack(codes, spans, group, 2, lengths[LANES:], y)
        sweep = (rows, columns, lengths, x, y)
        if backward:
            if evidence is not None:
                _spread(evidence, group, rows, columns, False, added)
            later = scales[rows * LANES :]
            call(backward, (*sweep, weights, row, last, scales, added, table))
            for lane in range(LANES):
                total = weighed_total(last, weights, 0, size, lane)
                power = int(np.log2(total)) if 1e-300 < total < 1e300 else 0
                exponents[lane], totals[lane] = power - scales[lane], 2.0**power / total
                log_z[lane] = np.log(total) - scales[lane] * np.log(2)
            backwards = (table, scales, exponents, totals)
            call(forward, (*sweep, weights, row, last, later, added, *backwards))
            for lane in range(len(group)):
                upper = np.log(weighed_total(last, weights, size, size, lane))
                upper -= later[lengths[lane] * LANES + lane] * np.log(2)
                noise[lane] = _noise(scales, later, lengths[lane], lane) - exponents[lane]
                if not (totals[lane] > 0 and abs(upper - log_z[lane]) < TOLERANCE):
                    failed[failures, 0], failed[failures, 1] = group[lane], EVERY
                    failures, noise[lane] = failures + 1, -np.inf
        for lane in range(len(group) if len(aligned) else 0):
            _margins(table, columns, lane, spans[group[lane]], aligned)
        if band is not None:
            for lane in range(len(group) if len(band.low) else 0):
                collect(
                    table, (columns, 0, lane, 0), rows, spans[group[lane], 3], group[lane], band
                )
        if extents:
            call(extents, (rows, columns, table, cutoff, windows[1]))
        _set_windows(windows, rows, columns, extents != 0)
        source = table
        for step in range(len(steps)):
            decoding, transform, decode = steps[step, 0], steps[step, 1], steps[step, 2]
            window = windows[steps[step, 3]]
            if transform:
                call(transform, (rows * columns, table, basis))
                source = basis
            if decode:
                weighting = (window, source, lines[step])
                call(decode, (rows, columns, lengths, *weighting, row, bits, totals))
            else:
                if evidence is not None:
                    _spread(evidence, group, rows, columns, True, added)
                call(viterbi, (*sweep, narrow_scores, row, last, scales, added, bits))
            for lane in range(len(group)):
                pair, layout = group[lane], (columns, 0, lane, 0)
                first_x, n = spans[pair, 0], spans[pair, 1]
                first_y, m = spans[pair, 2], spans[pair, 3]
                own = bounds[pair, decoding]
                if decode:
                    own[0] = trace_mea(bits, layout, window, n, m, moves, own[1])
                    score = float(totals[lane])
                else:
                    state, score = best_state(last, narrow_scores, size, lane)
                    if score > -np.inf:
                        at[0], at[1], at[2], at[3] = n, m, -1 - state, own[1]
                        residues = codes[first_x : first_x + n], codes[first_y : first_y + m]
                        exact = trace_viterbi(bits, layout, tables, *residues, at, moves)
                        score = score if len(added) else exact  # the walk leaves evidence out
                        own[0] = at[3]
                scores[pair, decoding] = score
                if backward and noise[lane] > lines[step, 2]:
                    failed[failures, 0], failed[failures, 1] = pair, decoding
                    failures += 1
                if len(confidence):
                    read_confidence(table, layout, n, moves, confidence, own)


# The first is compiled without the branches for bands, which most callers never need.
run_plain, run_with_bands = entry(_run_groups), entry(_run_groups)


@inner
def _spread(
    evidence: Band, group: Integers, rows: int, columns: int, logs: bool, table: Singles
) -> None:
    if not len(evidence.low):
        return
    least = np.float32(-EVIDENCE_REACH if logs else np.exp(-EVIDENCE_REACH))
    for place in range(((rows + 1) * columns + 1) * LANES):
        table[place] = least
    for lane, pair in enumerate(group):
        spread(evidence, pair, (columns, 0, lane, 0), rows, 1, logs, table)


@inner
def _pack(
    codes: Codes, spans: Integers, group: Integers, side: int, lengths: Words, out: Words
) -> int:
    """Lay one sequence of each pair out by position, from 1. Returns the longest plus one.

    A spare lane is as long as the first, since a short one would slow every column after its end.
    """
    longest = 0
    for lane in range(LANES):
        lengths[lane] = spans[group[lane if lane < len(group) else 0], side + 1]
        longest = max(longest, lengths[lane])
    for place in range((longest + 2) * LANES):
        out[place] = 0
    for lane in range(len(group)):
        start = spans[group[lane], side]
        for place in range(lengths[lane]):
            out[np.uint64((place + 1) * LANES + lane)] = codes[np.uint64(start + place)]
    return longest + 1


@inner
def _margins(posterior: Singles, columns: int, lane: int, span: Integers, aligned: Singles) -> None:
    first_x, n, first_y, m = span[0], span[1], span[2], span[3]
    for i in range(1, n + 1):
        for j in range(1, m + 1):
            p = posterior[np.uint64((i * columns + j) * LANES + lane)]
            aligned[np.uint64(first_x + i - 1)] += p
            aligned[np.uint64(first_y + j - 1)] += p


@inner
def _set_windows(windows: Integers, rows: int, columns: int, has_extents: bool) -> None:
    """Fill the first with whole rows, and widen the second's extents into a window."""
    whole, shared = windows[0], windows[1]
    whole[1] = shared[1] = 0
    for i in range(1, rows):
        whole[2 * i], whole[2 * i + 1] = 1, columns - 1
    if has_extents:
        for i in range(1, rows):
            shared[2 * i + 1] = min(max(shared[2 * i + 1] + 1, shared[2 * i - 1]), columns - 1)
        first = columns
        for i in range(rows - 1, 0, -1):
            first = shared[2 * i] = max(1, min(first, shared[2 * i], shared[2 * i + 1]))


@inner
def _noise(backward: Words, forward: Words, n: int, lane: int) -> float:
    """log2 of the heaviest path that starts at a floor, before division by the total."""
    least = 2**30
    for i in range(n + 1):
        least = min(least, backward[i * LANES + lane] + forward[i * LANES + lane])
    return np.log2(lanes.FLOOR) + lanes.TOP - least


@inner
def weighed_total(last: Singles, weights: Singles, first: int, size: int, lane: int) -> float:
    total = 0.0
    for state in range(size):
        total += np.float64(last[state * LANES + lane]) * weights[first + state]
    return total


@inner
def best_state(last: Singles, scores: Singles, size: int, lane: int) -> tuple[int, float]:
    best, best_score = 0, -np.inf
    for state in range(size):
        score = np.float64(last[state * LANES + lane]) + scores[size + state]
        if score > best_score:
            best, best_score = state, score
    return best, best_score
