"""Sums under a machine of odds: how far two sequences are alike beyond chance.

For each pair, every match state's odds are divided by their mean under the pair's compositions.
So unrelated sequences gain nothing from being rich in the same bases.
"""

from dataclasses import replace

import numpy as np

from mealign.alignment import Move
from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Singles
from mealign.engine.batch import X_LENGTH, X_START, Y_LENGTH, Y_START, Batch
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.engine.long.corridor import strips_of
from mealign.engine.long.scaled import PaddedPair, backward_pass
from mealign.engine.program import program_of
from mealign.engine.short.rescaling import shared_weights
from mealign.engine.vector import scaled_strips
from mealign.engine.vector.code import address_of
from mealign.engine.vector.layout import fill_whole
from mealign.engine.vector.semirings import Semiring
from mealign.engine.vector.strips import PAD
from mealign.engine.vector.values import LANES
from mealign.model.machine import Machine

_BASES = 4
_WHOLE = np.zeros((0, 3), np.int64)  # in place of a corridor's strips


class LocalSums:
    """A nucleotide machine's kernel."""

    def __init__(self, machine: Machine) -> None:
        program = program_of(machine)
        self._weights = Semiring().weights(program.logs)
        shared = shared_weights(program.logs, program.topology)
        self._topology = replace(program.topology, shared=shared)

        size = len(program.moves)
        self._symbols = program.topology.symbols
        self._sizes = size, program.carried
        matches = np.array(program.topology.states(Move.MATCH))
        first_emission = (3 + size) * size  # among the weights; see `Recurrence`
        self._match_tables = first_emission + matches * self._symbols**2
        self._backward = address_of(scaled_strips.backward, self._topology, False)

    def __call__(self, batch: Batch, corridor: Cells | None = None) -> Floats:
        """Each pair's log odds: never too high, and too low only by underflow or a corridor, which
        is for one pair."""
        strips = strips_of(corridor) if corridor else _WHOLE
        log_odds = np.empty(len(batch))
        _each_pair(
            self._backward,
            self._sizes,
            self._weights,
            self._match_tables,
            self._symbols,
            batch.codes,
            batch.spans,
            strips,
            log_odds,
        )
        return log_odds


@entry
def _each_pair(
    backward: int,
    sizes: tuple[int, int],
    weights: Singles,
    match_tables: Integers,
    symbols: int,
    codes: Codes,
    spans: Integers,
    corridor: Integers,
    log_odds: Floats,
) -> None:
    table = np.zeros(LANES * len(match_tables), np.float32)  # one cell, which is written over
    corrected = np.zeros(len(weights), np.float32)
    for pair in range(len(spans)):
        n = spans[pair, X_LENGTH]
        m = spans[pair, Y_LENGTH]
        strips = corridor
        if not len(corridor):
            strips = np.zeros((n // LANES + 1, 3), np.int64)
            fill_whole(strips, len(strips), m + LANES)

        x, x_shares = _read(codes, spans[pair, X_START], n, 1)
        y, y_shares = _read(codes, spans[pair, Y_START], m, PAD + 1)
        for place in range(len(weights)):
            corrected[place] = weights[place]
        for first in match_tables:
            _correct(corrected, first, symbols, x_shares, y_shares)

        swept = PaddedPair(strips, n, m, x, y)
        lower, _ = backward_pass(backward, sizes, corrected, swept, table, table, 0)
        log_odds[pair] = lower.log


@inner
def _read(codes: Codes, start: int, length: int, before: int) -> tuple[np.ndarray, Singles]:
    """A sequence padded for the kernels, and its composition."""
    padded = np.zeros(before + length + PAD + 1, np.int32)
    shares = np.zeros(_BASES, np.float32)
    known = 0
    for place in range(length):
        code = codes[start + place]
        padded[before + place] = code
        if code < _BASES:
            shares[code] += 1
            known += 1
    for base in range(_BASES):
        shares[base] = (shares[base] + 1 / _BASES) / (known + 1)
    return padded, shares


@inner
def _correct(
    weights: Singles, first: int, symbols: int, x_shares: Singles, y_shares: Singles
) -> None:
    """Divide the emissions that start at `first` by their mean under the two compositions.

    Ambiguity codes are left as they are, so that N is no evidence either way.
    """
    mean = 0.0
    for a in range(_BASES):
        for b in range(_BASES):
            mean += x_shares[a] * y_shares[b] * weights[first + a * symbols + b]
    for a in range(_BASES):
        for b in range(_BASES):
            weights[first + a * symbols + b] /= mean
