"""The decoders: Viterbi, and MEA under each weighting of the posterior."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np

from mealign.arrays import Floats
from mealign.engine.batch import Basis, Decoding, Weighting
from mealign.errors import MealignError
from mealign.model.machine import Defaults

DECODERS = ("mea", "viterbi")


@dataclass(frozen=True)
class Scheme:
    """A way to weigh the posterior P of an aligned pair."""

    title: str
    allowed: str
    allows: Callable[[float], bool]
    default: float
    weight: Callable[[Floats, float], Floats]  # the definition
    weighting: Callable[[float], Weighting]  # the same, as the kernels take it


def _logit(p: Floats | float) -> Floats:
    return np.log(p) - np.log1p(-p)


SCHEMES = {
    "power": Scheme(
        title="Power",
        allowed="γ > 0",
        allows=lambda gamma: 0 < gamma < math.inf,
        default=1.0,
        weight=lambda p, gamma: p**gamma,
        weighting=lambda gamma: Weighting(
            Basis.PROBABILITY if gamma == 1 else Basis.LOG, min(max(gamma, 1e-20), 1e30)
        ),
    ),
    "threshold": Scheme(
        title="Threshold",
        allowed="0 < γ ≤ 1",
        allows=lambda gamma: 0 < gamma <= 1,
        default=0.5,
        weight=lambda p, gamma: p - (1 - gamma),
        weighting=lambda gamma: Weighting(Basis.PROBABILITY, 1.0, gamma - 1),
    ),
    "probcons": Scheme(
        title="ProbCons-style",
        allowed="γ > 0.5",
        allows=lambda gamma: 0.5 < gamma < math.inf,
        default=1.0,
        weight=lambda p, gamma: 2 * gamma * p - 1,
        weighting=lambda gamma: Weighting(Basis.PROBABILITY, 2 * min(gamma, 1e30), -1.0),
    ),
    "log_odds": Scheme(
        title="Log-odds",
        allowed="0 < γ < 1",
        allows=lambda gamma: 0 < gamma < 1,
        default=0.5,
        weight=lambda p, gamma: _logit(np.clip(p, 1e-10, 1 - 1e-10)) + _logit(gamma),
        weighting=lambda gamma: Weighting(Basis.LOG_ODDS, math.log(2), float(_logit(gamma))),
    ),
}


@dataclass(frozen=True)
class Setting:
    """A decoder with, for MEA, its scheme and γ.

    >>> Setting("mea", "probcons", 0.5)
    Traceback (most recent call last):
    mealign.errors.MealignError: gamma 0.5 is not allowed: probcons needs γ > 0.5
    """

    decoder: str
    scheme: str | None = None
    gamma: float | None = None

    def __post_init__(self) -> None:
        if self.decoder not in DECODERS:
            raise MealignError(f"decoder {self.decoder!r} is not one of {', '.join(DECODERS)}")
        if self.decoder == "viterbi":
            return
        scheme = _scheme(self.scheme)
        gamma = self.gamma
        if (
            isinstance(gamma, bool)
            or not isinstance(gamma, Real)
            or not scheme.allows(float(gamma))
        ):
            raise MealignError(
                f"gamma {gamma!r} is not allowed: {self.scheme} needs {scheme.allowed}"
            )

    @classmethod
    def choose(
        cls, defaults: Defaults, decoder: str | None, scheme: str | None, gamma: float | None
    ) -> "Setting":
        """Fill in what the caller left open from a model's defaults."""
        is_own = scheme is None and gamma is None
        decoder = decoder if decoder is not None else defaults.decoder if is_own else "mea"
        scheme = defaults.scheme if scheme is None else scheme
        try:
            if gamma is None:
                gamma = defaults.gamma if scheme == defaults.scheme else _scheme(scheme).default
            mea = cls("mea", scheme, gamma)  # checked even where Viterbi makes no use of it
        except MealignError as error:
            raise MealignError(
                f"in the model file, at defaults: {error}" if is_own else error
            ) from None
        return mea if decoder == "mea" else cls(decoder)

    @property
    def decoding(self) -> Decoding:
        return None if self.gamma is None else _scheme(self.scheme).weighting(float(self.gamma))


VITERBI = Setting("viterbi")


def grid(gammas: Mapping[str, Iterable[float]]) -> list[Setting]:
    """An MEA setting for each γ of each scheme."""
    return [Setting("mea", scheme, gamma) for scheme, values in gammas.items() for gamma in values]


def _scheme(name: str | None) -> Scheme:
    if name not in SCHEMES:
        raise MealignError(f"scheme {name!r} is not one of {', '.join(SCHEMES)}")
    return SCHEMES[name]
