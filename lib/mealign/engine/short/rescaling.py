"""A machine's weights for the short form, rescaled to give the same posterior for less work."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats, Singles
from mealign.engine.program import Program, within
from mealign.engine.vector.pair_lanes import LOG_WEIGHT_LIMIT
from mealign.engine.vector.recurrence import UNIT, Topology
from mealign.engine.vector.semirings import Best, Semiring

_LARGEST_SCORE = 1e4  # in float32, a larger one would swamp the small ones


class ShortWeights(NamedTuple):
    """Either array is empty if float32 cannot hold it."""

    scores: Singles  # for Viterbi
    weights: Singles  # for sums
    topology: Topology  # what the kernels for sums are compiled for
    log_factors: Floats  # what `weights` add to log Z for each residue of x, and of y


_short_weights: WeakKeyDictionary[Program, ShortWeights] = WeakKeyDictionary()


def short_weights(program: Program) -> ShortWeights:
    if program not in _short_weights:
        _short_weights[program] = _rescaled(program)
    return _short_weights[program]


def _rescaled(program: Program) -> ShortWeights:
    scores = np.empty(0, np.float32)
    if within(program.scores, -_LARGEST_SCORE, _LARGEST_SCORE):
        scores = Best().weights(program.scores)

    weights = np.empty(0, np.float32)
    topology = program.topology
    level, log_factors = with_level_gaps(program.logs, topology, program.letters)
    rescaled = with_unit_transitions(level, topology)
    if within(rescaled, -2 * LOG_WEIGHT_LIMIT, LOG_WEIGHT_LIMIT):
        weights = Semiring().weights(rescaled)
        topology = replace(topology, shared=_shared_when_rescaled(level, topology))
    elif within(level, -2 * LOG_WEIGHT_LIMIT, LOG_WEIGHT_LIMIT):
        weights = Semiring().weights(level)
        topology = replace(topology, shared=shared_weights(level, topology))
    return ShortWeights(scores, weights, topology, log_factors)


def _parts(logs: Floats, topology: Topology) -> tuple[Floats, Floats, Floats, Floats]:
    """Views of the start, the end, the transitions and the emissions; see `Recurrence`."""
    size = len(topology.moves)
    symbols = topology.symbols
    start, end, _, transitions, emissions = np.split(logs, size * np.array([1, 2, 3, 3 + size]))
    return start, end, transitions.reshape(size, size), emissions.reshape(size, symbols, symbols)


def with_level_gaps(logs: Floats, topology: Topology, letters: int) -> tuple[Floats, Floats]:
    """Make a long gap weigh 0.6 at each step. Also gives the log of the factors that do so.

    Every path consumes the same residues, so a factor for each residue of x and one for each of y
    change no posterior. A row then falls away about as fast on either side of its peak.

    A free gap among odds against chance stays free: then no likely path is far below a row's peak.
    """
    logs = logs.copy()
    moves = np.array(topology.moves)
    _, _, transitions, emissions = _parts(logs, topology)
    steps = emissions[:, :letters, :letters].max(axis=(1, 2)) + transitions.diagonal()
    log_factors = np.zeros(2)
    are_odds = emissions.max() <= np.log(letters)
    for side, move in enumerate((Move.X, Move.Y)):
        step = steps[moves == move].max(initial=-np.inf)
        is_free = are_odds and abs(step) < 1e-12
        if np.isfinite(step) and not is_free:
            log_factors[side] = np.log(0.6) - step
            consumes_side = (moves & move) > 0
            emissions[consumes_side] += log_factors[side]
    return logs, log_factors


def with_unit_transitions(logs: Floats, topology: Topology) -> Floats:
    """Make as many transitions as can be weigh 1, so that they need no multiplication.

    A factor that is taken from all ways into a state, or out of it, and given to its emissions
    changes no path's weight. That frees two transitions a state, less one.
    """
    logs = logs.copy()
    start, end, transitions, emissions = _parts(logs, topology)
    size = len(start)
    leaving = np.zeros(size)
    entering = np.zeros(size)

    # The two factors of each state are the nodes of a graph, whose spanning forest gets weight 1.
    tree_leaving = np.arange(size)
    tree_entering = size + np.arange(size)
    loops_first = sorted(topology.edges, key=lambda edge: (edge[0] != edge[1], edge))
    for source, target in loops_first:
        kept = tree_leaving[source]
        joined = tree_entering[target]
        if kept != joined:
            excess = transitions[source, target] - leaving[source] - entering[target]
            entering[tree_entering == joined] += excess
            leaving[tree_leaving == joined] -= excess
            tree_entering[tree_entering == joined] = kept
            tree_leaving[tree_leaving == joined] = kept

    start -= entering
    end -= leaving
    transitions -= leaving[:, None] + entering
    emissions += (leaving + entering)[:, None, None]
    return logs


def shared_weights(logs: Floats, topology: Topology) -> tuple[int, ...]:
    """For each edge, `UNIT` or the first of it and its twin; see `Topology.shared`.

    Other weights may be equal too, but by chance, and each such chance would be another kernel.
    """
    _, _, transitions, _ = _parts(logs, topology)
    twins = zip(topology.edges, _first_twins(logs, topology), strict=True)
    return tuple(UNIT if transitions[edge] == 0 else first for edge, first in twins)


def _shared_when_rescaled(logs: Floats, topology: Topology) -> tuple[int, ...]:
    """What `with_unit_transitions` makes equal in every machine that has these twins.

    It is tried on arbitrary logs, which are whole numbers so that nothing is rounded.
    """
    sources, targets = np.array(topology.edges, int).reshape(-1, 2).T
    arbitrary = np.random.default_rng(0).integers(2**40, size=len(topology.edges))
    trial = np.zeros(len(logs))
    _, _, transitions, _ = _parts(trial, topology)
    transitions[sources, targets] = arbitrary[_first_twins(logs, topology)]

    _, _, rescaled, _ = _parts(with_unit_transitions(trial, topology), topology)
    by_edge = rescaled[sources, targets].tolist()
    return tuple(UNIT if log == 0 else by_edge.index(log) for log in by_edge)


def _first_twins(logs: Floats, topology: Topology) -> list[int]:
    """For each edge, the first of it and its twin, which has x and y exchanged and its weight."""
    _, _, transitions, _ = _parts(logs, topology)
    mirror = list(range(len(topology.moves)))
    for x, y in zip(topology.states(Move.X), topology.states(Move.Y), strict=False):
        mirror[x] = y
        mirror[y] = x

    numbers = {edge: number for number, edge in enumerate(topology.edges)}
    firsts = []
    for (source, target), number in numbers.items():
        twin = mirror[source], mirror[target]
        has_twin = transitions[twin] == transitions[source, target]
        firsts.append(min(number, numbers[twin]) if has_twin else number)
    return firsts
