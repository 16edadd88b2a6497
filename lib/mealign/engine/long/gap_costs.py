"""What a long gap costs under a machine, on the scale of the segments' scores.

A chain of segments stands in for the machine, so it must trade gaps for similarity as the machine
does. That is measured on a random sequence, against another and against a relative of its own.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mealign.alignment import Move
from mealign.engine.long.passes import LongPair
from mealign.engine.memory import scratch
from mealign.engine.program import program_of
from mealign.model.machine import Machine

_LENGTH = 300  # residues in the random sequence
_CHANGED = 5  # the relative differs in one residue of so many
_SEGMENT_NATS = 0.61  # what a segment gains for each residue, at that identity
_LEAST_GAIN = 0.01  # nats for each residue, that the relative is taken to gain over the stranger
_DEAREST = 100.0  # nats for each residue, that a gap costs at most


class GapCosts(NamedTuple):
    """Nats that a residue loses in a gap, against being aligned to something unrelated."""

    inner: float
    terminal: float


_costs: WeakKeyDictionary[Machine, GapCosts] = WeakKeyDictionary()


def gap_costs(machine: Machine) -> GapCosts:
    if machine not in _costs:
        _costs[machine] = _measured(machine)
    return _costs[machine]


def _measured(machine: Machine) -> GapCosts:
    x, stranger = np.random.default_rng(0).integers(0, 4, (2, _LENGTH), np.uint8)
    relative = x.copy()
    relative[::_CHANGED] = (x[::_CHANGED] + stranger[::_CHANGED] % 3 + 1) % 4

    per_residue = []
    for y in (stranger, relative):
        pair = LongPair(program_of(machine), x, y, limit=2**30)
        with scratch(pair.posterior_size) as space:
            per_residue.append(pair.log_likelihood(space) / _LENGTH)
    unrelated, related = per_residue
    scale = _SEGMENT_NATS / max(related - unrelated, _LEAST_GAIN)

    moves = np.array(machine.moves)
    steps = machine.transitions.diagonal() + machine.emission_table[:, :4, :4].mean(axis=(1, 2))

    def cost(steps: np.ndarray) -> float:
        x_step = float(steps[moves == Move.X].max(initial=-np.inf))
        y_step = float(steps[moves == Move.Y].max(initial=-np.inf))
        lost = (unrelated - (x_step + y_step) / machine.temperature) / 2 * scale
        return float(np.clip(np.nan_to_num(lost, nan=_DEAREST), 0, _DEAREST))

    return GapCosts(inner=cost(steps), terminal=cost(steps + machine.terminal_weights))
