"""Weights for the float32 sums that give the same posterior for less work and less range."""

import numpy as np

from mealign.alignment import Move
from mealign.engine.band import Singles
from mealign.engine.vector.recurrence import UNIT, Topology
from mealign.model.machine import Floats


def _parts(logs: Floats, topology: Topology) -> tuple[Floats, Floats, Floats, Floats]:
    """Views of the start, the end, the transitions and the emissions; see `Recurrence`."""
    size, symbols = len(topology.moves), topology.symbols
    start, end, _, transitions, emissions = np.split(logs, size * np.array([1, 2, 3, 3 + size]))
    return start, end, transitions.reshape(size, size), emissions.reshape(size, symbols, symbols)


def with_level_gaps(logs: Floats, topology: Topology, letters: int) -> Floats:
    """Make a long gap weigh 0.6 at each step.

    Every path consumes the same residues, so a factor for each residue of x and one for each of y
    change no posterior. A row then falls away about as fast on either side of its peak.
    """
    logs, moves = logs.copy(), np.array(topology.moves)
    _, _, transitions, emissions = _parts(logs, topology)
    steps = emissions[:, :letters, :letters].max(axis=(1, 2)) + transitions.diagonal()
    for move in (Move.X, Move.Y):
        step = steps[moves == move].max(initial=-np.inf)
        if np.isfinite(step):
            emissions[moves & move > 0] -= step - np.log(0.6)
    return logs


def with_unit_transitions(logs: Floats, topology: Topology) -> Floats:
    """Make as many transitions as can be weigh 1, so that they need no multiplication.

    A factor that is taken from all ways into a state, or out of it, and given to its emissions
    changes no path's weight. That frees two transitions a state, less one.
    """
    logs = logs.copy()
    start, end, transitions, emissions = _parts(logs, topology)
    size = len(start)
    leaving, entering = np.zeros(size), np.zeros(size)
    # The two factors of each state are the nodes of a graph, whose spanning forest gets weight 1.
    tree_leaving, tree_entering = np.arange(size), size + np.arange(size)
    for source, target in sorted(topology.edges, key=lambda edge: (edge[0] != edge[1], edge)):
        kept, joined = tree_leaving[source], tree_entering[target]
        if kept != joined:
            excess = transitions[source, target] - leaving[source] - entering[target]
            entering[tree_entering == joined] += excess
            leaving[tree_leaving == joined] -= excess
            tree_entering[tree_entering == joined] = tree_leaving[tree_leaving == joined] = kept
    start -= entering
    end -= leaving
    transitions -= leaving[:, None] + entering
    emissions += (leaving + entering)[:, None, None]
    return logs


def shared_weights(weights: Singles, topology: Topology) -> tuple[int, ...]:
    """For each edge, `UNIT` or the first edge of the same weight; see `Topology.shared`."""
    size = len(topology.moves)
    own = [float(weights[(3 + source) * size + target]) for source, target in topology.edges]
    return tuple(UNIT if weight == 1 else own.index(weight) for weight in own)
