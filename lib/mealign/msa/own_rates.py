"""A three-state model with a family's own rates, fitted by the likelihood of unaligned pairs."""

import numpy as np

from mealign.arrays import Floats
from mealign.engine import run
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.model.rates import Rates

_FIRST = Rates(identity=0.5, transitions=0.5, opening=0.01, extension=0.6)
# Beyond these a rate changes no alignment, or the model can no longer tell relatives from chance.
_LEAST = Rates(identity=0.3, transitions=0.25, opening=3e-4, extension=0.3)
_MOST = Rates(identity=0.995, transitions=0.8, opening=0.12, extension=0.93)
_STEPS = (1.0, 0.5, 0.25)  # of a rate's log odds
_LEAST_GAIN = 0.1  # nats; a smaller one changes no alignment
# A close pair aligns well under any rates, and would outweigh all distant ones. So a pair's log
# odds count less and less beyond so many.
_ENOUGH = 20.0


def fitted_rates(pairs: Batch, budget: Budget) -> tuple[Rates, float]:
    """Also the log odds of the pairs under them. Each rate in turn moves while that rises."""

    def log_odds(logits: Floats) -> float:
        each = run.log_likelihoods(_rates(logits).machine(), pairs, budget)
        return float(np.where(each > 0, _ENOUGH * np.log1p(each.clip(0) / _ENOUGH), each).sum())

    logits, least, most = (np.log(np.divide(r, np.subtract(1, r))) for r in (_FIRST, _LEAST, _MOST))
    best = log_odds(logits)
    for size in _STEPS:
        for axis in np.eye(len(logits)):
            for step in (size * axis, -size * axis):
                has_moved = False
                while (least <= logits + step).all() and (logits + step <= most).all():
                    found = log_odds(logits + step)
                    if found < best + _LEAST_GAIN:
                        break
                    logits, best, has_moved = logits + step, found, True
                if has_moved:
                    break
    return _rates(logits), best


def _rates(logits: Floats) -> Rates:
    return Rates(*(1 / (1 + np.exp(-logits))).tolist())
