"""The gradient of a fold's log Z: how often each weight is used, in expectation."""

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import entry, inner
from mealign.engine.memory import scratch
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import FEATURE_OF_TERM, SPARSE, TERMS, Homologues, bonus_terms
from mealign.structure.fold.grammar import (
    BRANCH,
    FAR,
    HAIRPIN,
    IN_INTERIOR,
    INTERIOR,
    LONGEST_HAIRPIN,
    LOOP_RESIDUE,
    MULTI,
    MULTI_BRANCH,
    MULTI_RESIDUE,
    PAIR_OF,
    SMALL,
    SPAN,
    STACK,
    Grammar,
)
from mealign.structure.fold.inside_outside import (
    Bonus,
    Compiled,
    Refold,
    bases_of,
    bonus_for,
    compiled,
    inside_outside,
    layout,
    table_size,
)
from mealign.structure.fold.kernels import EDGE, PAD, TABLES

_NEGLIGIBLE = 1e-7  # a less likely base pair is not counted
_STEP = 1e-5  # of a finite difference

CLOSED = TABLES.index("closed")
INNER = TABLES.index("inner")
ANY = TABLES.index("any")
TWO = TABLES.index("two")
D_STACK = TABLES.index("d_stack")
D_INTERIOR = TABLES.index("d_interior")
D_MULTI = TABLES.index("d_multi")
PAIRED = TABLES.index("paired")
PAIRED_INSIDE = TABLES.index("paired_inside")


def expected_uses(
    grammar: Grammar, weights: Floats, homologues: Homologues, index: int, partners: Integers
) -> tuple[float, Floats, Floats]:
    """log Z less the bonus of the structure `partners`, and its gradient by the grammar's weights
    and by the bonuses'. The first is NaN if it is out of range."""
    counts = Grammar(np.zeros(len(grammar.weights)))
    by_bonus = np.zeros(weights.shape)
    by_scalar = counts.weights[-4:]
    parts = counts.parts["beside"], counts.parts["hairpin"], counts.parts["small"], by_scalar

    chosen = np.array([index])
    codes = homologues.sequences.codes_of(index)
    terms = bonus_terms(homologues, chosen)
    refold = Refold(weights, terms, homologues.folds, chosen, more_scale=0.0)
    size = len(TABLES) * table_size(len(partners))
    with scratch(8 * size) as space:
        kernels = compiled(grammar, True)
        tables = space.take(size, np.float64)
        log_total = _count(kernels, codes, refold, partners, tables, parts, by_bonus)
    return log_total, counts.weights, by_bonus


