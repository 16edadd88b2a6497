"""The semirings that the recurrence runs in: what "times" and "sum" mean, and how wide."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, NamedTuple

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

from mealign.arrays import Floats
from mealign.engine.vector.code import Code, Number
from mealign.engine.vector.values import F32, F64, Value, power_of_two

Reals = NDArray[np.floating]
Terms = list[tuple[Number, Value]]  # numbers, each with the weight to multiply it by


@dataclass(frozen=True)
class Semiring:
    """Plain probabilities. `floor` is added to every sum."""

    double: bool = False
    floor: float = 0.0

    parts: ClassVar[int] = 1  # floats in one number
    logarithmic: ClassVar[bool] = False  # whether weights come as logarithms
    nothing: ClassVar[float] = 0.0

    @property
    def element(self) -> ir.Type:
        return F64 if self.double else F32

    @property
    def dtype(self) -> np.dtype[np.floating]:
        return np.dtype(np.float64 if self.double else np.float32)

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
        """Add the products up. A semiring that keeps one term tells `note` if each rival won."""
        total = terms[0][1].like(self.floor)
        for (number,), weight in terms:
            total = number.times_plus(weight, total)
        return (total,)

    def share(self, forward: Number, backward: Number, total: Number) -> Value:
        """forward * backward / total, as a plain float."""
        raise NotImplementedError(f"{self} has no posterior without a scale")

    def weights(self, logs: Floats) -> Reals:
        """Natural logarithms in the form that this semiring's kernels take."""
        weights = np.maximum(logs, self.nothing) if self.logarithmic else np.exp(logs)
        return weights.astype(self.dtype)

    def from_log(self, log: float) -> Reals:
        """(parts,): a natural logarithm as a number."""
        return self.weights(np.array([log]))

    def to_logs(self, numbers: Reals) -> Reals:
        """Numbers, with their parts along the last axis, as natural logarithms."""
        return numbers[..., 0]


@dataclass(frozen=True)
class Best(Semiring):
    """Max-product, on logarithms."""

    logarithmic: ClassVar[bool] = True
    nothing: ClassVar[float] = -np.inf

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        scores = [number + weight for (number,), weight in terms]
        best = scores[0]
        for rival in scores[1:]:
            note(rival > best)
            best = rival.max(best)
        return (best,)


class _Format(NamedTuple):
    fraction_bits: int
    bias: int
    negligible: int  # a term this many powers of two below the largest cannot matter in a sum
    zero: int  # the exponent that stands for 0
    integer: type[np.signedinteger]


_SINGLE = _Format(fraction_bits=23, bias=127, negligible=120, zero=-(2**28), integer=np.int32)
_DOUBLE = _Format(fraction_bits=52, bias=1023, negligible=600, zero=-(2**40), integer=np.int64)


@dataclass(frozen=True)
class Extended(Semiring):
    """Probabilities as a mantissa and an integer exponent, so that nothing underflows.

    The exponent travels as a float's bits. Weights are plain floats, within e**±`log_limit`.
    """

    double: bool = True

    parts: ClassVar[int] = 2

    @property
    def log_limit(self) -> float:
        return 100.0 if self.double else 20.0

    @property
    def _format(self) -> _Format:
        return _DOUBLE if self.double else _SINGLE

    def zero(self, code: Code) -> Number:
        mantissa = code.constant(self.element, 1.0)
        exponent = mantissa.recast().like(self._format.zero)
        return mantissa, exponent.recast()

    def lift(self, weight: Value) -> Number:
        return self.times((weight.like(1.0), weight.like(0.0)), weight)

    def times(self, number: Number, weight: Value) -> Number:
        fraction_bits = self._format.fraction_bits
        bias = self._format.bias
        bits = (number[0] * weight).recast()
        exponent = number[1].recast() + ((bits >> fraction_bits) - bias)
        mantissa = (bits & (2**fraction_bits - 1)) | (bias << fraction_bits)
        return mantissa.recast(), (bits > 0).choose(exponent, self._format.zero).recast()

    def sum(self, terms: Terms, note: Callable[[Value], None]) -> Number:
        top = reduce(Value.max, (number[1].recast() for number, _ in terms))
        total = terms[0][1].like(0.0)
        for (mantissa, exponent), weight in terms:
            bits = mantissa.recast()
            shift = (exponent.recast() - top).max(-self._format.negligible)
            lowered = bits + (shift << self._format.fraction_bits)
            total = lowered.recast().times_plus(weight, total)
        return total, top.recast()

    def share(self, forward: Number, backward: Number, total: Number) -> Value:
        limit = self._format.bias
        exponent = forward[1].recast() + backward[1].recast() - total[1].recast()
        exponent = exponent.max(2 - 2 * limit).min(limit)
        half = exponent >> 1  # the product may be in range where the whole power is not
        mantissa = forward[0] * backward[0] * total[0]
        return mantissa * power_of_two(half) * power_of_two(exponent - half)

    def from_log(self, log: float) -> Reals:
        """As `share` takes a total: the reciprocal of the mantissa, and the exponent."""
        if log > -np.inf:
            exponent = round(log / np.log(2))
            reciprocal = np.exp(exponent * np.log(2) - log)
        else:
            exponent = self._format.zero
            reciprocal = 1.0
        number = np.empty(2, self.dtype)
        number[0] = reciprocal
        number.view(self._format.integer)[1] = exponent
        return number

    def to_logs(self, numbers: Reals) -> Reals:
        exponent = numbers[..., 1].copy().view(self._format.integer)
        logs = np.log(numbers[..., 0], dtype=np.float64) + exponent * np.log(2)
        return np.where(exponent < self._format.zero // 2, -np.inf, logs)


@dataclass(frozen=True)
class LogSum(Semiring):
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

    def to_logs(self, numbers: Reals) -> Reals:
        return np.where(numbers[..., 0] < self.nothing / 2, -np.inf, numbers[..., 0])
