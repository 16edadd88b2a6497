"""Evidence that two residues are aligned, from predicted base pairs and an earlier posterior.

Every feature is symmetric in x and y.
"""

from typing import Any

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.engine.jit import entry
from mealign.model.folding import Fold
from mealign.model.machine import Floats
from mealign.model.structured import FEATURES

Array = Any
BYTES_PER_CELL = 4 * len(FEATURES) + 24

_PAIRS = np.array([[a + b in ("AU", "UA", "CG", "GC", "GU", "UG") for b in "ACGU"] for a in "ACGU"])
_CAN_PAIR = (RNA.shares @ _PAIRS @ RNA.shares.T).astype(np.float32)
_SAME = (RNA.shares @ RNA.shares.T).astype(np.float32)


def features(x: Codes, y: Codes, fold_x: Fold, fold_y: Fold, posterior: Floats) -> Array:
    """(n, FEATURES, m) in float32."""
    p = posterior.astype(np.float32)
    out = np.empty((len(x), len(FEATURES), len(y)), np.float32)
    f = dict(zip(FEATURES, out.transpose(1, 0, 2), strict=True))
    # If i pairs with k and j with l, then k aligned to l speaks for i aligned to j.
    f["consistency"][:] = near = consistency(fold_x, fold_y, p, 0.5)
    f["root_consistency"][:] = np.sqrt(near)
    f["strong_consistency"][:] = consistency(fold_x, fold_y, p, 1.0)
    f["helix_consistency"][:] = _along_diagonal(f["root_consistency"])
    f["rivals"][:] = (near.max(axis=1)[:, None] + near.max(axis=0)) / 2
    # Whether each residue pairs downstream, upstream or not at all.
    sides_x, sides_y = _sides(fold_x, len(x)), _sides(fold_y, len(y))
    (down_x, up_x, free_x), (down_y, up_y, free_y) = np.sqrt(sides_x)[:, :, None], np.sqrt(sides_y)
    f["same_side"][:] = down_x * down_y + up_x * up_y
    f["opposite_side"][:] = down_x * up_y + up_x * down_y
    f["both_unpaired"][:] = free_x * free_y
    f["helix_side"][:] = _along_diagonal(f["same_side"] + f["both_unpaired"])
    # One sequence's structure laid on the other, which helps where only one was folded right.
    could_x, known_x = _threaded(fold_x, p, y)
    could_y, known_y = _threaded(fold_y, p.T, x)
    f["can_pair"][:] = (could_x[:, y] + could_y[:, x].T) / 2
    f["cannot_pair"][:] = (known_x[:, None] + known_y) / 2 - f["can_pair"]
    f["helix_can_pair"][:] = _along_diagonal(f["can_pair"] - f["cannot_pair"])
    f["same_base"][:] = _SAME[x][:, y]
    f["identity"][:] = 4 * ((f["same_base"] * p).sum() + 1) / (p.sum() + 2) - 2.8  # near 0 at 70%
    f["bias"][:] = 1
    return out


def consistency(fold_x: Fold, fold_y: Fold, p: Array, power: float) -> Array:
    """Bx P Byᵀ + Bxᵀ P By, where B is the upper triangle of pair probabilities to a `power`."""
    bx, by = fold_x["p"] ** np.float32(power), fold_y["p"] ** np.float32(power)
    total = np.zeros(p.shape[::-1], np.float32)
    for own, partner in ("ij", "ji"):
        half = _gathered(fold_x[own], fold_x[partner], bx, p)
        total += _gathered(fold_y[own], fold_y[partner], by, half.T)
    return total.T


def evidence(network: Floats, cells: Array) -> Floats:
    """(n, m): the network's output for each cell of `features`."""
    return _forward(np.ascontiguousarray(network, np.float32), cells)


def network_gradient(network: Floats, cells: Array, slope: Floats) -> Floats:
    """The gradient in the network's weights, from the (n, m) gradient in its output."""
    i, j = np.nonzero(np.abs(slope) > 1e-5)
    inputs, slopes = cells[i, :, j].astype(np.float64), slope[i, j]
    hidden = np.einsum("cf,hf->ch", inputs, network[:, :-1])
    through = (hidden > 0) * network[:, -1]
    through[:, 0], hidden[:, 0] = 1, 0
    into = np.einsum("ch,cf->hf", through * slopes[:, None], inputs)
    return np.column_stack([into, np.einsum("c,ch->h", slopes, np.maximum(hidden, 0))])


def _sides(fold: Fold, length: int) -> Array:
    down, up = (np.bincount(fold[end], fold["p"], length) for end in "ij")
    return np.array([down, up, np.maximum(1 - down - up, 0)], np.float32)


def _threaded(fold: Fold, p: Array, other: Codes) -> tuple[Array, Array]:
    """For each residue: the chance that its partner is aligned to a base that can pair with each
    symbol, and the chance that it has a partner that is aligned at all."""
    by_symbol = np.zeros((len(p), len(_CAN_PAIR)), np.float32)
    for symbol in np.unique(other):
        by_symbol[:, symbol] = p[:, other == symbol].sum(axis=1)
    seen = sum(_gathered(fold[a], fold[b], fold["p"], by_symbol) for a, b in ("ij", "ji"))
    return np.einsum("ia,ab->ib", seen, _CAN_PAIR), np.sum(seen, axis=1)


def _along_diagonal(table: Array) -> Array:
    """The mean of the two cells before and the two after."""
    total = np.zeros(table.shape, np.float32)
    for step in (1, 2):
        total[step:, step:] += table[:-step, :-step]
        total[:-step, :-step] += table[step:, step:]
    return total / 4


def _gathered(targets: Array, sources: Array, weights: Array, rows: Array) -> Array:
    """A sparse matrix, given by its entries, times `rows`."""
    return _sparse_product(
        *map(np.ascontiguousarray, (targets.copy(), sources.copy(), weights.copy(), rows))
    )


@entry
def _sparse_product(targets: Array, sources: Array, weights: Array, rows: Array) -> Array:
    out = np.zeros(rows.shape, np.float32)
    for k in range(len(weights)):
        target, source, weight = targets[k], sources[k], weights[k]
        for j in range(rows.shape[1]):
            out[target, j] += weight * rows[source, j]
    return out


@entry
def _forward(network: Array, cells: Array) -> Array:
    n, count, m = cells.shape
    out, unit = np.zeros((n, m)), np.empty(m, np.float32)
    for i in range(n):
        for h in range(len(network)):
            unit[:] = 0
            for k in range(count):
                weight = network[h, k]
                for j in range(m):
                    unit[j] += weight * cells[i, k, j]
            weight, least = (network[h, count], 0.0) if h else (1.0, -np.inf)
            for j in range(m):
                out[i, j] += weight * max(unit[j], least)
    return out
