"""The tracks and the features as whole tables, by matrix products in float64.

Nothing here is fast. It is what `tracks`, `consistency` and the kernel are tested against.
"""

from collections.abc import Iterable
from itertools import accumulate

import numpy as np
from mealign.alphabet import RNA, Codes
from mealign.arrays import Floats
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.match import repeats
from mealign.structure.match.features import FEATURES
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Tracks = dict[str, Floats]
_FADING = 0.8


def features(
    x: Codes,
    y: Codes,
    folds: tuple[Floats, Floats],
    first_folds: tuple[Floats, Floats],
    posterior: Floats,
    first_posterior: Floats,
) -> Tracks:
    """Each as (n, m). A fold is (n, n), above its diagonal. A match whose first posterior is 0 is
    ruled out, and its features mean nothing."""
    same = RNA.shares[x] @ RNA.shares[y].T
    cells = {"posterior": posterior, "first_posterior": first_posterior}
    cells |= _consistency(*folds, posterior, same)
    cells |= {f"first_{k}": v for k, v in _consistency(*first_folds, posterior, same).items()}
    cells = {name: np.where(first_posterior > 0, table, 0) for name, table in cells.items()}
    p = cells["posterior"]
    consistency = cells["consistency"]
    of_x = _of_sequence(x, folds[0], first_folds[0]) | _of_pair(y, folds[0], p, same, consistency)
    of_y = _of_sequence(y, folds[1], first_folds[1]) | _of_pair(
        x, folds[1], p.T, same.T, consistency.T
    )
    view = _TableView(of_x, of_y, cells)
    return {name: feature(view, 0) + np.zeros(p.shape) for name, feature in FEATURES.items()}


def _consistency(fold_x: Floats, fold_y: Floats, p: Floats, same: Floats) -> Tracks:
    def carried(bx: Floats, table: Floats, by: Floats) -> Floats:
        return bx @ table @ by.T + bx.T @ table @ by

    return {
        "consistency": carried(fold_x**0.5, p, fold_y**0.5),
        "strong": carried(fold_x, p, fold_y),
        "soft": carried(fold_x**0.5, p**0.5, fold_y**0.5),
        "kept": carried(fold_x**0.5, p * same, fold_y**0.5),
    }


def _of_sequence(codes: Codes, fold: Floats, first_fold: Floats) -> Tracks:
    def pairing(table: Floats) -> tuple[Floats, Floats, Floats]:
        down = table.sum(axis=1)
        up = table.sum(axis=0)
        return down, up, np.maximum(1 - down - up, 0)

    def unpaired_run(free: Floats) -> Floats:
        run = np.array(list(accumulate(free.tolist(), lambda run, p: p * (1 + run))))
        return run / (run + 4)

    n = len(codes)
    places = np.arange(len(codes))
    down, up, free = pairing(fold)
    log_distance = fold * np.log(np.maximum(places - places[:, None], 1)) / 4
    tracks = dict(zip("ACGU", RNA.shares[codes].T, strict=True))
    for prefix, table in (("root", fold), ("first", first_fold)):
        names = (f"{prefix}_{side}" for side in ("down", "up", "free"))
        tracks |= dict(zip(names, np.sqrt(pairing(table)), strict=True))
    return tracks | {
        "valid": np.ones(n),
        "paired": 1 - free,
        "strongest": (fold + fold.T).max(axis=1),
        "distance": log_distance.sum(axis=1) - log_distance.sum(axis=0),
        "height": np.minimum((down - up).cumsum() - (down - up) / 2, 100) / 20,
        "run_before": unpaired_run(free),
        "run_after": unpaired_run(free[::-1])[::-1],
        "place": (places + 0.5) / n,
        "near_start": np.power(_FADING, places),
        "near_end": np.power(_FADING, places[::-1]),
        "length": np.full(n, np.log(min(n, 500) / 120)),
    }


def _of_pair(other: Codes, fold: Floats, p: Floats, same: Floats, consistency: Floats) -> Tracks:
    """For the sequence that the tables' rows stand for."""

    def nearby(track: Iterable[float]) -> Floats:
        for _ in ("forward", "backward"):
            track = list(accumulate(track, lambda mean, value: value + _FADING * (mean - value)))[
                ::-1
            ]
        return np.array(track)

    partners = fold + fold.T
    matched = p.sum(axis=1)
    total = p.sum()
    ones = np.ones(len(p))
    could = partners @ p @ RNA.shares[other] @ (PAIR_OF[:4, :4] >= 0)
    return {f"could_{base}": track for base, track in zip("ACGU", could.T, strict=True)} | {
        "known": partners @ matched,
        "rival": consistency.max(axis=1),
        "matched": matched,
        "sure": nearby(p.max(axis=1)),
        "local_identity": nearby((p * same).sum(axis=1)),
        "local_near": nearby((p * consistency).sum(axis=1)),
        "identity": ones * (4 * ((p * same).sum() + 1) / (total + 2) - 2.8),
        "doubt": ones * 2 * (total - (p * p).sum()) / (total + 1),
        "agreement": ones * 2 * (p * consistency).sum() / (total + 1),
    }


class _TableView:
    """A `features.View` of every cell at once."""

    sqrt = staticmethod(np.sqrt)
    log2 = staticmethod(np.log2)

    def __init__(self, of_x: Tracks, of_y: Tracks, cells: Tracks) -> None:
        self._x = of_x
        self._y = of_y
        self._cells = cells

    def x(self, track: str, along: int = 0) -> Floats:
        return _moved(self._x[track], along)[:, None]

    def y(self, track: str, along: int = 0) -> Floats:
        return _moved(self._y[track], along)

    def cell(self, track: str, along: int = 0) -> Floats:
        return _moved(self._cells[track], along)


def _moved(table: Floats, along: int) -> Floats:
    """What lies so many places further along every axis, or 0 beyond the end."""
    start = abs(along) + along
    return np.pad(table, abs(along))[tuple(slice(start, start + size) for size in table.shape)]


def in_repeats(other: Codes, first_posterior: Floats) -> NDArray[np.bool_]:
    """For each row, whether it is in a run whose two counterparts lie in copies within `other`."""
    likeliest = first_posterior.argmax(axis=1)
    is_far = np.abs(np.arange(len(other)) - likeliest[:, None]) >= repeats.FAR
    rivals = first_posterior * is_far
    padded = sliding_window_view(
        np.pad(other * 1.0, repeats.WINDOW // 2, constant_values=np.nan), repeats.WINDOW
    )
    same = (padded[likeliest] == padded[rivals.argmax(axis=1)]).sum(axis=1)
    has_rival = rivals.any(axis=1)
    run = (~has_rival).cumsum()
    alike = np.bincount(run, has_rival & (same >= repeats.LEAST_SAME))
    return has_rival & (alike[run] >= repeats.LEAST_RESIDUES)
