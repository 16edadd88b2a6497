"""Folding as a textbook gives it: bonuses as matrix products, and inside–outside in logarithms.

Nothing here is fast. It is what the kernels are tested against.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from mealign.alphabet import Codes
from mealign.arrays import Floats
from mealign.structure.fold import grammar as rules
from mealign.structure.fold.bonus_features import BONUS_FEATURES
from mealign.structure.fold.bonuses import LEAST_LINK
from mealign.structure.fold.grammar import BRANCH, MULTI, OTHER, PAIR_OF, SHORTEST_HAIRPIN, Grammar

# A kind, and the first and last residue. A "closed" stretch has its ends paired; "one" has one
# branch of a multiloop or more, and "two" two or more; "exterior" starts at residue 0.
Item = tuple[str, int, int]
Production = tuple[Item, float, list[Item]]


def bonus_features(
    x: Codes, y: Codes, posterior: Floats, fold_y: Floats
) -> tuple[dict[str, Floats], float]:
    """Each of `BONUS_FEATURES` as (n, n), for x with its homologue y; and their closeness."""
    p = np.where(posterior > LEAST_LINK, posterior, 0)
    bases_x, bases_y = (np.eye(OTHER + 1)[np.minimum(codes, OTHER), :OTHER] for codes in (x, y))
    downstream = fold_y.sum(axis=1)
    upstream = fold_y.sum(axis=0)
    aligned = p.sum(axis=1)
    unpaired = p @ np.maximum(1 - downstream - upstream, 0) ** 0.5
    facing = p @ bases_y  # the chance that each residue's counterpart is each base
    same = (facing * bases_x).sum(axis=1)
    changed = facing * (1 - bases_x)
    can_pair = PAIR_OF[:OTHER, :OTHER] >= 0
    support = p @ fold_y**0.5 @ p.T
    features = {
        "bias": np.ones((len(x), len(x))),
        "aligned": np.add.outer(aligned, aligned),
        "unpaired": np.add.outer(unpaired, unpaired),
        "both_aligned": np.outer(aligned, aligned),
        "both_same": np.outer(same, same),
        "right_sides": np.outer(p @ downstream**0.5, p @ upstream**0.5),
        "can_pair": facing @ can_pair @ facing.T,
        "covary": changed @ can_pair @ changed.T,
        "root_support": support**0.5,
        "support": support,
        "strong_support": p @ fold_y @ p.T,
    }
    return features, 4 * ((same.sum() + 1) / (aligned.sum() + 2) - 0.7)


def bonus(weights: Floats, x: Codes, y: Codes, posterior: Floats, fold_y: Floats) -> Floats:
    """(n, n): the log weight that one homologue adds to each base pair of x."""
    features, closeness = bonus_features(x, y, posterior, fold_y)
    tables = np.array([features[name] for name in BONUS_FEATURES])
    return np.tensordot(weights[0] + weights[1] * closeness, tables, 1)


def productions(grammar: Grammar, codes: Codes, bonus: Floats, span: int) -> Iterator[Production]:
    """Each item after all those that it is made of."""
    bases = rules.bases_of(codes)
    unpaired = float(grammar.parts["multi_residue"])

    def can_pair(i: int, j: int) -> bool:
        return SHORTEST_HAIRPIN < j - i <= span and PAIR_OF[bases[i], bases[j]] >= 0

    yield ("exterior", 0, -1), 0.0, []
    for j in range(len(codes)):
        branches = {}
        for i in range(j, -1, -1):
            if can_pair(i, j):
                closed = "closed", i, j
                yield closed, bonus[i, j] + grammar.total(rules.hairpin(bases, i, j)), []
                inner = ((k, q) for k in range(i + 1, j) for q in range(k, j) if can_pair(k, q))
                for k, q in inner:
                    for uses in rules.between(bases, i, j, k, q):
                        yield closed, bonus[i, j] + grammar.total(uses), [("closed", k, q)]
                multi = grammar.total([rules.closing(MULTI, bases, i, j)])
                yield closed, bonus[i, j] + multi, [("two", i + 1, j - 1)]
                branches[i] = grammar.total([rules.lying(BRANCH, bases, i, j)])
            for kind in ("one", "two"):
                yield (kind, i, j), unpaired, [(kind, i, j - 1)]
            for k, branch in branches.items():
                weight = branch + float(grammar.parts["multi_branch"])
                last = ("closed", k, j)
                yield ("one", i, j), weight + (k - i) * unpaired, [last]
                for kind in ("one", "two"):
                    yield (kind, i, j), weight, [("one", i, k - 1), last]
        yield ("exterior", 0, j), 0.0, [("exterior", 0, j - 1)]
        for k, branch in branches.items():
            yield ("exterior", 0, j), branch, [("exterior", 0, k - 1), ("closed", k, j)]


def fold(
    grammar: Grammar, codes: Codes, bonus: Floats | None = None, span: int | None = None
) -> tuple[float, Floats]:
    """log Z, and (n, n) with the probability of each base pair above the diagonal.

    `bonus` adds a log weight to each pair.
    """
    n = len(codes)
    bonus = np.zeros((n, n)) if bonus is None else bonus
    every = list(productions(grammar, codes, bonus, span or rules.span_for(n, grammar.long_span)))
    inside, outside = (defaultdict[Item, float](lambda: -np.inf) for _ in range(2))
    for item, weight, parts in every:
        inside[item] = np.logaddexp(inside[item], weight + sum(inside[part] for part in parts))
    whole = "exterior", 0, n - 1
    outside[whole] = -inside[whole]
    for item, weight, parts in reversed(every):
        for part in parts:
            rest = sum(inside[other] for other in parts if other != part)
            outside[part] = np.logaddexp(outside[part], outside[item] + weight + rest)
    probabilities = np.zeros((n, n))
    for i, j in combinations(range(n), 2):
        probabilities[i, j] = np.exp(inside["closed", i, j] + outside["closed", i, j])
    return inside[whole], probabilities
