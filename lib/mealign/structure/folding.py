"""Fold sequences with the vector kernels: alone, or in the light of those they are aligned to."""

import math
from functools import lru_cache
from typing import NamedTuple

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
from mealign.structure.hints import HINT_OF_TERM, SPARSE, TERMS, Company, Hints, codes_of, hints_for

Reals = NDArray[np.floating]

# Each residue's weight is divided by e to a guess at log Z for a residue, to keep values in range.
# Where a sum leaves the range all the same, the next attempt is made: (float64, nats more).
ATTEMPTS = (
    *((False, more) for more in (0.0, 0.15, -0.1, 0.35, 0.6)),
    *((True, more) for more in (0.0, 0.8, 1.6, 2.4, 3.2)),
)
_USUAL_GAIN = 0.12
# While the inside and outside sums are under these, underflow takes under 1e-8 from a probability.
_LARGEST = {False: 1e30, True: 1e290}
_CUTOFF, _LN2 = np.float32(CUTOFF), math.log(2)
# The hints' weights, the hints, the last folds and which of those, and nats more for the scale.
Given = tuple[Floats, Hints, Folds, Integers, float]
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
    scale: float  # the log of the factor that each residue gets, against a guess at log Z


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
        kernels, own = compiled(grammar, double), company.sequences.some(some)
        size = len(TABLES) * max(map(table_size, set(own.spans[:, 1].tolist())))
        room = int(own.spans[:, 1].sum() / 2 / CUTOFF) + 1
        start, failed = np.zeros(len(some) + 1, np.int64), np.zeros(len(some), np.int64)
        out = Folds(start, np.empty((room, 2), np.int32), np.empty(room, np.float32))
        given = (weights, hints_for(company, some), company.folds, some, more)
        with scratch(size * kernels.beside.itemsize) as space:
            _FOLD_EACH[double](
                kernels, own, given, space.take(size, kernels.beside.dtype), out, failed
            )
        return Folds(
            start, out.pairs[: start[-1]].copy(), out.p[: start[-1]].copy()
        ), np.flatnonzero(failed)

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
    sequences: Sequences,
    given: Given,
    tables: Reals,
    out: Folds,
    failed: Integers,
) -> None:
    count = 0
    for place in range(len(failed)):
        codes = codes_of(sequences, place)
        bonus = bonus_for(given, place, len(codes))
        failed[place] = math.isnan(inside_outside(kernels, codes, bonus, tables, np.bool_(True)))
        span, stride, size, _ = layout(len(codes))
        for j in range(0 if failed[place] else len(codes)):
            column = _PAIRED * size + (j + EDGE) * stride + PAD
            for i in range(max(0, j - span), j):
                if tables[np.uint64(column + i)] > _CUTOFF:
                    out.pairs[count, 0], out.pairs[count, 1] = i, j
                    out.p[count] = min(tables[column + i], 1)
                    count += 1
        out.start[place + 1] = count


_FOLD_EACH = {double: entry(_fold_each) for double in (False, True)}


@inner
def bonus_for(given: Given, place: int, n: int) -> Bonus:
    weights, hints, folds, chosen, more = given
    first, sides = hints.start[place], hints.start[place + 1] - hints.start[place]
    span, stride, size, line = layout(n)
    left, right = (
        np.zeros((TERMS * sides, line), np.float32),
        np.zeros((TERMS * sides, line), np.float32),
    )
    added, bits = np.zeros(size if sides else 0, np.float32), np.zeros(len(HINTS), np.float32)
    if not sides:
        return Bonus(-1, left, right, added, -_USUAL_GAIN - more)
    for side in range(first, first + sides):
        for hint in range(len(HINTS)):
            bits[hint] = (weights[0, hint] + weights[1, hint] * hints.closeness[side]) / (
                sides * _LN2
            )
        for term in range(TERMS):
            own, start = (side - first) * TERMS + term, hints.factor_start[side] + term * n
            for i in range(n):
                left[own, i] = hints.factors[np.uint64(start + i)] * bits[HINT_OF_TERM[term]]
                right[own, i] = hints.factors[np.uint64(start + TERMS * n + i)]
        for cell in range(hints.cell_start[side], hints.cell_start[side + 1]):
            i, j = hints.cells[cell, 0], hints.cells[cell, 1]
            for hint in range(SPARSE if j - i <= span else 0):
                added[j * stride + i] += (
                    hints.support[cell, hint] * bits[len(HINTS) - SPARSE + hint]
                )
    gain = 0.0  # what the likely pairs of the last fold get
    for k in range(folds.start[chosen[place]], folds.start[chosen[place] + 1]):
        i, j = folds.pairs[k, 0], folds.pairs[k, 1]
        if folds.p[k] > 0.1:
            own_bits = added[j * stride + i]
            for term in range(len(left)):
                own_bits += left[term, i] * right[term, j]
            gain += folds.p[k] * max(own_bits, 0) * _LN2
    return Bonus(len(left), left, right, added, -_USUAL_GAIN - more - gain / n)


