"""Families that evolve along a random tree, so that their true alignment is known."""

from typing import NamedTuple

import numpy as np

from mealign.arrays import Floats, Integers

_TRANSITIONS = 0.5  # the share of substitutions that are A-G or C-U
_LETTERS = np.frombuffer(b"ACGU", np.uint8)


class Evolution(NamedTuple):
    rows: int
    length: int  # of the root
    depth: float  # substitutions for each site, from the root to a leaf
    indels: float  # insertions and deletions for each substitution
    indel_length: float = 3.0  # the mean of a geometric distribution
    rate_shape: float | None = 1.0  # of the sites' gamma-distributed rates; None makes them equal


class _Lineage(NamedTuple):
    places: Floats  # they rise along the sequence, and homologous sites share one
    bases: Integers
    rates: Floats


def simulated_rows(rng: np.random.Generator, evolution: Evolution) -> list[str]:
    """The true alignment. Rows that follow each other are close in the tree.

    >>> rows = simulated_rows(np.random.default_rng(0), Evolution(4, 50, 0.2, 0.1))
    >>> len(rows), len(set(map(len, rows)))
    (4, 1)
    """
    root = _new_sites(rng, np.arange(evolution.length, dtype=float), evolution)
    leaves = _leaves(rng, root, evolution.rows, evolution.depth, evolution)
    places = np.unique(np.concatenate([leaf.places for leaf in leaves]))
    rows = []
    for leaf in leaves:
        row = np.full(len(places), ord("-"), np.uint8)
        row[np.searchsorted(places, leaf.places)] = _LETTERS[leaf.bases]
        rows.append(row.tobytes().decode())
    return rows


def _leaves(
    rng: np.random.Generator, ancestor: _Lineage, count: int, time: float, evolution: Evolution
) -> list[_Lineage]:
    """The `count` descendants of a node that lies `time` above them."""
    if count == 1:
        return [ancestor]
    first = int(rng.integers(1, count))
    leaves = []
    for size in (first, count - first):
        # A child splits at the first of its size - 1 splits, which are uniform in time.
        time_left = time * rng.random() ** (1 / (size - 1)) if size > 1 else 0.0
        child = _evolved(rng, ancestor, time - time_left, evolution)
        leaves += _leaves(rng, child, size, time_left, evolution)
    return leaves


def _evolved(
    rng: np.random.Generator, lineage: _Lineage, time: float, evolution: Evolution
) -> _Lineage:
    events = rng.poisson(time * lineage.rates)
    transitions = rng.binomial(events, _TRANSITIONS)
    transversions = events - transitions
    # In the order A, C, G, U, a transition is two places on, and a transversion one or three.
    steps = 2 * transitions + transversions + 2 * rng.binomial(transversions, 0.5)
    lineage = lineage._replace(bases=(lineage.bases + steps) % 4)

    indels = rng.poisson(time * evolution.indels * len(lineage.bases))
    for _ in range(indels):
        site = int(rng.choice(len(lineage.rates), p=lineage.rates / lineage.rates.sum()))
        length = int(rng.geometric(1 / evolution.indel_length))
        if rng.random() < 0.5:
            lineage = _with_insertion(rng, lineage, site, length, evolution)
        elif length < len(lineage.bases):
            deleted = slice(site, site + length)
            lineage = _Lineage._make(np.delete(part, deleted) for part in lineage)
    return lineage


def _with_insertion(
    rng: np.random.Generator, lineage: _Lineage, site: int, length: int, evolution: Evolution
) -> _Lineage:
    before = lineage.places[site - 1] if site else lineage.places[0] - 1
    start, end = np.sort(rng.uniform(before, lineage.places[site], 2))
    new = _new_sites(rng, np.linspace(start, end, length), evolution)
    return _Lineage._make(
        np.insert(old, site, part) for old, part in zip(lineage, new, strict=True)
    )


def _new_sites(rng: np.random.Generator, places: Floats, evolution: Evolution) -> _Lineage:
    rates = np.ones(len(places))
    if evolution.rate_shape:
        rates = rng.gamma(evolution.rate_shape, 1 / evolution.rate_shape, len(places))
    bases = rng.integers(0, 4, len(places))
    return _Lineage(places, bases, rates)
