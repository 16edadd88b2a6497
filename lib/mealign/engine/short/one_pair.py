"""One short pair in one compiled call, for callers who align in a loop."""

from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mealign.arrays import Bytes, Singles, Words
from mealign.engine.batch import CONFIDENCE_START, LONGEST_SHORT, MOVES_START, Basis, Decoding
from mealign.engine.jit import entry, inner
from mealign.engine.program import Tables, program_of
from mealign.engine.short.batch_loop import NOISE_ALLOWED
from mealign.engine.short.exactness import (
    log_upper_bound,
    lower_bound,
    noise_allowed,
    underflow_noise,
)
from mealign.engine.short.rescaling import short_weights
from mealign.engine.traceback import PLACE, best_state, read_confidence, trace_mea, trace_viterbi
from mealign.engine.vector import scaled_strips, strips
from mealign.engine.vector.code import address_of, call
from mealign.engine.vector.layout import SKEWED, Layout, fill_whole
from mealign.engine.vector.mea import logarithm
from mealign.engine.vector.pair_lanes import WIDEST_SHIFT
from mealign.engine.vector.semirings import Best
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK
from mealign.model.machine import Machine

_LARGEST_EXPONENT = 127  # of a float32; values grow within a strip, so no tighter bound holds


class PairResult(NamedTuple):
    moves: bytes
    score: float
    confidence: bytes | None  # float32; none under Viterbi


class OnePair:
    """A machine's kernels for one decoding."""

    def __init__(self, machine: Machine, decoding: Decoding) -> None:
        program = program_of(machine)
        short = short_weights(program)
        weights = short.weights if decoding else short.scores
        self.longest = LONGEST_SHORT if len(weights) and not machine.is_large else 0
        self.is_mea = decoding is not None
        if not self.longest:
            return

        size = len(program.moves)
        carried = max(1, program.carried)
        if decoding is None:
            address = address_of(strips.viterbi, program.topology, Best(), False)
            # numba takes a plain tuple from Python faster than a named one.
            tables = tuple(program.tables)
            self._viterbi = partial(_viterbi, address, (size, carried), weights, tables)
            return

        backward = address_of(scaled_strips.backward, short.topology, False)
        forward = address_of(scaled_strips.forward, short.topology, False)
        transform = 0
        if decoding.basis != Basis.PROBABILITY:
            transform = address_of(logarithm, decoding.basis == Basis.LOG_ODDS)
        mea = address_of(strips.mea, decoding.basis == Basis.LOG, False)
        addresses = backward, forward, transform, mea
        sizes = size, carried, max(1, program.matches)
        weighting = np.array([decoding.slope, decoding.offset, noise_allowed(decoding)], np.float32)
        self._mea = partial(_mea, addresses, sizes, weights, weighting)

    def align(self, x: bytes, y: bytes) -> PairResult | None:
        """x and y are codes. Gives None if the pair has no path, or needs another form."""
        if not (0 < len(x) <= self.longest and 0 < len(y) <= self.longest):
            return None
        if not self.is_mea:
            moves, score = self._viterbi(x, y)
            return PairResult(moves.tobytes(), score, None) if len(moves) else None
        moves, score, confidence = self._mea(x, y)
        return PairResult(moves.tobytes(), score, confidence.tobytes()) if len(moves) else None


_kept: WeakKeyDictionary[Machine, dict[Decoding, OnePair]] = WeakKeyDictionary()
_MOST_KEPT = 256  # decodings for a machine


def one_pair_for(machine: Machine, decoding: Decoding) -> OnePair:
    by_decoding = _kept.get(machine)
    if by_decoding is None or len(by_decoding) > _MOST_KEPT:
        by_decoding = {}
        _kept[machine] = by_decoding
    if decoding not in by_decoding:
        by_decoding[decoding] = OnePair(machine, decoding)
    return by_decoding[decoding]


@inner
def _padded(codes: bytes, before: int) -> Words:
    padded = np.zeros(before + len(codes) + PAD + 1, np.int32)
    for place in range(len(codes)):
        padded[before + place] = codes[place]
    return padded


