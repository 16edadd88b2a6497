"""The sum over all paths of `passes`, with a factor for the two bases in each pair of columns.

A path is a chain with one state in each column: a match of some residue, a deletion after some
residue, not yet begun, or ended. So the sum is a product of matrices, one for each step. The
product between two columns that pair has a row for each state of the first, and a column for each
of the second, and can take their factor. If the pairs nest, this is a covariance model's sum.
"""

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import plain
from mealign.msa.profile.passes import overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MM, Weights

# The states of a column are its matches, then its deletions, then these two.
_WAITING = -2
_ENDED = -1
OTHER = 4
DELETED = 5  # in a pair's factors, after the four bases
_LIKELY = 1e-4  # the posterior, without base pairs, of a match that is kept


def bands_of(p: Floats) -> list[Integers]:
    """The residues that each column may match or follow, from posteriors (residues, columns)."""
    is_likely = p > _LIKELY
    last = len(p) - 1
    is_used = is_likely.any(axis=0)
    firsts = np.where(is_used, is_likely.argmax(axis=0), last)
    lasts = np.where(is_used, last - is_likely[::-1].argmax(axis=0), 0)
    before = np.minimum.accumulate(firsts[::-1])[::-1] - 1
    reached = np.maximum.accumulate(lasts)
    lows = np.minimum(before, reached).clip(0)
    highs = np.maximum(before, reached)
    return [np.arange(low, high + 1) for low, high in zip(lows, highs, strict=True)]


def posterior_with_pairs(
    x: Codes,
    weights: Weights,
    by_cell: Floats,
    bands: list[Integers],
    partners: Integers,
    factors: Floats,
) -> Floats:
    """(residues, columns), as is `by_cell`, which has a factor for each match. `factors[c]` is
    (6, 6), by what stands in column c and in its later partner.

    Every matrix is rescaled freely, since each column's posteriors sum to 1.
    """
    chain = _Chain(x, weights, by_cell, bands)
    steps = []
    reached = []
    closed = {}
    waiting = list[Floats]()
    product = np.array([[1.0, 0.0]])
    for c, partner in enumerate(partners.tolist()):
        steps.append(chain.step_into(c))
        product = product @ steps[c]
        if 0 <= partner < c:
            factor = factors[partner][chain.letters(partner)][:, chain.letters(c)]
            outer = waiting.pop()
            inner = product * factor
            closed[c] = (outer, inner, factor)
            product = outer @ inner
        product /= product.max()
        reached.append(product)
        if partner > c:
            waiting.append(product)
            product = np.eye(product.shape[1])

    p = np.zeros((len(x), len(partners)))
    onward = chain.endings(len(partners) - 1)[None]
    for c in reversed(range(len(partners))):
        if partners[c] > c:
            onward = waiting.pop()
        onward = onward / onward.max()
        through = (reached[c] * onward).sum(axis=0)
        p[bands[c], c] = through[: len(bands[c])] / through.sum()
        if c in closed:
            outer, inner, factor = closed[c]
            waiting.append(onward @ inner.T)
            onward = (outer.T @ onward) * factor
        onward = onward @ steps[c].T
    return p


class _Chain:
    def __init__(self, x: Codes, weights: Weights, by_cell: Floats, bands: list[Integers]) -> None:
        self.x = x
        self.weights = weights
        self.bands = bands
        self.odds = weights.odds.T[x] * by_cell
        self.overhang = np.array([plain(overhang)(i, weights.flank) for i in range(len(x))])
        # By the number of inserted residues. A number below 0 counts from the end, and has 0.
        self.inserted = np.zeros(2 * len(x) + 1)
        self.inserted[1 : len(x) + 1] = (1 - weights.extend) * weights.extend ** np.arange(len(x))

    def letters(self, c: int) -> Integers:
        """Of each state."""
        bases = np.minimum(self.x[self.bands[c]], OTHER)
        return np.concatenate([bases, np.full(len(bases), DELETED), [OTHER, OTHER]])

    def endings(self, c: int) -> Floats:
        """For each state: the weight of having ended after column c."""
        band = self.bands[c]
        found = np.zeros(2 * len(band) + 2)
        found[: len(band)] = self.weights.gaps[c, END] * self.overhang[len(self.x) - 1 - band]
        found[_ENDED] = 1
        return found

    def step_into(self, c: int) -> Floats:
        """(states of the column before, states of this one)"""
        here = self.bands[c]
        gaps = self.weights.gaps[c]
        before = self.bands[c - 1] if c else here[:0]
        m = len(before)
        n = len(here)
        step = np.zeros((2 * m + 2, 2 * n + 2))
        step[_WAITING, :n] = self.overhang[here] * gaps[BEGIN]
        step[_WAITING, _WAITING] = 1
        if c:
            advance = here - before[:, None]
            opening = self.weights.gaps[c - 1, INSERT]
            to_match = self.inserted[advance - 1] * (opening * gaps[MM])
            to_delete = self.inserted[advance] * (opening * gaps[MD])
            step[:m, :n] = to_match + (advance == 1) * gaps[MM]
            step[m : 2 * m, :n] = to_match + (advance == 1) * gaps[DM]
            step[:m, n : 2 * n] = to_delete + (advance == 0) * gaps[MD]
            step[m : 2 * m, n : 2 * n] = to_delete + (advance == 0) * gaps[DD]
            step[:, _ENDED] = self.endings(c - 1)
        step[:, :n] *= self.odds[here, c]
        return step
