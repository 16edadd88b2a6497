"""Sums under a machine of odds: how far two sequences are alike beyond chance, and where.

For each pair, every match state's odds are divided by their mean under the pair's compositions.
So unrelated sequences gain nothing from being rich in the same bases.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Singles
from mealign.engine.batch import X_LENGTH, X_START, Y_LENGTH, Y_START, Batch
from mealign.engine.jit import entry, inner
from mealign.engine.long.corridor import Corridor
from mealign.engine.long.scaled import Swept, scaled_passes
from mealign.engine.program import program_of
from mealign.engine.short.rescaling import shared_weights
from mealign.engine.traceback import add_margins
from mealign.engine.vector import scaled_strips
from mealign.engine.vector.code import address_of
from mealign.engine.vector.layout import ORIGIN, SKEWED, STOP, Layout, fill_whole
from mealign.engine.vector.semirings import Semiring
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES
from mealign.model.machine import Machine

_BASES = 4
_CLEAR, _RIVALLED, _TAIL = 25.0, 0.3, 0.02  # log odds, and two shares of the agreement
_WHOLE = np.zeros((0, 3), np.int64)  # in place of a corridor's strips


class Likeness(NamedTuple):
    log_odds: Floats  # (pairs,); never too high, and too low only by underflow or a corridor
    stretches: Integers  # (pairs, 2, 2): the start and the end of what is shared, in x and in y


class LocalSums:
    """A nucleotide machine's kernels. Unless its stretches are found, a pair's are all zeros."""

    def __init__(self, machine: Machine, sure: float) -> None:
        """Within a stretch, two draws of a residue's partner agree more often than `sure`."""
        self._sure = sure
        program = program_of(machine)
        self._weights = Semiring().weights(program.logs)
        shared = shared_weights(self._weights, program.topology)
        self._topology = replace(program.topology, shared=shared)
        size, self._symbols = len(program.moves), program.topology.symbols
        self._sizes = size, program.carried
        matches = np.array(program.topology.states(Move.MATCH))
        self._tables = (3 + size) * size + matches * self._symbols**2  # see `Recurrence`
        self._backward = address_of(scaled_strips.backward, self._topology, False)

    def __call__(
        self, batch: Batch, least: float = np.inf, corridor: Corridor | None = None
    ) -> Likeness:
        """Stretches are sought where the log odds pass `least`. A corridor is for one pair."""
        strips, forward, room = corridor.strips() if corridor else _WHOLE, 0, 0
        if least < np.inf:
            forward = address_of(scaled_strips.forward, self._topology, False)
            n, m = batch.lengths.T
            vectors = ((n // LANES + 1) * (m + LANES)).max(initial=0)
            room = strips[-1, ORIGIN] + strips[-1, STOP] if corridor else vectors
        table = np.empty((room + 1) * LANES * len(self._tables), np.float32)
        found = Likeness(np.empty(len(batch)), np.zeros((len(batch), 2, 2), np.int64))
        machine = self._sizes, self._weights, self._tables, self._symbols
        _each_pair(
            self._backward,
            forward,
            *machine,
            batch.codes,
            batch.spans,
            strips,
            least,
            self._sure,
            table,
            *found,
        )
        return found


@entry
def _each_pair(
    backward: int,
    forward: int,
    sizes: tuple[int, int],
    weights: Singles,
    tables: Integers,
    symbols: int,
    codes: Codes,
    spans: Integers,
    corridor: Integers,
    least: float,
    sure: float,
    table: Singles,
    log_odds: Floats,
    stretches: Integers,
) -> None:
    corrected = np.zeros(len(weights), np.float32)
    for pair in range(len(spans)):
        n, m, strips = spans[pair, X_LENGTH], spans[pair, Y_LENGTH], corridor
        if not len(corridor):
            strips = np.zeros((n // LANES + 1, 3), np.int64)
            fill_whole(strips, len(strips), m + LANES)
        x, in_x = _read(codes, spans[pair, X_START], n, 1)
        y, in_y = _read(codes, spans[pair, Y_START], m, PAD + 1)
        for place in range(len(weights)):
            corrected[place] = weights[place]
        for first in tables:
            _correct(corrected, first, symbols, in_x, in_y)
        swept = Swept(strips, n, m, x, y)
        log_odds[pair], has_posterior = scaled_passes(
            (backward, forward), sizes, corrected, swept, (table, table), table, least
        )
        if has_posterior:
            # A residue's sum of squares is the chance that two draws give it the same partner.
            for cell in range(LANES * (strips[-1, ORIGIN] + strips[-1, STOP])):
                table[cell] *= table[cell]
            of_x, of_y = np.zeros(n, np.float32), np.zeros(m, np.float32)
            is_clear = log_odds[pair] > _CLEAR
            add_margins(table, Layout(strips, SKEWED, 0, 0, n, 0), of_x, of_y)
            stretches[pair, 0, 0], stretches[pair, 0, 1] = _sure_stretch(of_x, sure, is_clear)
            stretches[pair, 1, 0], stretches[pair, 1, 1] = _sure_stretch(of_y, sure, is_clear)


@inner
def _read(codes: Codes, start: int, length: int, before: int) -> tuple[np.ndarray, Singles]:
    """A sequence padded for the kernels, and its composition."""
    padded, shares = np.zeros(before + length + PAD + 1, np.int32), np.zeros(_BASES, np.float32)
    known = 0
    for place in range(length):
        padded[before + place] = code = codes[start + place]
        if code < _BASES:
            shares[code] += 1
            known += 1
    for base in range(_BASES):
        shares[base] = (shares[base] + 1 / _BASES) / (known + 1)
    return padded, shares


@inner
def _correct(weights: Singles, first: int, symbols: int, in_x: Singles, in_y: Singles) -> None:
    """Ambiguity codes are left as they are, so that N is no evidence either way."""
    mean = 0.0
    for a in range(_BASES):
        for b in range(_BASES):
            mean += in_x[a] * in_y[b] * weights[first + a * symbols + b]
    for a in range(_BASES):
        for b in range(_BASES):
            weights[first + a * symbols + b] /= mean


@inner
def _sure_stretch(agreement: Singles, sure: float, is_clear: bool) -> tuple[int, int]:
    """The one in which the agreement is furthest above `sure`, in sum. If the relation is clear and
    much agreement lies elsewhere, there is a repeat, and the stretch spans all its copies."""
    start = end = begun = 0
    best = run = total = 0.0
    for place in range(len(agreement)):
        run, total = run + agreement[place] - sure, total + agreement[place]
        if run <= 0:
            run, begun = 0.0, place + 1
        elif run > best:
            best, start, end = run, begun, place + 1
    if is_clear and best + sure * (end - start) < (1 - _RIVALLED) * total:
        before = 0.0
        for place in range(len(agreement)):
            start = place if before <= _TAIL * total else start
            end = place + 1 if before <= (1 - _TAIL) * total else end
            before += agreement[place]
    return start, end
