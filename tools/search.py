"""A plain search for a few positive constants."""

import sys
from collections.abc import Callable, Sequence
from typing import Any

_FACTORS = (1.6, 1.3, 1.15)
_LEAST_GAIN = 5e-4  # relative; a smaller one is noise


def improved(constants: Any, loss: Callable[[Any], Any], names: Sequence[str] = ()) -> Any:
    """Move each field of a named tuple up or down by ever smaller factors, while the loss falls."""
    best = loss(constants)
    for factor in _FACTORS:
        for name in names or constants._fields:
            for step in (factor, 1 / factor):
                before = constants
                while True:
                    value = getattr(constants, name) * step
                    rounded = float(f"{value:.3g}")
                    trial = constants._replace(**{name: rounded})
                    trial_loss = loss(trial)
                    is_better = trial_loss < best - _LEAST_GAIN * abs(best)
                    if not is_better:
                        break
                    best = trial_loss
                    constants = trial
                if constants is not before:
                    break
        print(f"loss {best:.5f}", file=sys.stderr)
    return constants
