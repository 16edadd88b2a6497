"""The compiled steps round the folding kernels: lay out their weights, and read their tables."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Singles, Words
from mealign.engine.jit import entry, inner
from mealign.engine.vector.code import address_of, call
from mealign.engine.vector.values import LANES
from mealign.structure.fold import kernels as fold_kernels
from mealign.structure.fold.base_pairs import CUTOFF, Folds
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import FEATURE_OF_TERM, SPARSE, TERMS, BonusTerms
from mealign.structure.fold.by_residue import codes_of
from mealign.structure.fold.grammar import (
    FAR,
    IN_INTERIOR,
    KINDS,
    LONGEST_HAIRPIN,
    LOOP_RESIDUE,
    MULTI_BRANCH,
    OTHER,
    PAIR_OF,
    SHORTEST_HAIRPIN,
    SMALL,
    SPAN,
    WHOLE,
    Grammar,
)
from mealign.structure.fold.kernels import EDGE, PAD, TABLES

Reals = NDArray[np.floating]

_USUAL_GAIN = 0.12  # a guess at log Z for each residue, by which its weights are scaled down
# While the inside and outside sums are under these, underflow takes under 1e-8 from a probability.
# The key is whether the sums are in float64.
_LARGEST = {False: 1e30, True: 1e290}
_CUTOFF = np.float32(CUTOFF)
_LN2 = math.log(2)
_PAIRED = TABLES.index("paired")
_READINGS = (OTHER + 1) ** 2  # a base with its neighbour


class Refold(NamedTuple):
    """What some sequences' bonuses are made from."""

    weights: Floats  # as `Refolding.bonus_weights`
    terms: BonusTerms
    last_folds: Folds
    chosen: Integers  # each sequence's place in `last_folds`
    more_scale: float  # nats for each residue, beyond the guess


class Compiled(NamedTuple):
    """A grammar as the kernels take it."""

    inside: int  # the kernel's address
    outside: int  # likewise
    largest: float  # a greater sum is out of range
    beside: Reals  # factors, by the 3' base and its neighbour, kind, the 5' base and its neighbour
    hairpin: Floats
    small: Floats
    scalars: Floats  # the grammar's last four weights
    long_span: int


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
    # Two bases that cannot pair have the number -1, which reads these zeros.
    no_pair = np.zeros((KINDS, 1, 5, 5))
    by_pair = np.append(np.exp(parts["beside"]), no_pair, axis=1)
    by_bases = by_pair[:, PAIR_OF]  # kind, the 5' and 3' bases, and their neighbours
    beside = by_bases.transpose(2, 4, 0, 1, 3).reshape(_READINGS, KINDS, _READINGS)
    return Compiled(
        inside=address_of(fold_kernels.inside, double),
        outside=address_of(fold_kernels.outside, double),
        largest=_LARGEST[double],
        beside=np.ascontiguousarray(beside, np.float64 if double else np.float32),
        hairpin=parts["hairpin"],
        small=parts["small"],
        scalars=grammar.weights[-4:],
        long_span=grammar.long_span,
    )


def _layout(n: int, long_span: int) -> tuple[int, int, int, int]:
    """The span, the stride of a column, the size of a table, and the length of a line."""
    span = n if n <= WHOLE else long_span
    stride = (span + 2 * LANES + 2 * PAD + LANES - 1) // LANES * LANES
    line = (n + 3 * PAD) // LANES * LANES
    size = (n + 2 * EDGE) * stride + line
    return span, stride, size, line


layout = inner(_layout)


def table_size(n: int, long_span: int = SPAN) -> int:
    _, _, size, _ = _layout(n, long_span)
    return size


