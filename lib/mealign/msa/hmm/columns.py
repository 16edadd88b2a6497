"""What a trusted alignment says of its columns, whatever is added to it."""

from collections.abc import Sequence

import numpy as np

from mealign.alphabet import RNA, UNKNOWN
from mealign.arrays import Bytes, Floats, Integers
from mealign.msa.hmm.passes import UNKNOWN_BASE
from mealign.msa.hmm.weights import GAP, MISSING, Columns
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.notation import projected

MOST_SAMPLED = 300  # rows that make the profile
_NEARBY = np.array([0.25, 0.5, 1, 1, 1, 0.5, 0.25])
_INWARD = 0.5 ** np.arange(8)  # a row may end a little short of where others do
_ANYWHERE = 0.002  # the weight of a fragment's end


def sample_of(rows: Sequence[str]) -> list[str]:
    """Different rows, in an order that does not depend on the file's."""
    distinct = sorted({row.encode().translate(RNA.table): row for row in rows}.items())
    chosen = np.sort(np.random.default_rng(0).permutation(len(distinct))[:MOST_SAMPLED])
    return [distinct[k][1] for k in chosen.tolist() if distinct[k][0].strip(bytes([UNKNOWN]))]


def columns_of(rows: Sequence[str], partners: Integers) -> tuple[Columns, Integers]:
    """Also where each of them is in the alignment."""
    codes = np.frombuffer("".join(rows).encode().translate(RNA.table), np.uint8).reshape(
        len(rows), -1
    )
    places = np.flatnonzero((codes != UNKNOWN).any(axis=0))
    is_filled = codes[:, places] != UNKNOWN
    is_within = (
        np.logical_or.accumulate(is_filled, axis=1)
        & np.logical_or.accumulate(is_filled[:, ::-1], axis=1)[:, ::-1]
    )
    states = np.where(
        is_filled, np.minimum(codes[:, places], UNKNOWN_BASE), np.where(is_within, GAP, MISSING)
    )
    states, partners = np.ascontiguousarray(states, np.uint8), projected(partners, places)
    weights = _row_weights(states)
    bases = np.minimum(states, UNKNOWN_BASE)
    both = is_filled & is_filled[:, partners]
    pairing = weights @ (PAIR_OF[bases, bases[:, partners]] >= 0) / (weights @ both + 1e-9)
    changes = weights @ np.diff(states == GAP, axis=1, prepend=False)
    gappiness = np.minimum(np.convolve(changes, _NEARBY)[3:-3], 1)
    ends = np.stack([_ends(is_filled, weights), _ends(is_filled[:, ::-1], weights)[::-1]], axis=1)
    counts = np.bincount(states.ravel(), minlength=UNKNOWN_BASE)[:UNKNOWN_BASE] + 1
    background = (counts / counts.sum() + 1 / UNKNOWN_BASE) / 2
    return Columns(states, weights, partners, pairing, gappiness, ends, background), places


def _row_weights(states: Bytes) -> Floats:
    """Henikoff and Henikoff's: a row that has many close relatives counts for less."""
    counts = np.stack([(states == state).sum(axis=0) for state in range(MISSING + 1)])
    shares = 1 / (np.take_along_axis(counts, states, axis=0) * (counts > 0).sum(axis=0))
    is_counted = (states < GAP) * (states < GAP).mean(axis=0)
    weights = (shares * is_counted).sum(axis=1) / is_counted.sum(axis=1)
    return weights / weights.sum()


def _ends(is_filled: np.ndarray, weights: Floats) -> Floats:
    firsts = np.bincount(is_filled.argmax(axis=1), weights, is_filled.shape[1])
    return np.convolve(firsts, _INWARD)[: len(firsts)] + _ANYWHERE
