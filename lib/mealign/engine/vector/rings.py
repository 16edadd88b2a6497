"""The arithmetics that the recurrence runs in: what "times" and "sum" mean, and how wide."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from mealign.engine.vector.code import Code, Number
from mealign.engine.vector.values import F32, F64, I64, Value, power_of_two
from mealign.model.machine import Floats

Terms = list[tuple[Number, Value]]  # numbers, each with the weight to multiply it by


@dataclass(frozen=True)
class Ring:
    """Plain probabilities. `floor` is added to every sum."""

    double: bool = False
    floor: float = 0.0

    parts: ClassVar[int] = 1  # floats in one number
    logarithmic: ClassVar[bool] = False  # whether weights come as logarithms
    nothing: ClassVar[float] = 0.0

    @property
    def element(self) -> Any:
        return F64 if self.double else F32

    def zero(self, code: Code) -> Number:
        return (code.constant(self.element, self.nothing),)

    def lift(self, weight: Value) -> Number:
        return (weight,)

    def combine(self, weight: Value, other: Value) -> Value:
        """The product of two weights."""
        return weight + other if self.logarithmic else weight * other

    def times(self, number: Number, weight: Value) -> Number:
        return (self.combine(number[0], weight),)

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        """Add the products up. A ring that keeps one term tells `note` whether each rival won."""
        total = terms[0][1].like(self.floor)
        for (number,), weight in terms:
            total = number.times_plus(weight, total)
        return (total,)

    def share(self, forward: Number, backward: Number, total: Number) -> Value:
        """forward * backward / total, as a plain float."""
        raise NotImplementedError(f"{self} has no posterior without a scale")

    def weights(self, logs: Floats) -> Any:
        """Natural logarithms in the form that this ring's kernels take."""
        weights = np.maximum(logs, self.nothing) if self.logarithmic else np.exp(logs)
        return weights.astype(np.float64 if self.double else np.float32)

    def from_log(self, log: float) -> Floats:
        """(parts,): a natural logarithm as a number."""
        return self.weights(np.array([log]))

    def to_logs(self, numbers: Floats) -> Floats:
        """Numbers, with their parts along the last axis, as natural logarithms."""
        return numbers[..., 0]


@dataclass(frozen=True)
class Best(Ring):
    """Max-product, on logarithms."""

    logarithmic: ClassVar[bool] = True
    nothing: ClassVar[float] = -np.inf

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        best, *rivals = (number + weight for (number,), weight in terms)
        for rival in rivals:
            note(rival > best)
            best = rival.max(best)
        return (best,)


@dataclass(frozen=True)
class Extended(Ring):
    """Probabilities as a float64 mantissa and an int64 exponent, so that nothing underflows.

    The exponent travels as a float's bits. Weights are plain floats, within e**±`REACH`.
    """

    double: bool = True

    parts: ClassVar[int] = 2
    REACH: ClassVar[float] = 100.0
    _ZERO_EXPONENT: ClassVar[int] = -(2**40)

    def zero(self, code: Code) -> Number:
        return code.constant(F64, 1.0), code.constant(I64, self._ZERO_EXPONENT).recast()

    def lift(self, weight: Value) -> Number:
        return self.times((weight.like(1.0), weight.like(0.0)), weight)

    def times(self, number: Number, weight: Value) -> Number:
        bits = (number[0] * weight).recast()
        exponent = number[1].recast() + ((bits >> 52) - 1023)
        mantissa = (bits & (2**52 - 1)) | (1023 << 52)
        return mantissa.recast(), (bits > 0).choose(exponent, self._ZERO_EXPONENT).recast()

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        top = reduce(Value.max, (number[1].recast() for number, _ in terms))
        total = terms[0][1].like(0.0)
        for (mantissa, exponent), weight in terms:
            lowered = mantissa.recast() + ((exponent.recast() - top).max(-600) << 52)
            total = lowered.recast().times_plus(weight, total)
        return total, top.recast()

    def share(self, forward: Number, backward: Number, total: Number) -> Value:
        exponent = forward[1].recast() + backward[1].recast() - total[1].recast()
        return forward[0] * backward[0] * total[0] * power_of_two(exponent.max(-600).min(600))

    def from_log(self, log: float) -> Floats:
        """As `share` takes a total: the reciprocal of the mantissa, and the exponent."""
        exponent = round(log / np.log(2)) if log > -np.inf else self._ZERO_EXPONENT
        mantissa = np.exp(exponent * np.log(2) - log) if log > -np.inf else 1.0
        return np.array([mantissa, np.int64(exponent).view(np.float64)])

    def to_logs(self, numbers: Floats) -> Floats:
        exponent = numbers[..., 1].copy().view(np.int64)
        logs = np.log(numbers[..., 0]) + exponent * np.log(2)
        return np.where(exponent < self._ZERO_EXPONENT // 2, -np.inf, logs)


@dataclass(frozen=True)
class LogSum(Ring):
    """Log-sum-exp: slow, for weights that even a float64 cannot multiply."""

    double: bool = True

    logarithmic: ClassVar[bool] = True
    nothing: ClassVar[float] = -1e200  # finite, since -inf minus -inf is NaN

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        logs = [number + weight for (number,), weight in terms]
        top = reduce(Value.max, logs)
        total = reduce(Value.__add__, ((log - top).intrinsic("exp") for log in logs))
        return (top + total.intrinsic("log"),)

    def share(self, forward: Number, backward: Number, total: Number) -> Value:
        return (forward[0] + backward[0] - total[0]).intrinsic("exp")

    def to_logs(self, numbers: Floats) -> Floats:
        return np.where(numbers[..., 0] < self.nothing / 2, -np.inf, numbers[..., 0])