@inner
def _on_cache_lines(count: int) -> Singles:
    floats = np.empty(count + 16, np.float32)
    bytes_to_next_line = -floats.ctypes.data % 64
    return floats[bytes_to_next_line // 4 :]


@inner
def _whole_table(n: int, m: int) -> Layout:
    table = np.empty((n // LANES + 1, 3), np.int64)
    fill_whole(table, len(table), m + LANES)
    return Layout(table, SKEWED, lane=0, first_row=0, last_row=n, first_vector=0)


@entry
def _mea(
    addresses: tuple[int, int, int, int],
    sizes: tuple[int, int, int],
    weights: Singles,
    weighting: Singles,
    x: bytes,
    y: bytes,
) -> tuple[Bytes, float, Singles]:
    """The moves, the score and the confidence. Where this form is not exact, no moves."""
    backward, forward, transform, mea = addresses
    size, carried, matches = sizes
    n = len(x)
    m = len(y)
    strip_count = n // LANES + 1
    layout = _whole_table(n, m)
    cells = strip_count * (m + LANES)

    table = _on_cache_lines(cells * LANES * matches)
    last = np.zeros(size * LANES, np.float32)
    border = np.zeros((m + 3 * PAD) * carried, np.float32)
    scales = np.empty((2, strip_count), np.int32)
    backward_scales = scales[0]
    forward_scales = scales[1]
    moves = np.empty(n + m, np.uint8)
    confidence = np.empty(min(n, m), np.float32)

    # These are the arguments of `strips.Block` and of `strips.Sweep`, without evidence.
    block = (0, strip_count, layout.strips, n, m)
    sweep = (*block, _padded(x, 1), _padded(y, PAD + 1), weights, border, last, 0)
    call(backward, (*sweep, backward_scales, table, 1))
    lower = lower_bound(last, weights, size, 0, backward_scales[0])
    if not np.isfinite(lower.log):
        return moves[:0], 0.0, confidence

    border[:] = 0
    reciprocal = np.full(1, lower.reciprocal, np.float32)
    call(forward, (*sweep, forward_scales, table, backward_scales, lower.exponent, reciprocal))
    log_upper = log_upper_bound(last, weights, size, n % LANES, forward_scales[-1])

    least = backward_scales[0] + forward_scales[0]
    most = least
    for strip in range(strip_count):
        scale = backward_scales[strip] + forward_scales[strip]
        least = min(least, scale)
        most = max(most, scale)
    noise = underflow_noise(lower.log, log_upper, lower.exponent, least, _LARGEST_EXPONENT)
    in_range = lower.exponent + least >= -WIDEST_SHIFT and lower.exponent + most <= WIDEST_SHIFT
    if not (in_range and noise <= weighting[NOISE_ALLOWED]):
        return moves[:0], 0.0, confidence

    basis = table
    if transform:
        basis = _on_cache_lines(cells * LANES)
        call(transform, (cells, table, basis))
    border[:] = -np.inf
    border[PAD] = 0
    bits = np.empty(2 * cells, MASK)
    call(mea, (*block, basis, weighting, border, bits))

    start = trace_mea(bits, layout, None, n, m, moves, n + m)
    bounds = np.array([start, n + m, 0, len(confidence)])
    read_confidence(table, layout, moves, confidence, bounds)
    score = float(border[PAD + m])
    return moves[bounds[MOVES_START] :], score, confidence[bounds[CONFIDENCE_START] :]


@entry
def _viterbi(
    address: int,
    sizes: tuple[int, int],
    scores: Singles,
    fields: tuple[Any, ...],
    x: bytes,
    y: bytes,
) -> tuple[Bytes, float]:
    size, carried = sizes
    tables = Tables(*fields)
    n = len(x)
    m = len(y)
    strip_count = n // LANES + 1
    layout = _whole_table(n, m)

    padded_x = _padded(x, 1)
    padded_y = _padded(y, PAD + 1)
    border = np.full((m + 3 * PAD) * carried, -np.inf, np.float32)
    last = np.zeros(size * LANES, np.float32)
    moves = np.empty(n + m, np.uint8)
    bits = np.empty(strip_count * (m + LANES) * max(1, tables.bit[-1]), MASK)

    block = (0, strip_count, layout.strips, n, m)
    call(address, (*block, padded_x, padded_y, scores, border, last, 0, bits))
    state, score = best_state(last, scores, size, n % LANES)
    if score == -np.inf:
        return moves[:0], score

    cursor = np.array([n, m, -1 - state, n + m])
    x_codes = padded_x[1 : n + 1]
    y_codes = padded_y[PAD + 1 : PAD + 1 + m]
    score = trace_viterbi(bits, layout, tables, x_codes, y_codes, cursor, moves)
    return moves[cursor[PLACE] :], score
