"""Fold sequences with the vector kernels: alone, or in the light of those they are aligned to."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.engine.band import Integers, Singles
from mealign.engine.jit import entry, inner
from mealign.engine.memory import scratch
from mealign.engine.vector.code import address_of, call
from mealign.engine.vector.values import LANES
from mealign.errors import MealignError
from mealign.model.machine import Floats
from mealign.structure import fold_kernels
from mealign.structure.features import HINTS
from mealign.structure.fold_kernels import EDGE, PAD, TABLES
from mealign.structure.folds import CUTOFF, Folds, Sequences
from mealign.structure.grammar import (
    IN_INTERIOR,
    LONGEST_HAIRPIN,
    OTHER,
    PAIR_OF,
    SHORTEST_HAIRPIN,
    SMALL,
    SPAN,
    WHOLE,
    Grammar,
)
from mealign.structure.hints import HINT_OF_TERM, SPARSE, TERMS, Company, codes_of, hints_from

Reals = NDArray[np.floating]

# Each residue's weight is divided by e to a guess at log Z for a residue, to keep values in range.
# Where a sum leaves the range all the same, the next attempt is made: (float64, nats more).
ATTEMPTS = ((False, 0.0), (True, 0.0), (True, 0.8), (True, 1.6), (True, 2.4), (True, 3.2))
_USUAL_GAIN = 0.1
# While the inside and outside sums are under these, underflow takes under 1e-8 from a probability.
_LARGEST = {False: 1e30, True: 1e290}
_PAIRED = TABLES.index("paired")


class Compiled(NamedTuple):
    """A grammar as the kernels take it."""

    inside: int  # addresses
    outside: int
    largest: float
    beside: Reals  # factors, by the 3' base and its neighbour, kind, the 5' base and its neighbour
    hairpin: Floats
    small: Floats
    scalars: Floats  # far, loop_residue, multi_residue, multi_branch


class Bonus(NamedTuple):
    """A weight for each base pair, in bits: the sum of left[r, i] * right[r, j], plus `added`."""

    terms: int  # -1 where there is no bonus
    left: Singles
    right: Singles
    added: Singles  # in the tables' layout
    gain: float  # a guess at what it adds to log Z


@lru_cache(16)
def compiled(grammar: Grammar, double: bool) -> Compiled:
    parts = grammar.parts
    factors = np.append(np.exp(parts["beside"]), np.zeros((6, 1, 5, 5)), axis=1)[:, PAIR_OF]
    beside = factors.transpose(2, 4, 0, 1, 3).reshape(25, 6, 25)
    return Compiled(
        address_of(fold_kernels.inside, double),
        address_of(fold_kernels.outside, double),
        _LARGEST[double],
        np.ascontiguousarray(beside, np.float64 if double else np.float32),
        parts["hairpin"],
        parts["small"],
        grammar.weights[-4:],
    )


def fold(grammar: Grammar, sequences: Sequences) -> Folds:
    """Each sequence from its residues alone."""
    return fold_again(grammar, np.zeros((2, len(HINTS))), Company.alone(sequences))


def fold_again(
    grammar: Grammar, weights: Floats, company: Company, chosen: Integers | None = None
) -> Folds:
    """The sequences, or some, with the mean of the bonuses that their company gives them.

    `weights` is (2, HINTS): each hint's weight, and how that changes with closeness.
    """
    chosen = np.arange(len(company.sequences.spans)) if chosen is None else chosen

    def attempt(some: Integers, double: bool, more: float) -> tuple[Folds, Integers]:
        kernels = compiled(grammar, double)
        size = int(max(map(table_size, set(company.sequences.spans[some, 1].tolist()))))
        with scratch(len(TABLES) * size * kernels.beside.itemsize) as space:
            tables = space.take(len(TABLES) * size, kernels.beside.dtype)
            return _FOLD_EACH[double](kernels, weights, company, some, more, tables)

    folds, failed = attempt(chosen, *ATTEMPTS[0])
    if not len(failed):
        return folds
    each = folds.each()
    for place in failed.tolist():
        tries = (attempt(chosen[place : place + 1], *how) for how in ATTEMPTS[1:])
        found = next((own for own, failures in tries if not len(failures)), None)
        if found is None:
            raise MealignError("the model's folding weights are too large to compute with")
        each[place] = found
    return Folds.joined(each)


def _layout(n: int) -> tuple[int, int, int, int]:
    """The span, the stride of a column, the size of a table, and the length of a line."""
    span = n if n <= WHOLE else SPAN
    stride = (span + 2 * LANES + 2 * PAD + LANES - 1) // LANES * LANES
    line = (n + 3 * PAD) // LANES * LANES
    return span, stride, (n + 2 * EDGE) * stride + line, line


layout = inner(_layout)


def table_size(n: int) -> int:
    return _layout(n)[2]


def bytes_for(n: int) -> int:
    """The most that folding a sequence takes."""
    return (8 * len(TABLES) + 4) * table_size(n) + 4000 * n


def _fold_each(
    kernels: Compiled,
    weights: Floats,
    company: Company,
    chosen: Integers,
    more: float,
    tables: Reals,
) -> tuple[Folds, Integers]:
    """Also gives the places of those that left the range."""
    room = int(company.sequences.spans[chosen, 1].sum() / 2 / CUTOFF) + 1
    start, failed = np.zeros(len(chosen) + 1, np.int64), np.zeros(len(chosen), np.bool_)
    pairs, p, count = np.empty((room, 2), np.int32), np.empty(room, np.float32), 0
    for place, index in enumerate(chosen):
        codes = codes_of(company.sequences, index)
        bonus = bonus_for(weights, company, index)
        failed[place] = np.isnan(inside_outside(kernels, codes, bonus, more, tables, True))
        span, stride, size, _ = layout(len(codes))
        for j in range(0 if failed[place] else len(codes)):
            column = tables[_PAIRED * size + (j + EDGE) * stride + PAD :]
            for i in range(max(0, j - span), j):
                if column[np.uint64(i)] > CUTOFF:
                    pairs[count, 0], pairs[count, 1], p[count] = i, j, min(column[i], 1)
                    count += 1
        start[place + 1] = count
    return Folds(start, pairs[:count].copy(), p[:count].copy()), np.flatnonzero(failed)


_FOLD_EACH: dict[bool, Callable[..., Any]] = {double: entry(_fold_each) for double in (False, True)}


@inner
def bonus_for(weights: Floats, company: Company, index: int) -> Bonus:
    n, sides = (
        company.sequences.spans[index, 1],
        company.sides[company.start[index] : company.start[index + 1]],
    )
    span, stride, size, line = layout(n)
    left, right = np.zeros((2, TERMS * len(sides), line), np.float32)
    added = np.zeros(size if len(sides) else 0, np.float32)
    for k, side in enumerate(sides):
        hints = hints_from(company, side)
        bits = (weights[0] + weights[1] * hints.closeness) / (len(sides) * np.log(2))
        for term in range(TERMS):
            for i in range(n):
                left[k * TERMS + term, i] = hints.left[term, i] * bits[HINT_OF_TERM[term]]
                right[k * TERMS + term, i] = hints.right[term, i]
        for cell in range(len(hints.cells)):
            i, j = hints.cells[cell, 0], hints.cells[cell, 1]
            for hint in range(SPARSE if j - i <= span else 0):
                added[j * stride + i] += hints.support[cell, hint] * bits[hint - SPARSE]
    if not len(sides):
        return Bonus(-1, left, right, added, 0.0)
    gain, folds = 0.0, company.folds
    for k in range(folds.start[index], folds.start[index + 1]):
        i, j = folds.pairs[k, 0], folds.pairs[k, 1]
        own = added[j * stride + i]
        for term in range(len(left) if folds.p[k] > 0.1 else 0):
            own += left[term, i] * right[term, j]
        gain += folds.p[k] * max(own, 0) * np.log(2) * (folds.p[k] > 0.1)
    return Bonus(len(left), left, right, added, gain)


@inner
def inside_outside(
    kernels: Compiled, codes: Codes, bonus: Bonus, more: float, tables: Reals, both: bool
) -> float:
    """Fill the tables, or those of the inside pass. Gives log Z, or NaN if out of range."""
    n, scale = len(codes), scale_for(len(codes), bonus, more)
    span, stride, size, line = layout(n)
    bases = np.full(n + 1, OTHER, np.int64)
    for i in range(n):
        bases[i] = min(codes[i], OTHER)
    lines, check = np.zeros(4 * line, tables.dtype), np.zeros(LANES, tables.dtype)
    lines[0] = lines[3 * line + n] = 1
    beside, places = _by_position(kernels.beside, bases, line)
    partners, ranks = _partners(bases)
    weights = _by_span(kernels, span, line, scale), _constants(kernels, scale)
    shared = (n, span, stride, size, tables, line, lines, beside, places, *weights)
    call(kernels.inside, (*shared, partners, ranks, check, *bonus[:4]))
    if both and check.sum() < kernels.largest:
        call(kernels.outside, (*shared, partners, ranks, check))
    if not check.sum() < kernels.largest:
        return np.nan
    log_total = -scale * n
    for j in range(n):
        log_total += np.log(lines[j + 1])
    return log_total


@inner
def scale_for(n: int, bonus: Bonus, more: float) -> float:
    """The log of the factor that each residue gets."""
    return -(_USUAL_GAIN + bonus.gain / n + more)


@inner
def _by_position(factors: Reals, bases: Integers, line: int) -> tuple[Reals, Integers]:
    """For each 3' base with its neighbour, and each kind, a line of the factors for each 5' base.

    Also each column's places: in those for what it closes and what it lies in, and in the ranks.
    """
    n = len(bases) - 1
    beside, places = np.empty((25, 6, line), factors.dtype), np.empty((n, 3), np.int64)
    done, readings = np.zeros((25, 2), np.bool_), np.empty((2, n), np.uint64)
    for i in range(n):
        readings[0, i], readings[1, i] = bases[i] * 5 + bases[i + 1], bases[i] * 5 + bases[i - 1]
    for j in range(n):
        for lies in range(2):
            own = bases[j] * 5 + bases[j + 1 if lies else j - 1]
            places[j, lies] = own * 6 * line
            if done[own, lies]:
                continue
            done[own, lies] = True
            for kind in range(IN_INTERIOR * lies, 6 if lies else IN_INTERIOR):
                for i in range(n):
                    beside[own, kind, i] = factors[own, kind, readings[lies, i]]
                for i in range(n, line):
                    beside[own, kind, i] = 0
        places[j, 2] = bases[j] * (n + 2)
    return beside, places


@inner
def _partners(bases: Integers) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For each base, the residues that it can pair with; and how many of those precede each."""
    n = len(bases) - 1
    partners, ranks = np.full(5 * (n + 2), n, np.int32), np.empty(5 * (n + 2), np.int32)
    for base in range(5):
        count = base * (n + 2)
        for i in range(n + 2):
            ranks[base * (n + 2) + i] = count
            if i < n and PAIR_OF[bases[i], base] >= 0:
                partners[count] = i
                count += 1
    return partners, ranks


