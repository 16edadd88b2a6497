"""One short pair in one compiled call, for callers who align in a loop."""

from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mealign.engine.band import Singles
from mealign.engine.batch import Basis, Bytes, Decoding
from mealign.engine.jit import entry, inner
from mealign.engine.lane_loop import TOLERANCE, Words, best_state, weighed_total
from mealign.engine.narrow import LONGEST, noise_allowed
from mealign.engine.program import Tables, program_of
from mealign.engine.traceback import read_confidence, trace_mea, trace_viterbi
from mealign.engine.vector import lanes, pair, strips
from mealign.engine.vector.code import address_of, call
from mealign.engine.vector.rings import Best
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES, MASK
from mealign.model.machine import Machine


class Found(NamedTuple):
    moves: bytes
    score: float
    confidence: bytes | None  # float32; none under Viterbi


class Alone:
    """A machine's kernels for one decoding."""

    def __init__(self, machine: Machine, decoding: Decoding) -> None:
        program = program_of(machine)
        weights = program.narrow_weights if decoding else program.narrow_scores
        self.longest = LONGEST if len(weights) and not machine.is_large else 0
        self.is_mea = decoding is not None
        if not self.longest:
            return
        topology, sizes = program.topology, (len(program.moves), max(1, program.carried))
        if decoding is None:
            address = address_of(strips.viterbi, topology, Best(), False)
            self._viterbi = partial(_viterbi, address, sizes, weights, program.tables)
            return
        odds, is_plain = decoding.basis == Basis.LOG_ODDS, decoding.basis == Basis.PROBABILITY
        addresses = (
            address_of(pair.backward, program.narrow_topology),
            address_of(pair.forward, program.narrow_topology),
            0 if is_plain else address_of(lanes.logarithm, odds),
            address_of(strips.mea, decoding.basis == Basis.LOG, False),
        )
        line = np.array([*decoding[1:], noise_allowed(decoding)], np.float32)
        self._mea = partial(_mea, addresses, (*sizes, max(1, program.matches)), weights, line)

    def align(self, x: bytes, y: bytes) -> Found | None:
        """From codes. None if the pair has no path, or needs another form."""
        if not (0 < len(x) <= self.longest and 0 < len(y) <= self.longest):
            return None
        if not self.is_mea:
            moves, score = self._viterbi(x, y)
            return Found(moves.tobytes(), score, None) if len(moves) else None
        moves, score, confidence = self._mea(x, y)
        return Found(moves.tobytes(), score, confidence.tobytes()) if len(moves) else None


_kept: WeakKeyDictionary[Machine, dict[Decoding, Alone]] = WeakKeyDictionary()
_MOST_KEPT = 256  # decodings for a machine


def alone_for(machine: Machine, decoding: Decoding) -> Alone:
    own = _kept.get(machine)
    if own is None or len(own) > _MOST_KEPT:
        own = _kept[machine] = {}
    if decoding not in own:
        own[decoding] = Alone(machine, decoding)
    return own[decoding]


@inner
def _padded(codes: bytes, before: int) -> Words:
    padded = np.zeros(before + len(codes) + PAD + 1, np.int32)
    for place in range(len(codes)):
        padded[before + place] = codes[place]
    return padded


@inner
def _on_cache_lines(count: int) -> Singles:
    floats = np.empty(count + 16, np.float32)
    return floats[-floats.ctypes.data % 64 // 4 :]


@entry
def _mea(
    addresses: tuple[int, int, int, int],
    sizes: tuple[int, int, int],
    weights: Singles,
    line: Singles,
    x: bytes,
    y: bytes,
) -> tuple[Bytes, float, Singles]:
    (backward, forward, transform, mea), (size, carried, matches) = addresses, sizes
    n, m, count = len(x), len(y), len(x) // LANES + 1
    cells, layout = count * (m + LANES), (m + LANES, LANES - 1, 0, 0)
    table, last = _on_cache_lines(cells * LANES * matches), np.zeros(size * LANES, np.float32)
    border, scales = np.zeros((m + 3 * PAD) * carried, np.float32), np.empty((2, count), np.int32)
    moves, confidence = np.empty(n + m, np.uint8), np.empty(min(n, m), np.float32)
    sweep = (0, count, n, m, _padded(x, 1), _padded(y, PAD + 1), weights, border, last, 0)
    call(backward, (*sweep, scales[0], table))
    total = weighed_total(last, weights, 0, size, 0)
    if not 1e-300 < total < 1e300:
        return moves[:0], 0.0, confidence
    power = int(np.log2(total))
    exponent, reciprocal = power - scales[0, 0], np.full(1, 2.0**power / total, np.float32)
    border[:] = 0
    call(forward, (*sweep, scales[1], table, scales[0], exponent, reciprocal))
    upper = np.log(weighed_total(last, weights, size, size, n % LANES)) - scales[1, -1] * np.log(2)
    least = most = scales[0, 0] + scales[1, 0]
    for strip in range(count):
        least, most = (
            min(least, scales[0, strip] + scales[1, strip]),
            max(most, scales[0, strip] + scales[1, strip]),
        )
    # As in `narrow`: the two bounds on log Z must agree, and a floor must weigh nothing.
    is_exact = abs(upper - np.log(total) + scales[0, 0] * np.log(2)) < TOLERANCE
    in_range = exponent + least >= -250 and exponent + most <= 250
    if not (is_exact and in_range and np.log2(lanes.FLOOR) + 127 - least - exponent <= line[2]):
        return moves[:0], 0.0, confidence
    basis = table
    if transform:
        basis = _on_cache_lines(cells * LANES)
        call(transform, (cells, table, basis))
    border[:] = 0
    bits = np.empty(2 * cells, MASK)
    call(mea, (0, count, n, m, basis, line, border, bits))
    bounds = np.array(
        [trace_mea(bits, layout, None, n, m, moves, n + m), n + m, 0, len(confidence)]
    )
    read_confidence(table, layout, n, moves, confidence, bounds)
    return moves[bounds[0] :], float(border[PAD + m]), confidence[bounds[2] :]


@entry
def _viterbi(
    address: int, sizes: tuple[int, int], scores: Singles, tables: Tables, x: bytes, y: bytes
) -> tuple[Bytes, float]:
    (size, carried), n, m, count = sizes, len(x), len(y), len(x) // LANES + 1
    of_x, of_y = _padded(x, 1), _padded(y, PAD + 1)
    border, last = (
        np.full((m + 3 * PAD) * carried, -np.inf, np.float32),
        np.zeros(size * LANES, np.float32),
    )
    bits, moves = (
        np.empty(count * (m + LANES) * max(1, tables[3][-1]), MASK),
        np.empty(n + m, np.uint8),
    )
    call(address, (0, count, n, m, of_x, of_y, scores, border, last, 0, bits))
    state, score = best_state(last, scores, size, n % LANES)
    if score == -np.inf:
        return moves[:0], score
    at, layout = np.array([n, m, -1 - state, n + m]), (m + LANES, LANES - 1, 0, 0)
    score = trace_viterbi(
        bits, layout, tables, of_x[1 : n + 1], of_y[PAD + 1 : PAD + 1 + m], at, moves
    )
    return moves[at[3] :], score
