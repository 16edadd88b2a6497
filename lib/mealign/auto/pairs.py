"""`auto` for pairs: each chooses its machine by itself, so that no result depends on another."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Integers, Singles, Truths
from mealign.auto.frames import NO_FRAMES
from mealign.auto.leftmost import slide_in_pair
from mealign.auto.levels import LEVELS, TRAINED, level_of, levels_of
from mealign.auto.pair_genes import genes_in_pair, may_code
from mealign.engine.batch import Batch, Paths
from mealign.engine.jit import entry
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.model.machine import Machine

_STRANDS = ("", "+", "-", "+-")
_DISTANT_GENES = LEVELS[0]._replace(identity=0.72)


class Choice(NamedTuple):
    machines: list[Machine]
    which: Integers  # for each pair: its machine's place among those
    phases: dict[int, Integers]  # by pair, for those that code: of x's residues, as in `Frames`


def choice_for(batch: Batch) -> Choice:
    levels = levels_of(batch.codes, batch.spans, False)
    strands = np.zeros(len(batch), np.int64)
    phases = {}
    for pair in np.flatnonzero(_which_may_code(batch.codes, batch.spans)).tolist():
        if genes := genes_in_pair(*batch.pair(pair)):
            phases[pair] = genes.phases
            strands[pair] = _STRANDS.index(genes.strands)
    kinds = len(_STRANDS) * levels + strands
    _, firsts, which = np.unique(kinds, return_index=True, return_inverse=True)
    machines = [machine_for(int(levels[k]), _STRANDS[strands[k]]) for k in firsts]
    return Choice(machines, which, phases)


def machine_for_one(x: bytes, y: bytes) -> Machine | None:
    """The same for one pair's codes, with little overhead; None if they may be a gene's."""
    level, is_open = _level_of_one(x, y)
    return None if is_open else machine_for(level)


@entry
def _level_of_one(x: bytes, y: bytes) -> tuple[int, bool]:
    of_x = np.frombuffer(x, np.uint8)
    of_y = np.frombuffer(y, np.uint8)
    return level_of(of_x, of_y, False), may_code(of_x, of_y)


@cache
def machine_for(level: int, strands: str = "") -> Machine:
    """`strands` are those of the pair's genes."""
    if strands:
        rates = _DISTANT_GENES if level == TRAINED else LEVELS[level]
        return rates.in_gene(strands).machine()
    if level != TRAINED:
        return LEVELS[level].machine()
    trained = load_model(DEFAULT_MODEL)
    assert isinstance(trained, Machine)
    return trained


def has_rates(machine: Machine) -> bool:
    return machine.name != DEFAULT_MODEL


@entry
def _which_may_code(codes: Codes, spans: Integers) -> Truths:
    found = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x = codes[spans[pair, 0] : spans[pair, 0] + spans[pair, 1]]
        y = codes[spans[pair, 2] : spans[pair, 2] + spans[pair, 3]]
        found[pair] = may_code(x, y)
    return found


def slide_in_paths(batch: Batch, paths: Paths, choice: Choice) -> None:
    """Of one decoding, for the pairs that have their own rates. The trained model tells apart
    places that have the same bases."""
    has_own_rates = np.array([has_rates(machine) for machine in choice.machines])[choice.which]
    if not has_own_rates.any():
        return
    phases = np.zeros(len(batch.codes) if choice.phases else 0, np.int64)
    is_gene = np.zeros(len(batch), bool)
    for pair, of_x in choice.phases.items():
        phases[batch.spans[pair, 0] :][: len(of_x)] = of_x
        is_gene[pair] = True
    some = np.flatnonzero(has_own_rates)
    spans = batch.spans[some]
    bounds = paths.bounds[some, 0]
    _slide_all(batch.codes, spans, paths.moves, paths.confidence, bounds, phases, is_gene[some])


@entry
def _slide_all(
    codes: Codes,
    spans: Integers,
    moves: Bytes,
    confidence: Singles,
    bounds: Integers,
    phases: Integers,
    is_gene: Truths,
) -> None:
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        first_move, last_move, first_pair, last_pair = bounds[pair]
        if last_move - first_move > min(n, m):
            slide_in_pair(
                codes[x_start : x_start + n],
                codes[y_start : y_start + m],
                moves[first_move:last_move],
                confidence[first_pair:last_pair] if first_pair >= 0 else confidence[:0],
                phases[x_start : x_start + n * is_gene[pair]],
            )


def slid(x: bytes, y: bytes, moves: bytes, confidence: bytes) -> tuple[bytes, bytes]:
    """One pair's moves and confidence, outside genes."""
    new_moves = bytearray(moves)
    new_confidence = bytearray(confidence)
    _slide_one(x, y, new_moves, new_confidence)
    return bytes(new_moves), bytes(new_confidence)


@entry
def _slide_one(x: bytes, y: bytes, moves: bytearray, confidence: bytearray) -> None:
    slide_in_pair(
        np.frombuffer(x, np.uint8),
        np.frombuffer(y, np.uint8),
        np.frombuffer(moves, np.uint8),
        np.frombuffer(confidence, np.float32),
        NO_FRAMES,
    )
