"""The sum over all paths of `passes`, with a factor for the two bases in each pair of columns.

A path is a chain with one state in each column: a match of some residue, a deletion after some
residue, not yet begun, or ended. So the sum is a product of matrices, one for each step. The
product between two columns that pair has a row for each state of the first, and a column for each
of the second, and can take their factor. If the pairs nest, this is a covariance model's sum.
"""

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.cells import Cells
from mealign.engine.jit import plain
from mealign.msa.profile.passes import overhang
from mealign.msa.profile.weights import BEGIN, DD, DM, END, INSERT, MD, MM, Weights

# The states of a column are its matches, then its deletions, then these two.
_WAITING = -2
_ENDED = -1
# In a pair's factors, after the four bases.
OTHER = 4
DELETED = 5
_LIKELY = 1e-4  # the posterior, without base pairs, of a match that is kept


def likely_cells(posteriors: Floats) -> Cells:
    """From (residues, columns). They have a row for each column: the residues that it may match or
    follow."""
    is_likely = posteriors > _LIKELY
    last_residue = len(posteriors) - 1
    is_used = is_likely.any(axis=0)
    firsts = np.where(is_used, is_likely.argmax(axis=0), last_residue)
    lasts = np.where(is_used, last_residue - is_likely[::-1].argmax(axis=0), 0)
    before = np.minimum.accumulate(firsts[::-1])[::-1] - 1
    reached = np.maximum.accumulate(lasts)
    return Cells.between(np.minimum(before, reached).clip(0), np.maximum(before, reached))


def posterior_with_pairs(
    x: Codes,
    weights: Weights,
    match_factors: Floats,
    cells: Cells,
    partners: Integers,
    pair_factors: Floats,
) -> Floats:
    """(residues, columns), as are `match_factors`. `cells` are as `likely_cells` gives them.
    `pair_factors[c]` is (6, 6), by what stands in column c and in its later partner.

    Every matrix is rescaled freely, since each column's posteriors sum to 1.
    """
    chain = _Chain(x, weights, match_factors, cells)
    steps = []
    forward = []  # for each column, from the innermost pair that is open there
    closed = {}  # for each column that closes a pair
    stack = list[Floats]()
    product = np.array([[1.0, 0.0]])
    for c, partner in enumerate(partners.tolist()):
        steps.append(chain.step_into(c))
        product = product @ steps[c]
        if 0 <= partner < c:
            factor = pair_factors[partner][chain.letters(partner)][:, chain.letters(c)]
            outside = stack.pop()
            inside = product * factor
            closed[c] = outside, inside, factor
            product = outside @ inside
        product /= product.max()
        forward.append(product)
        if partner > c:
            stack.append(product)
            product = np.eye(product.shape[1])

    posteriors = np.zeros((len(x), len(partners)))
    backward = chain.endings(len(partners) - 1)[None]
    for c in reversed(range(len(partners))):
        if partners[c] > c:
            backward = stack.pop()
        backward = backward / backward.max()
        by_state = (forward[c] * backward).sum(axis=0)
        residues = chain.residues[c]
        posteriors[residues, c] = by_state[: len(residues)] / by_state.sum()
        if c in closed:
            outside, inside, factor = closed[c]
            stack.append(backward @ inside.T)
            backward = (outside.T @ backward) * factor
        backward = backward @ steps[c].T
    return posteriors


class _Chain:
    def __init__(self, x: Codes, weights: Weights, match_factors: Floats, cells: Cells) -> None:
        self.x = x
        self.weights = weights
        self.residues = list(map(np.arange, cells.low, cells.high + 1))  # of each column
        self.odds = weights.odds.T[x] * match_factors
        self.overhang = np.array([plain(overhang)(i, weights.flank) for i in range(len(x))])
        # By the number of inserted residues. A number below 0 counts from the end, and has 0.
        self.inserted = np.zeros(2 * len(x) + 1)
        self.inserted[1 : len(x) + 1] = (1 - weights.extend) * weights.extend ** np.arange(len(x))

    def letters(self, c: int) -> Integers:
        """Of each state."""
        bases = np.minimum(self.x[self.residues[c]], OTHER)
        return np.concatenate([bases, np.full(len(bases), DELETED), [OTHER, OTHER]])

    def endings(self, c: int) -> Floats:
        """For each state: the weight of having ended after column c."""
        residues = self.residues[c]
        left_over = len(self.x) - 1 - residues
        endings = np.zeros(2 * len(residues) + 2)
        endings[: len(residues)] = self.weights.gaps[c, END] * self.overhang[left_over]
        endings[_ENDED] = 1
        return endings

    def step_into(self, c: int) -> Floats:
        """(states of the column before, states of this one)"""
        residues = self.residues[c]
        before = self.residues[c - 1] if c else residues[:0]
        gaps = self.weights.gaps[c]
        m = len(before)
        n = len(residues)
        step = np.zeros((2 * m + 2, 2 * n + 2))
        step[_WAITING, :n] = self.overhang[residues] * gaps[BEGIN]
        step[_WAITING, _WAITING] = 1
        if c:
            advance = residues - before[:, None]
            opening = self.weights.gaps[c - 1, INSERT]
            to_match = self.inserted[advance - 1] * (opening * gaps[MM])
            to_delete = self.inserted[advance] * (opening * gaps[MD])
            step[:m, :n] = to_match + (advance == 1) * gaps[MM]
            step[m : 2 * m, :n] = to_match + (advance == 1) * gaps[DM]
            step[:m, n : 2 * n] = to_delete + (advance == 0) * gaps[MD]
            step[m : 2 * m, n : 2 * n] = to_delete + (advance == 0) * gaps[DD]
            step[:, _ENDED] = self.endings(c - 1)
        step[:, :n] *= self.odds[residues, c]
        return step