def _fold_each(
    kernels: Compiled,
    sequences: Sequences,
    refold: Refold,
    tables: Reals,
    out: Folds,
    failed: Integers,
) -> None:
    """Write each sequence's likely base pairs to `out`, or mark it as failed."""
    count = 0
    for place in range(len(failed)):
        codes = codes_of(sequences, place)
        bonus = bonus_for(refold, place, len(codes), kernels.long_span)
        log_total = inside_outside(kernels, codes, bonus, tables, np.bool_(True))
        failed[place] = math.isnan(log_total)
        out.start[place + 1] = count
        if failed[place]:
            continue

        span, stride, size, _ = layout(len(codes), kernels.long_span)
        for j in range(len(codes)):
            column = _PAIRED * size + (j + EDGE) * stride + PAD
            for i in range(max(0, j - span), j):
                if tables[np.uint64(column + i)] > _CUTOFF:
                    out.pairs[count, 0] = i
                    out.pairs[count, 1] = j
                    out.p[count] = min(tables[column + i], 1)
                    count += 1
        out.start[place + 1] = count


FOLD_EACH = {double: entry(_fold_each) for double in (False, True)}


@inner
def bonus_for(refold: Refold, place: int, n: int, long_span: int) -> Bonus:
    """The mean of the bonuses that a sequence's homologues give."""
    weights, terms, folds, chosen, more_scale = refold
    first = terms.start[place]
    count = terms.start[place + 1] - terms.start[place]
    span, stride, size, line = layout(n, long_span)
    left = np.zeros((TERMS * count, line), np.float32)
    right = np.zeros((TERMS * count, line), np.float32)
    added = np.zeros(size if count else 0, np.float32)
    if not count:
        return Bonus(-1, left, right, added, -_USUAL_GAIN - more_scale)

    bits = np.zeros(len(BONUS_FEATURES), np.float32)
    first_sparse = len(BONUS_FEATURES) - SPARSE
    for homologue in range(first, first + count):
        for feature in range(len(BONUS_FEATURES)):
            weight = weights[0, feature] + weights[1, feature] * terms.closeness[homologue]
            bits[feature] = weight / (count * _LN2)
        for term in range(TERMS):
            row = (homologue - first) * TERMS + term
            start = terms.factor_start[homologue] + term * n
            for i in range(n):
                left[row, i] = terms.factors[np.uint64(start + i)] * bits[FEATURE_OF_TERM[term]]
                right[row, i] = terms.factors[np.uint64(start + TERMS * n + i)]
        for cell in range(terms.cell_start[homologue], terms.cell_start[homologue + 1]):
            i = terms.cells[cell, 0]
            j = terms.cells[cell, 1]
            if j - i <= span:
                for k in range(SPARSE):
                    added[j * stride + i] += terms.support[cell, k] * bits[first_sparse + k]

    gain = 0.0  # nats that the likely pairs of the last fold get; log Z will rise by about as much
    sequence = chosen[place]
    for k in range(folds.start[sequence], folds.start[sequence + 1]):
        i = folds.pairs[k, 0]
        j = folds.pairs[k, 1]
        if folds.p[k] > 0.1:
            pair_bits = added[j * stride + i]
            for term in range(len(left)):
                pair_bits += left[term, i] * right[term, j]
            gain += folds.p[k] * max(pair_bits, 0) * _LN2
    scale = -_USUAL_GAIN - more_scale - gain / n
    return Bonus(len(left), left, right, added, scale)


