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
    """The machine for one pair's codes, with little overhead; None if they may be a gene's."""
    level, may_be_gene = _level_of_one(x, y)
    return None if may_be_gene else machine_for(level)


@entry
def _level_of_one(x: bytes, y: bytes) -> tuple[int, bool]:
    x_codes = np.frombuffer(x, np.uint8)
    y_codes = np.frombuffer(y, np.uint8)
    return level_of(x_codes, y_codes, False), may_code(x_codes, y_codes)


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
    may_be_gene = np.zeros(len(spans), np.bool_)
    for pair in range(len(spans)):
        x_start, n, y_start, m = spans[pair]
        x = codes[x_start : x_start + n]
        y = codes[y_start : y_start + m]
        may_be_gene[pair] = may_code(x, y)
    return may_be_gene


def slide_in_paths(batch: Batch, paths: Paths, choice: Choice) -> None:
    """Move gaps to their leftmost places in the paths of one decoding, for the pairs that have
    their own rates. The trained model tells apart places that have the same bases."""
    by_machine = np.array([has_rates(machine) for machine in choice.machines])
    has_own_rates = by_machine[choice.which]
    if not has_own_rates.any():
        return

    phases = np.zeros(len(batch.codes) if choice.phases else 0, np.int64)
    is_gene = np.zeros(len(batch), bool)
    for pair, x_phases in choice.phases.items():
        x_start = batch.spans[pair, 0]
        phases[x_start : x_start + len(x_phases)] = x_phases
        is_gene[pair] = True

    pairs = np.flatnonzero(has_own_rates)
    spans = batch.spans[pairs]
    bounds = paths.bounds[pairs, 0]
    _slide_all(batch.codes, spans, paths.moves, paths.confidence, bounds, phases, is_gene[pairs])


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
        has_gaps = last_move - first_move > min(n, m)
        if not has_gaps:
            continue
        x = codes[x_start : x_start + n]
        y = codes[y_start : y_start + m]
        pair_confidence = confidence[first_pair:last_pair] if first_pair >= 0 else confidence[:0]
        phase_count = n if is_gene[pair] else 0
        x_phases = phases[x_start : x_start + phase_count]
        slide_in_pair(x, y, moves[first_move:last_move], pair_confidence, x_phases)


def slid(x: bytes, y: bytes, moves: bytes, confidence: bytes) -> tuple[bytes, bytes]:
    """The moves and confidence of one pair outside genes, with its gaps at their leftmost."""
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
