"""A family's own rates, fitted by the likelihood of some of its pairs, unaligned."""

from typing import Any

import numpy as np

from mealign.engine import run
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.model.rates import Rates

# Beyond these a rate changes no alignment, or the model can no longer tell relatives from chance.
_BOUNDS = {
    "identity": (0.3, 0.995),
    "indels": (0.002, 0.5),
    "transitions": (0.25, 0.8),
    "contrast": (0.05, 0.8),
    "fast": (0.05, 0.6),
    "wobble": (0.33, 0.9),
    "middling": (0.05, 0.99),
    "extension": (0.3, 0.8),
}
_FIRST_IDENTITIES = (0.45, 0.6, 0.75, 0.9)  # from too high a one, distant pairs look unrelated
_STEPS = (1.0, 0.5, 0.25)  # of a rate's log odds
_LEAST_GAIN = 0.5  # nats; a prior for where the fit starts, which few gaps cannot outweigh
# A close pair aligns well under any rates, and would outweigh all distant ones. So a pair's log
# odds count less and less beyond so many.
_ENOUGH = 20.0


def fitted_rates(
    first: Rates, pairs: Batch, budget: Budget, is_rough: bool = False
) -> tuple[Rates, float]:
    """The fitted rates, and the log odds of the pairs under them. Each rate in turn moves while
    the log odds rise. A rough fit serves where the alignment has little uncertainty."""

    def log_odds(rates: Rates) -> float:
        by_pair = run.log_likelihoods(rates.machine(), pairs, budget)
        damped = _ENOUGH * np.log1p(by_pair.clip(0) / _ENOUGH)
        return float(np.where(by_pair > 0, damped, by_pair).sum())

    starts = [first._replace(identity=identity) for identity in _FIRST_IDENTITIES]
    best, rates = max((log_odds(start), start) for start in starts)

    step_sizes = _STEPS[:1] if is_rough else _STEPS
    names = ("identity", "indels") if is_rough else tuple(_BOUNDS)
    for size in step_sizes:
        for name in names:
            before = rates
            for step in (size, -size):
                while moved := _moved(rates, name, step):
                    if_moved = log_odds(moved)
                    if if_moved < best + _LEAST_GAIN:
                        break
                    rates = moved
                    best = if_moved
                if rates != before:
                    break
    return rates, best


def _moved(rates: Rates, name: str, step: float) -> Rates | None:
    """The rates with one's log odds moved by `step`, or None if that takes it out of its bounds."""
    rate = getattr(rates, name)
    odds = rate / (1 - rate) * np.exp(step)
    moved = float(odds / (1 + odds))
    least, most = _BOUNDS[name]
    if not least <= moved <= most:
        return None
    change: dict[str, Any] = {name: moved}
    return rates._replace(**change)
