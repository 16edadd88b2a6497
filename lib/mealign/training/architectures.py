"""Untrained machines, with weights that are a reasonable place to start."""

import numpy as np

from mealign.alignment import Move
from mealign.model.machine import Defaults, Machine


def starting_machine(matches: int = 3, gaps: int = 2, terminal: bool = True) -> Machine:
    """Match states from conserved to diverged, and pairs of gap states from short to long.

    It is symmetric in x and y. A gap may follow any gap in the other sequence.
    """
    identities = np.linspace(0.92, 0.5, matches) if matches > 1 else np.array([0.75])
    extensions = np.linspace(0.45, 0.92, gaps) if gaps > 1 else np.array([0.75])
    moves = (Move.MATCH,) * matches + (Move.X,) * gaps + (Move.Y,) * gaps
    m = slice(matches)
    x = slice(matches, matches + gaps)
    y = slice(matches + gaps, None)
    opening = 0.02 * np.geomspace(1, 0.2, gaps)
    a = np.zeros((len(moves), len(moves)))
    a[m, m] = np.where(np.eye(matches), 0.93, 0.02)
    for own, other in ((x, y), (y, x)):
        a[m, own] = np.outer(np.geomspace(0.4, 1.2, matches), opening)
        a[own, m] = (1 - extensions)[:, None] / matches
        a[own, own] = np.diag(extensions)
        a[own, other] = np.outer(1 - extensions, opening)
    match = [np.log(np.where(np.eye(4), 4 * p, 4 * (1 - p) / 3)) for p in identities]
    ends = np.log([1.0] * matches + [0.2] * 2 * gaps)
    with np.errstate(divide="ignore"):
        return Machine(
            name="trained",
            states=tuple(
                f"{c}{k + 1}"
                for c, n in zip("MXY", (matches, gaps, gaps), strict=True)
                for k in range(n)
            ),
            moves=moves,
            start=ends,
            transitions=np.log(a),
            end=ends - np.log([1.0] * matches + [*1 / (1 - extensions)] * 2),
            emissions=(*match, *[np.zeros(4)] * 2 * gaps),
            terminal=np.array([0.0] * matches + [0.05 * terminal] * 2 * gaps),
            defaults=Defaults("mea", "threshold", 0.75),
        )
