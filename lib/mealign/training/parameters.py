"""A machine's weights as one vector, and gradients in the same order."""

from dataclasses import replace

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats, Integers
from mealign.model.machine import Machine


def flatten(machine: Machine) -> Floats:
    """Start, end, terminal, transitions and emissions, with the temperature worked in."""
    parts = [machine.start, machine.end, machine.terminal_weights, machine.transitions]
    parts += machine.emissions
    return np.concatenate([np.ravel(part) for part in parts]) / machine.temperature


def with_weights(machine: Machine, weights: Floats) -> Machine:
    size = len(machine.states)
    sizes = [size, size, size, size * size, *(emission.size for emission in machine.emissions)]
    start, end, terminal, transitions, *rest = np.split(weights.copy(), np.cumsum(sizes)[:-1])
    emissions = [part.reshape(old.shape) for part, old in zip(rest, machine.emissions, strict=True)]
    return replace(
        machine,
        start=start,
        end=end,
        terminal=terminal,
        transitions=transitions.reshape(size, size),
        emissions=tuple(emissions),
        temperature=1.0,
    )


def free(machine: Machine) -> Floats:
    """1 for each weight that training may move. What is impossible stays so, and a terminal weight
    of 0 stays 0."""
    mask = np.isfinite(flatten(machine))
    size = len(machine.states)
    terminal = slice(2 * size, 3 * size)
    mask[terminal] = machine.terminal_weights != 0
    return mask.astype(float)


def gradient(machine: Machine, counts: Floats) -> Floats:
    """The gradient by the weights, from counts by symbol. An ambiguity code's count is shared
    among its letters."""
    size = len(machine.states)
    shares = machine.alphabet.shares
    head = (3 + size) * size  # the weights before the emissions
    parts = [counts[:head]]
    by_symbol = counts[head:].reshape(machine.emission_table.shape)
    ratios = by_symbol / np.maximum(np.exp(machine.emission_table), 1e-300)
    for move, emission, ratio in zip(machine.moves, machine.emissions, ratios, strict=True):
        if move == Move.MATCH:
            parts.append((shares.T @ ratio @ shares * np.exp(emission)).ravel())
        else:
            other_sequence = 1 if move == Move.X else 0
            parts.append(ratio.sum(axis=other_sequence) @ shares * np.exp(emission))
    return np.concatenate(parts)


def ties(machine: Machine) -> np.ndarray:
    """A label for each weight; those with one label stay equal.

    A symmetric machine stays symmetric, and a gap state that ignores its residue goes on doing so.
    """
    places = _numbered(machine)
    states = zip(machine.moves, machine.emissions, places.emissions, strict=True)
    for move, emission, emission_places in states:
        ignores_residue = move != Move.MATCH and (emission == emission[0]).all()
        if ignores_residue:
            emission_places[:] = emission_places[0]
    labels = flatten(places).astype(int)
    return np.minimum(labels, labels[_mirror(machine)])


def mean_over_ties(values: Floats, labels: Integers) -> Floats:
    """For each weight, the mean of the values of those with its label."""
    means = np.bincount(labels, values) / np.maximum(np.bincount(labels), 1)
    return means[labels]


def _numbered(machine: Machine) -> Machine:
    """The machine with each weight replaced by its place in `flatten`."""
    return with_weights(machine, np.arange(len(flatten(machine)), dtype=float))


def _mirror(machine: Machine) -> np.ndarray:
    """Each weight's twin when x and y swap; itself, unless the machine is symmetric.

    The k-th X state is taken as the twin of the k-th Y state.
    """
    weights = flatten(machine)
    places = _numbered(machine)
    moves = np.array(machine.moves)
    twin = np.arange(len(moves))
    xs = np.flatnonzero(moves == Move.X)
    ys = np.flatnonzero(moves == Move.Y)
    if len(xs) == len(ys):
        twin[xs] = ys
        twin[ys] = xs
        swapped = replace(
            places,
            start=places.start[twin],
            end=places.end[twin],
            terminal=places.terminal_weights[twin],
            transitions=places.transitions[np.ix_(twin, twin)],
            emissions=tuple(places.emissions[state].T for state in twin),
        )
        order = flatten(swapped).astype(int)
        if np.allclose(weights[order], weights, rtol=0, atol=1e-12):
            return order
    return np.arange(len(weights))