@inner
def inside_outside(
    kernels: Compiled, codes: Codes, bonus: Bonus, tables: Reals, both: np.bool_
) -> float:
    """Fill the tables, or those of the inside pass. Gives log Z, or NaN if out of range."""
    n, scale = len(codes), bonus.scale
    span, stride, size, line = layout(n)
    bases = bases_of(codes)
    lines, check = np.zeros(4 * line, tables.dtype), np.zeros(1, tables.dtype)
    lines[0] = lines[3 * line + n] = 1
    beside, places = _by_position(kernels.beside, bases, line)
    partners, ranks = _partners(bases)
    by_span, constants = _by_span(kernels, span, line, scale), _constants(kernels, scale)
    shared = (n, span, stride, size, tables, line, lines, beside, places, by_span, constants)
    call(
        kernels.inside,
        (*shared, partners, ranks, check, bonus.terms, bonus.left, bonus.right, bonus.added),
    )
    if both and check[0] < kernels.largest:
        call(kernels.outside, (*shared, partners, ranks, check))
    if not check[0] < kernels.largest:
        return math.nan
    log_total = -scale * n
    for j in range(n):
        log_total += math.log(lines[j + 1])
    return log_total


@inner
def bases_of(codes: Codes) -> Integers:
    """As `grammar.bases_of`."""
    bases = np.zeros(len(codes) + 1, np.int64)
    for i in range(len(codes) + 1):
        bases[i] = codes[i] if i < len(codes) and codes[i] < OTHER else OTHER
    return bases


@inner
def _by_position(factors: Reals, bases: Integers, line: int) -> tuple[Reals, Integers]:
    """For each 3' base with its neighbour, and each kind, a line of the factors for each 5' base.

    Also each column's places: in those for what it closes and what it lies in, and in the ranks.
    """
    n = len(bases) - 1
    beside, places = np.empty(25 * 6 * line, factors.dtype), np.zeros(3 * n, np.int64)
    done, readings = np.zeros(2 * 25, np.int64), np.zeros(2 * n, np.int64)
    for i in range(n):
        readings[i], readings[n + i] = bases[i] * 5 + bases[i + 1], bases[i] * 5 + bases[i - 1]
    for j in range(n):
        for lies in range(2):
            own = bases[j] * 5 + bases[j + 1 if lies else j - 1]
            places[3 * j + lies] = own * 6 * line
            if done[2 * own + lies]:
                continue
            done[2 * own + lies] = 1
            for kind in range(IN_INTERIOR * lies, 6 if lies else IN_INTERIOR):
                start = (own * 6 + kind) * line
                for i in range(n):
                    reading = np.uint64(readings[np.uint64(lies * n + i)])
                    beside[np.uint64(start + i)] = factors[own, kind, reading]
                for i in range(n, n + LANES):
                    beside[np.uint64(start + i)] = 0
        places[3 * j + 2] = bases[j] * (n + 2)
    return beside, places


@inner
def _partners(bases: Integers) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For each base, the residues that it can pair with; and how many of those precede each."""
    n = len(bases) - 1
    partners, ranks = np.zeros(5 * (n + 2), np.int32), np.zeros(5 * (n + 2), np.int32)
    for base in range(5):
        count = base * (n + 2)
        for i in range(n + 2):
            ranks[base * (n + 2) + i] = count
            if i < n and PAIR_OF[bases[i], base] >= 0:
                partners[count] = i
                count += 1
        partners[count] = n
    return partners, ranks


@inner
def _by_span(kernels: Compiled, span: int, line: int, scale: float) -> Reals:
    """Two lines, backward from the longest span: a pair's own factor, and a hairpin's."""
    by_span, step = np.zeros(2 * line, kernels.beside.dtype), math.exp(kernels.scalars[1] + scale)
    factor, own = 0.0, math.exp(2 * scale)
    for size in range(SHORTEST_HAIRPIN, span):
        if size <= LONGEST_HAIRPIN:
            factor = math.exp(kernels.hairpin[size] + size * scale)
        else:
            factor *= step
        by_span[span + PAD - size - 1] = own
        by_span[line + span + PAD - size - 1] = factor if factor > 1 / kernels.largest else 0
    return by_span


@inner
def _constants(kernels: Compiled, scale: float) -> Reals:
    named = (SMALL + 1) ** 2
    constants = np.zeros(named + 3 + 4 * (LANES + 1), kernels.beside.dtype)
    for a in range(SMALL + 1):
        for b in range(SMALL + 1):
            constants[a * (SMALL + 1) + b] = math.exp(kernels.small[a, b] + (a + b) * scale)
    constants[named], constants[named + 1] = (
        math.exp(kernels.scalars[0]),
        math.exp(kernels.scalars[3]),
    )
    constants[named + 2] = math.exp(scale)
    for which in range(2):
        first, step = (
            named + 3 + which * 2 * (LANES + 1),
            math.exp(kernels.scalars[1 + which] + scale),
        )
        power = 1.0
        for k in range(LANES + 1):
            constants[first + k] = constants[first + 2 * LANES + 1 - k] = power
            power *= step
    return constants
