"""A fold as compiled code reads it, residue by residue."""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Sequences, Singles
from mealign.engine.counting_sort import counting_sort
from mealign.engine.jit import inner
from mealign.structure.fold.base_pairs import Folds

DOWNSTREAM, UPSTREAM, UNPAIRED = range(3)  # the rows of `pairing_of`
FIVE_PRIME, THREE_PRIME = range(2)  # the ends of a base pair


@inner
def codes_of(sequences: Sequences, index: int) -> Codes:
    start = sequences.spans[index, 0]
    return sequences.codes[start : start + sequences.spans[index, 1]]


@inner
def pairing_of(folds: Folds, index: int, length: int) -> Singles:
    """(3, length): the chance that each residue pairs downstream, upstream, and not at all."""
    pairing = np.zeros((3, length), np.float32)
    for k in range(folds.start[index], folds.start[index + 1]):
        pairing[DOWNSTREAM, folds.pairs[k, FIVE_PRIME]] += folds.p[k]
        pairing[UPSTREAM, folds.pairs[k, THREE_PRIME]] += folds.p[k]
    for i in range(length):
        pairing[UNPAIRED, i] = max(1 - pairing[DOWNSTREAM, i] - pairing[UPSTREAM, i], 0)
    return pairing


class Partners(NamedTuple):
    """A fold's base pairs in the order of one end; residue i has those from `start[i]` on."""

    start: Integers
    residue: Integers
    partner: Integers
    p: Singles
    root: Singles  # of p


@inner
def partners_by(end: int, folds: Folds, index: int, length: int) -> Partners:
    first = folds.start[index]
    count = folds.start[index + 1] - folds.start[index]
    ends = np.zeros(count, np.int64)
    for k in range(count):
        ends[k] = folds.pairs[first + k, end]
    start, places = counting_sort(ends, length)

    residue = np.zeros(count, np.int64)
    partner = np.zeros(count, np.int64)
    p = np.zeros(count, np.float32)
    root = np.zeros(count, np.float32)
    for k in range(count):
        place = places[k]
        residue[place] = ends[k]
        partner[place] = folds.pairs[first + k, 1 - end]
        p[place] = folds.p[first + k]
        root[place] = math.sqrt(folds.p[first + k])
    return Partners(start, residue, partner, p, root)
