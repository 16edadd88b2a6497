"""A trial alignment of a family's first sequence with some others, and what it shows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Floats, Integers, Sequences
from mealign.auto.levels import levels_of
from mealign.auto.pairs import machine_for
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget

_PAIRS = 40  # that are tried, at most
_RESIDUES = 60_000  # of the others that are tried, at most; but three pairs always are
_WINDOWS = 16  # at most, since a fit aligns each of them many times
_CUTOFF = 0.01  # a smaller posterior is left out
_WINDOW = 450  # residues
_NEAR = range(1, 4)  # distances in residues, within a helix or a loop
_FAR = range(16, 41)  # distances beyond one
_UNKNOWN = 4


class Trial(NamedTuple):
    uncertainty: float  # the share of the aligned pairs that two draws would not have in common
    longest_insertion: int  # residues in a row, within one of the others, that face nothing
    patchiness: float  # how much more a place's variation is like its neighbours' than others'
    table: Bytes  # the first sequence, and the bases of the others that face its own
    windows: Batch  # stretches of some pairs, short enough for the fastest kernels


def trial_of(family: list[Codes], budget: Budget) -> Trial:
    sequences = Sequences.of(family)
    x = family[0]
    count = int(np.clip(_RESIDUES // sequences.lengths.mean(), 3, _PAIRS))
    others = 1 + np.random.default_rng(0).permutation(len(family) - 1)[:count]
    batch = Batch.among(sequences, np.stack([np.zeros_like(others), others], axis=1))

    table = np.full((1 + len(batch), len(x)), _UNKNOWN, np.uint8)
    table[0] = x
    facing = np.tile(np.arange(len(x)), (len(table), 1))
    excess = np.zeros(len(x))  # of differences at each residue of x, over their pairs' means
    total_weight = np.zeros(len(x))
    uncertainties = []
    longest_insertion = 0
    for pair, band in _posteriors(batch, budget):
        y = batch.pair(pair)[1]
        p = band.values.astype(float)
        i, j = band.cells.positions()
        uncertainties.append(1 - p @ p / (p.sum() + 1e-9))

        weights = p * p * (x[i] < _UNKNOWN) * (y[j] < _UNKNOWN)
        differs = x[i] != y[j]
        mean_difference = weights @ differs / (weights.sum() + 1e-9)
        excess += np.bincount(i, weights * (differs - mean_difference), len(x))
        total_weight += np.bincount(i, weights, len(x))

        is_likely = p > 0.5
        if is_likely.any():
            likely_i = i[is_likely]
            likely_j = j[is_likely]
            table[1 + pair, likely_i] = y[likely_j]
            longest_insertion = max(longest_insertion, np.diff(likely_j).max(initial=1) - 1)
            facing[1 + pair] = np.interp(np.arange(len(x)), likely_i, likely_j)

    in_windows = np.append(0, others)[:_WINDOWS]
    return Trial(
        uncertainty=float(np.mean(uncertainties)),
        longest_insertion=int(longest_insertion),
        patchiness=_patchiness(excess / np.sqrt(total_weight + 1)),
        table=table,
        windows=_windows(sequences.select(in_windows), facing[:_WINDOWS]),
    )


def _posteriors(batch: Batch, budget: Budget) -> Iterator[tuple[int, Band]]:
    """Each pair's number and posterior, under the machine of its level."""
    levels = levels_of(batch.codes, batch.spans, False)
    for level in np.unique(levels).tolist():
        pairs = np.flatnonzero(levels == level)
        machine = machine_for(level)
        band = run.banded_posteriors(machine, batch.select(pairs), _CUTOFF, budget, exact=False)
        for place, pair in enumerate(pairs.tolist()):
            yield pair, band.pair(place)


def _patchiness(variation: Floats) -> float:
    padded = np.append(variation, np.zeros(_FAR.stop))
    by_distance = np.correlate(padded, variation)
    return float((by_distance[_NEAR].mean() - by_distance[_FAR].mean()) / (by_distance[0] + 1e-9))


def _windows(sequences: Sequences, facing: Integers) -> Batch:
    """Each sequence with the next, further and further along; so no one row or region decides.
    `facing` has each sequence's place for each residue of the first. Pairs that are close enough
    to have a level say nothing of the others."""
    count, length = facing.shape
    pairs = np.stack([np.arange(count), np.roll(np.arange(count), -1)], axis=1)
    places = (np.arange(count) + 0.5) / count * length
    middles = facing[pairs, places.astype(int)[:, None]]

    starts = sequences.spans[pairs, 0]
    lengths = sequences.spans[pairs, 1]
    sizes = np.minimum(lengths, _WINDOW)
    starts = starts + np.clip(middles - sizes // 2, 0, lengths - sizes)
    windows = Batch(sequences.codes, np.stack([starts, sizes], axis=2).reshape(-1, 4))

    is_distant = levels_of(windows.codes, windows.spans, False) <= 0
    return windows.select(np.flatnonzero(is_distant)) if is_distant.any() else windows
