"""The gradient of a fold's log Z: how often each weight is used, in expectation."""

import numpy as np

from mealign.alphabet import Codes
from mealign.engine.band import Integers
from mealign.engine.jit import entry, inner
from mealign.engine.memory import scratch
from mealign.model.machine import Floats
from mealign.structure import folding
from mealign.structure.features import HINTS
from mealign.structure.fold_kernels import EDGE, PAD, TABLES
from mealign.structure.folding import (
    Bonus,
    Compiled,
    Given,
    bases_of,
    bonus_for,
    inside_outside,
    layout,
)
from mealign.structure.grammar import (
    BRANCH,
    HAIRPIN,
    IN_INTERIOR,
    INTERIOR,
    LONGEST_HAIRPIN,
    MULTI,
    PAIR_OF,
    SMALL,
    STACK,
    Grammar,
)
from mealign.structure.hints import HINT_OF_TERM, SPARSE, TERMS, Company, hints_for

_NEGLIGIBLE = 1e-7  # a less likely base pair is not counted
_STEP = 1e-5
CLOSED, INNER, ANY, TWO, D_STACK, D_INTERIOR, D_MULTI, PAIRED, PAIRED_INSIDE = map(
    TABLES.index,
    (
        "closed",
        "inner",
        "any",
        "two",
        "d_stack",
        "d_interior",
        "d_multi",
        "paired",
        "paired_inside",
    ),
)


def expected_uses(
    grammar: Grammar, hints: Floats, company: Company, index: int, partners: Integers
) -> tuple[float, Floats, Floats]:
    """log Z less the bonus of the structure `partners`, and its gradient by the grammar's weights
    and by the hints'. The first is NaN if it is out of range."""
    counts, by_hint = Grammar(np.zeros(len(grammar.weights))), np.zeros(hints.shape)
    size = len(TABLES) * folding.table_size(len(partners))
    beside, hairpin, small, *_ = counts.parts.values()
    parts = beside, hairpin, small, counts.weights[-4:]
    chosen, codes = np.array([index]), company.sequences.one(index)
    given = (hints, hints_for(company, chosen), company.folds, chosen, 0.0)
    with scratch(8 * size) as space:
        kernels, tables = folding.compiled(grammar, True), space.take(size, np.float64)
        value = _count(kernels, codes, given, partners, tables, parts, by_hint)
    return value, counts.weights, by_hint


@entry
def _count(
    kernels: Compiled,
    codes: Codes,
    given: Given,
    partners: Integers,
    tables: Floats,
    counts: tuple[Floats, Floats, Floats, Floats],
    by_hint: Floats,
) -> float:
    (weights, hints, _, _, _), n = given, len(codes)
    bonus, true_bonus = bonus_for(given, 0, n), 0.0
    log_total = inside_outside(kernels, codes, bonus, tables, np.bool_(True))
    _count_pairs(kernels, codes, bonus, tables, counts)
    _, stride, size, _ = layout(n)
    paired, sides = tables[PAIRED * size + EDGE * stride + PAD :], len(hints.closeness)
    for side in range(sides):
        factors, closeness = hints.factors[hints.factor_start[side] :], hints.closeness[side]
        expected, true = np.zeros(len(HINTS)), np.zeros(len(HINTS))
        for j in range(n):
            for i in range(j):
                if paired[j * stride + i] > _NEGLIGIBLE or partners[i] == j:
                    for term in range(TERMS):
                        value = factors[term * n + i] * factors[(TERMS + term) * n + j]
                        expected[HINT_OF_TERM[term]] += value * paired[j * stride + i]
                        true[HINT_OF_TERM[term]] += value * (partners[i] == j)
        for cell in range(hints.cell_start[side], hints.cell_start[side + 1]):
            i, j = hints.cells[cell, 0], hints.cells[cell, 1]
            for hint in range(SPARSE):
                expected[hint - SPARSE] += hints.support[cell, hint] * paired[j * stride + i]
                true[hint - SPARSE] += hints.support[cell, hint] * (partners[i] == j)
        for hint in range(len(HINTS)):
            by_hint[0, hint] += (expected[hint] - true[hint]) / sides
            by_hint[1, hint] += (expected[hint] - true[hint]) / sides * closeness
            true_bonus += true[hint] * (weights[0, hint] + weights[1, hint] * closeness) / sides
    # The weights that count residues and branches are few, so they are differenced.
    for which in range(1, 4):
        scalars = kernels.scalars.copy()
        scalars[which] += _STEP
        moved = inside_outside(
            Compiled(*kernels[:6], scalars), codes, bonus, tables, np.bool_(False)
        )
        counts[3][which] = (moved - log_total) / _STEP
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
    (beside, hairpin, small, scalars), n = counts, len(codes)
    _, stride, size, _ = layout(n)
    scale, bases = bonus.scale, bases_of(codes)
    factors = np.empty((SMALL + 1, SMALL + 1))
    for a in range(SMALL + 1):
        for b in range(SMALL + 1):
            factors[a, b] = np.exp(kernels.small[a, b] + (a + b) * scale) * (a + b > 0)
    for j in range(n):
        for i in range(j):
            here = (j + EDGE) * stride + PAD + i
            p, within = tables[PAIRED * size + here], here - stride + 1
            if not p > _NEGLIGIBLE:
                continue
            d_interior = tables[D_INTERIOR * size + here]
            interior = d_interior * np.exp(kernels.scalars[0]) * tables[ANY * size + within]
            scalars[0] += interior
            for a in range(SMALL + 1):
                for b in range(SMALL + 1):
                    share = (
                        d_interior * factors[a, b] * tables[INNER * size + within + a - b * stride]
                    )
                    small[a, b] += share
                    interior += share
            stack = tables[D_STACK * size + here] * tables[CLOSED * size + within]
            multi = tables[D_MULTI * size + here] * tables[TWO * size + within]
            hairpin[min(j - i - 1, LONGEST_HAIRPIN)] += p - stack - interior - multi
            closes = beside[:, PAIR_OF[bases[i], bases[j]], bases[i + 1], bases[j - 1]]
            closes[HAIRPIN] += p - stack - interior - multi
            closes[STACK] += stack
            closes[INTERIOR] += interior
            closes[MULTI] += multi
            stacked = tables[D_STACK * size + here + stride - 1] * tables[CLOSED * size + here]
            lies = beside[:, PAIR_OF[bases[i], bases[j]], bases[i - 1], bases[j + 1]]
            lies[IN_INTERIOR] += tables[PAIRED_INSIDE * size + here]
            lies[BRANCH] += p - stacked - tables[PAIRED_INSIDE * size + here]