@entry
def _count(
    kernels: Compiled,
    codes: Codes,
    refold: Refold,
    partners: Integers,
    tables: Floats,
    counts: tuple[Floats, Floats, Floats, Floats],
    by_bonus: Floats,
) -> float:
    weights = refold.weights
    terms = refold.terms
    n = len(codes)
    bonus = bonus_for(refold, 0, n, SPAN)
    log_total = inside_outside(kernels, codes, bonus, tables, np.bool_(True))
    _count_pairs(kernels, codes, bonus, tables, counts)

    _, stride, size, _ = layout(n, SPAN)
    paired = tables[PAIRED * size + EDGE * stride + PAD :]
    true_bonus = 0.0
    count = len(terms.closeness)
    for homologue in range(count):
        factors = terms.factors[terms.factor_start[homologue] :]
        closeness = terms.closeness[homologue]
        expected = np.zeros(len(BONUS_FEATURES))
        true = np.zeros(len(BONUS_FEATURES))
        for j in range(n):
            for i in range(j):
                if paired[j * stride + i] > _NEGLIGIBLE or partners[i] == j:
                    for term in range(TERMS):
                        value = factors[term * n + i] * factors[(TERMS + term) * n + j]
                        expected[FEATURE_OF_TERM[term]] += value * paired[j * stride + i]
                        true[FEATURE_OF_TERM[term]] += value * (partners[i] == j)

        for cell in range(terms.cell_start[homologue], terms.cell_start[homologue + 1]):
            i = terms.cells[cell, 0]
            j = terms.cells[cell, 1]
            for feature in range(SPARSE):
                expected[feature - SPARSE] += terms.support[cell, feature] * paired[j * stride + i]
                true[feature - SPARSE] += terms.support[cell, feature] * (partners[i] == j)

        for feature in range(len(BONUS_FEATURES)):
            slope = (expected[feature] - true[feature]) / count
            by_bonus[0, feature] += slope
            by_bonus[1, feature] += slope * closeness
            weight = weights[0, feature] + weights[1, feature] * closeness
            true_bonus += true[feature] * weight / count

    # The weights that count residues and branches are few, so they are differenced.
    by_scalar = counts[-1]
    for slot in (LOOP_RESIDUE, MULTI_RESIDUE, MULTI_BRANCH):
        scalars = kernels.scalars.copy()
        scalars[slot] += _STEP
        nudged = Compiled(
            kernels.inside,
            kernels.outside,
            kernels.largest,
            kernels.beside,
            kernels.hairpin,
            kernels.small,
            scalars,
            SPAN,
        )
        nudged_log_total = inside_outside(nudged, codes, bonus, tables, np.bool_(False))
        by_scalar[slot] = (nudged_log_total - log_total) / _STEP
    return log_total - true_bonus


@inner
def _count_pairs(
    kernels: Compiled,
    codes: Codes,
    bonus: Bonus,
    tables: Floats,
    counts: tuple[Floats, Floats, Floats, Floats],
) -> None:
    """Share each pair's probability out among what it closes, and among what it lies in."""
    beside, hairpin, small, scalars = counts
    n = len(codes)
    _, stride, size, _ = layout(n, SPAN)
    scale = bonus.scale
    bases = bases_of(codes)
    factors = np.empty((SMALL + 1, SMALL + 1))
    for a in range(SMALL + 1):
        for b in range(SMALL + 1):
            factors[a, b] = np.exp(kernels.small[a, b] + (a + b) * scale) * (a + b > 0)

    for j in range(n):
        for i in range(j):
            cell = (j + EDGE) * stride + PAD + i
            p = tables[PAIRED * size + cell]
            if not p > _NEGLIGIBLE:
                continue
            within = cell - stride + 1  # the cell of (i + 1, j - 1)
            around = cell + stride - 1  # the cell of (i - 1, j + 1)
            pair = PAIR_OF[bases[i], bases[j]]

            d_interior = tables[D_INTERIOR * size + cell]
            interior = d_interior * np.exp(kernels.scalars[FAR]) * tables[ANY * size + within]
            scalars[FAR] += interior
            for a in range(SMALL + 1):
                for b in range(SMALL + 1):
                    enclosed = tables[INNER * size + within + a - b * stride]
                    share = d_interior * factors[a, b] * enclosed
                    small[a, b] += share
                    interior += share

            stack = tables[D_STACK * size + cell] * tables[CLOSED * size + within]
            multi = tables[D_MULTI * size + cell] * tables[TWO * size + within]
            closes_hairpin = p - stack - interior - multi
            hairpin[min(j - i - 1, LONGEST_HAIRPIN)] += closes_hairpin
            closes = beside[:, pair, bases[i + 1], bases[j - 1]]
            closes[HAIRPIN] += closes_hairpin
            closes[STACK] += stack
            closes[INTERIOR] += interior
            closes[MULTI] += multi

            stacked = tables[D_STACK * size + around] * tables[CLOSED * size + cell]
            in_interior = tables[PAIRED_INSIDE * size + cell]
            lies = beside[:, pair, bases[i - 1], bases[j + 1]]
            lies[IN_INTERIOR] += in_interior
            lies[BRANCH] += p - stacked - in_interior