@inner
def inside_outside(
    kernels: Compiled, codes: Codes, bonus: Bonus, tables: Reals, with_outside: np.bool_
) -> float:
    """Fill the tables, or those of the inside pass. Gives log Z, or NaN if out of range."""
    n = len(codes)
    scale = bonus.scale
    span, stride, size, line = layout(n, kernels.long_span)
    bases = bases_of(codes)
    lines = np.zeros(4 * line, tables.dtype)
    check = np.zeros(1, tables.dtype)
    lines[0] = 1  # the first of the kernels' `ratio`
    lines[3 * line + n] = 1  # the last of their `cut`
    beside, places = _by_position(kernels.beside, bases, line)
    partners, ranks = _partners(bases)
    by_span = _by_span(kernels, span, line, scale)
    constants = _constants(kernels, scale)

    shared = (n, span, stride, size, tables, line, lines, beside, places, by_span, constants)
    call(
        kernels.inside,
        (*shared, partners, ranks, check, bonus.terms, bonus.left, bonus.right, bonus.added),
    )
    if with_outside and check[0] < kernels.largest:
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

    Also three places for each column: where its lines start for the loop that a pair closes, and
    for the loop that it lies in, and where its ranks start.
    """
    n = len(bases) - 1
    beside = np.empty(_READINGS * KINDS * line, factors.dtype)
    places = np.zeros(3 * n, np.int64)
    done = np.zeros(2 * _READINGS, np.int64)
    readings = np.zeros(2 * n, np.int64)
    for i in range(n):
        readings[i] = bases[i] * 5 + bases[i + 1]
        readings[n + i] = bases[i] * 5 + bases[i - 1]

    for j in range(n):
        for lies in range(2):  # 0 for the loop that the pair closes, and 1 for that round it
            neighbour = j + 1 if lies else j - 1
            closer = bases[j] * 5 + bases[neighbour]
            places[3 * j + lies] = closer * KINDS * line
            if done[2 * closer + lies]:
                continue
            done[2 * closer + lies] = 1

            first_kind = IN_INTERIOR if lies else 0
            stop_kind = KINDS if lies else IN_INTERIOR
            for kind in range(first_kind, stop_kind):
                start = (closer * KINDS + kind) * line
                for i in range(n):
                    reading = np.uint64(readings[np.uint64(lies * n + i)])
                    beside[np.uint64(start + i)] = factors[closer, kind, reading]
                for i in range(n, n + LANES):
                    beside[np.uint64(start + i)] = 0
        places[3 * j + 2] = bases[j] * (n + 2)
    return beside, places


@inner
def _partners(bases: Integers) -> tuple[Words, Words]:
    """For each base, the residues that it can pair with; and how many of those precede each."""
    n = len(bases) - 1
    partners = np.zeros(5 * (n + 2), np.int32)
    ranks = np.zeros(5 * (n + 2), np.int32)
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
    """Two lines, backward from the longest span: the factor of a pair, and of a hairpin."""
    by_span = np.zeros(2 * line, kernels.beside.dtype)
    step = math.exp(kernels.scalars[LOOP_RESIDUE] + scale)
    hairpin_factor = 0.0
    pair_factor = math.exp(2 * scale)
    for size in range(SHORTEST_HAIRPIN, span):
        if size <= LONGEST_HAIRPIN:
            hairpin_factor = math.exp(kernels.hairpin[size] + size * scale)
        else:
            hairpin_factor *= step
        place = span + PAD - size - 1
        by_span[place] = pair_factor
        by_span[line + place] = hairpin_factor if hairpin_factor > 1 / kernels.largest else 0
    return by_span


@inner
def _constants(kernels: Compiled, scale: float) -> Reals:
    """The kernels' scalars, in the order that is described at their `CONSTANTS`."""
    named = (SMALL + 1) ** 2  # where those with names start
    constants = np.zeros(named + 3 + 4 * (LANES + 1), kernels.beside.dtype)
    for a in range(SMALL + 1):
        for b in range(SMALL + 1):
            constants[a * (SMALL + 1) + b] = math.exp(kernels.small[a, b] + (a + b) * scale)

    constants[named] = math.exp(kernels.scalars[FAR])
    constants[named + 1] = math.exp(kernels.scalars[MULTI_BRANCH])
    constants[named + 2] = math.exp(scale)

    for which in range(2):  # the factor for a residue of an interior loop, and of a multiloop
        first = named + 3 + which * 2 * (LANES + 1)
        step = math.exp(kernels.scalars[LOOP_RESIDUE + which] + scale)
        power = 1.0
        for k in range(LANES + 1):
            constants[first + k] = power
            constants[first + 2 * LANES + 1 - k] = power
            power *= step
    return constants