@inner
def _by_span(kernels: Compiled, span: int, line: int, scale: float) -> Reals:
    """Two lines, backward from the longest span: a pair's own factor, and a hairpin's."""
    by_span, step = np.zeros((2, line), kernels.beside.dtype), np.exp(kernels.scalars[1] + scale)
    factor, own = 0.0, np.exp(2 * scale)
    for size in range(SHORTEST_HAIRPIN, span):
        if size <= LONGEST_HAIRPIN:
            factor = np.exp(kernels.hairpin[size] + size * scale)
        else:
            factor *= step
        by_span[0, span + PAD - size - 1] = own
        by_span[1, span + PAD - size - 1] = factor if factor > 1 / kernels.largest else 0
    return by_span


@inner
def _constants(kernels: Compiled, scale: float) -> Reals:
    named = (SMALL + 1) ** 2
    constants = np.empty(named + 3 + 4 * (LANES + 1), kernels.beside.dtype)
    for a in range(SMALL + 1):
        for b in range(SMALL + 1):
            constants[a * (SMALL + 1) + b] = np.exp(kernels.small[a, b] + (a + b) * scale)
    constants[named], constants[named + 1] = np.exp(kernels.scalars[0]), np.exp(kernels.scalars[3])
    constants[named + 2] = np.exp(scale)
    for which in range(2):
        first, step = (
            named + 3 + which * 2 * (LANES + 1),
            np.exp(kernels.scalars[1 + which] + scale),
        )
        power = 1.0
        for k in range(LANES + 1):
            constants[first + k] = constants[first + 2 * LANES + 1 - k] = power
            power *= step
    return constants
