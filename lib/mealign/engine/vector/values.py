"""Numbers in a kernel that is being written: an operation on them emits one LLVM instruction.

A value is a scalar or a vector of `LANES`. LLVM lowers vectors to whatever the processor has.
"""

import math
from typing import Any, Union

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import NDArray

from mealign.engine.target import PROCESSOR

# As many floats as one register holds: a vector of two registers makes seven states spill.
LANES = 16 if "+avx512f" in PROCESSOR.features else 8
MASK: type[np.unsignedinteger] = np.uint16 if LANES == 16 else np.uint8  # a bit for each lane
MASK_SIZE = LANES // 8
Masks = NDArray[np.unsignedinteger]
F32 = ir.FloatType()
F64 = ir.DoubleType()
BITS = ir.IntType(LANES)
I32 = ir.IntType(32)
I64 = ir.IntType(64)
TRUTH = ir.IntType(1)
POINTER = ir.PointerType()

Operand = Union["Value", float]


def lanes_of(element: ir.Type) -> ir.VectorType:
    return ir.VectorType(element, LANES)


class Value:
    def __init__(self, builder: ir.IRBuilder, raw: ir.Value) -> None:
        self.builder = builder
        self.raw = raw
        self.is_vector = isinstance(raw.type, ir.VectorType)
        self.element = raw.type.element if self.is_vector else raw.type
        self.is_float = self.element in (F32, F64)

    def like(self, other: Operand) -> "Value":
        """`other` as a constant of this value's type, or spread over this value's lanes."""
        if not isinstance(other, Value):
            number = float(other) if self.is_float else int(other)
            content = [number] * LANES if self.is_vector else number
            return self._new(ir.Constant(self.raw.type, content))
        return other.spread() if self.is_vector else other

    def spread(self) -> "Value":
        """This scalar in every lane."""
        if self.is_vector:
            return self
        empty = ir.Constant(lanes_of(self.element), ir.Undefined)
        return self._shuffle(self.builder.insert_element(empty, self.raw, I32(0)), [0] * LANES)

    def lane(self, index: int) -> "Value":
        return self._new(self.builder.extract_element(self.raw, I32(index)))

    def shifted(self, incoming: "Value", backward: bool) -> "Value":
        """Move every lane up by one, or down; the scalar `incoming` fills the free lane."""
        down = [*range(1, LANES), LANES]
        up = [2 * LANES - 1, *range(LANES - 1)]
        order = down if backward else up
        return self._shuffle(self.raw, order, incoming.spread().raw)

    def moved(self, lanes: int) -> "Value":
        """Move every lane up by `lanes`, or down if that is negative. Zeros fill the rest."""
        order = [lane - lanes if 0 <= lane - lanes < LANES else LANES for lane in range(LANES)]
        return self._shuffle(self.raw, order, self.like(0).raw)

    def to(self, element: ir.Type) -> "Value":
        """The same number in another type."""
        target = lanes_of(element) if self.is_vector else element
        if element == self.element:
            return self
        if self.is_float:
            between_floats = {F32: self.builder.fptrunc, F64: self.builder.fpext}
            convert = between_floats.get(element, self.builder.fptosi)
        elif element in (F32, F64):
            convert = self.builder.sitofp
        elif element.width > self.element.width:
            convert = self.builder.sext
        else:
            convert = self.builder.trunc
        return self._new(convert(self.raw, target))

    def recast(self) -> "Value":
        """The same bits, a float's as an integer and an integer's as a float."""
        element = {F32: I32, F64: I64, I32: F32, I64: F64}[self.element]
        target = lanes_of(element) if self.is_vector else element
        return self._new(self.builder.bitcast(self.raw, target))

    def packed(self) -> "Value":
        """A vector of truth values as one bit a lane."""
        return self._new(self.builder.bitcast(self.raw, BITS))

    def any(self) -> "Value":
        return self.packed().differs(0)

    def total(self) -> "Value":
        """The sum over the lanes."""
        value = self
        half = LANES // 2
        while half:
            value += value._shuffle(value.raw, [(lane + half) % LANES for lane in range(LANES)])
            half //= 2
        return value.lane(0)

    def choose(self, yes: "Value", no: Operand) -> "Value":
        yes = yes.spread() if self.is_vector else yes
        return self._new(self.builder.select(self.raw, yes.raw, yes.like(no).raw))

    def max(self, other: Operand) -> "Value":
        """The larger of the two; `other` if this is NaN."""
        return (self > other).choose(self, other)

    def min(self, other: Operand) -> "Value":
        return (self < other).choose(self, other)

    def times_plus(self, factor: Operand, addend: Operand) -> "Value":
        return self.intrinsic("fmuladd", factor, addend)

    def intrinsic(self, name: str, *others: Operand) -> "Value":
        operands = [self.raw, *(self.like(other).raw for other in others)]
        suffix = (f"v{LANES}" if self.is_vector else "") + self.element.intrinsic_name
        signature = ir.FunctionType(self.raw.type, [self.raw.type] * len(operands))
        function = cgutils.get_or_insert_function(
            self.builder.module, signature, f"llvm.{name}.{suffix}"
        )
        return self._new(self.builder.call(function, operands))

    def equals(self, other: Operand) -> "Value":
        return self._compare("==", other)

    def differs(self, other: Operand) -> "Value":
        return self._compare("!=", other)

    def __lt__(self, other: Operand) -> "Value":
        return self._compare("<", other)

    def __le__(self, other: Operand) -> "Value":
        return self._compare("<=", other)

    def __gt__(self, other: Operand) -> "Value":
        return self._compare(">", other)

    def __ge__(self, other: Operand) -> "Value":
        return self._compare(">=", other)

    def __add__(self, other: Operand) -> "Value":
        return self._apply("fadd" if self.is_float else "add", other)

    def __sub__(self, other: Operand) -> "Value":
        return self._apply("fsub" if self.is_float else "sub", other)

    def __rsub__(self, other: float) -> "Value":
        return self.like(other) - self

    def __mul__(self, other: Operand) -> "Value":
        return self._apply("fmul" if self.is_float else "mul", other)

    def __truediv__(self, other: Operand) -> "Value":
        return self._apply("fdiv", other)

    def __abs__(self) -> "Value":
        return self.intrinsic("fabs")

    def __and__(self, other: Operand) -> "Value":
        return self._apply("and_", other)

    def __or__(self, other: Operand) -> "Value":
        return self._apply("or_", other)

    def __lshift__(self, other: Operand) -> "Value":
        return self._apply("shl", other)

    def __rshift__(self, other: Operand) -> "Value":
        return self._apply("ashr", other)

    def __bool__(self) -> bool:
        raise TypeError("a kernel's value is not known while it is written; use Code.when")

    def _apply(self, instruction: str, other: Operand, *first: Any) -> "Value":
        right = self.like(other)
        left = right.like(self)
        emit = getattr(self.builder, instruction)
        return self._new(emit(*first, left.raw, right.raw))

    def _compare(self, relation: str, other: Operand) -> "Value":
        return self._apply("fcmp_ordered" if self.is_float else "icmp_signed", other, relation)

    def _shuffle(self, first: ir.Value, order: list[int], second: ir.Value = None) -> "Value":
        mask = ir.Constant(lanes_of(I32), order)
        return self._new(self.builder.shuffle_vector(first, second or first, mask))

    def _new(self, raw: ir.Value) -> "Value":
        return Value(self.builder, raw)


def power_of_two(exponent: Value) -> Value:
    """2**exponent for an integer in the normal range: float32 from int32, float64 from int64."""
    bias, fraction_bits = (127, 23) if exponent.element == I32 else (1023, 52)
    return ((exponent + bias) << fraction_bits).recast()


def exponent_of(bits: Value) -> Value:
    """The power of two of a float32 from 0 up, given as its bits."""
    return (bits >> 23) - 127


def exp2(t: Value) -> Value:
    """2**t in float32 for t under 127, to 3e-7; 0 below the normal range."""
    # Adding 1.5 * 2**23 rounds to an integer, which then sits in the low bits.
    rounder = 1.5 * 2**23 + 127  # with the exponent's bias
    rounded = t.max(-127.0) + rounder
    fraction = t.max(-127.0) - (rounded - rounder)
    mantissa = _polynomial(fraction, _EXP2)
    power = (rounded.recast() << 23).recast()
    return mantissa * power


def log2(p: Value) -> Value:
    """log2(p) in float32 for normal p > 0, to 2e-7 plus rounding."""
    exponent = (p.recast() - 0x3F3504F3) >> 23  # leaves a mantissa from √½ to √2
    mantissa = (p.recast() - (exponent << 23)).recast()
    rest = mantissa - 1.0
    return rest.times_plus(_polynomial(rest, _LOG2), exponent.to(F32))


def _polynomial(x: Value, coefficients: list[float]) -> Value:
    """By Estrin's scheme, whose chain of dependent steps is half as long as Horner's."""
    terms = [x.like(coefficient) for coefficient in coefficients]
    while len(terms) > 1:
        pairs = zip(terms[::2], terms[1::2], strict=False)
        joined = [high.times_plus(x, low) for low, high in pairs]
        terms = joined + terms[2 * len(joined) :]
        x = x * x
    return terms[0]


def _interpolate(function: Any, low: float, high: float, degree: int) -> list[float]:
    """The coefficients of the polynomial that meets `function` at Chebyshev's nodes."""
    angles = (np.arange(degree + 1) + 0.5) * math.pi / (degree + 1)
    nodes = (low + high) / 2 + (high - low) / 2 * np.cos(angles)
    return np.linalg.solve(np.vander(nodes, increasing=True), function(nodes)).tolist()


_EXP2 = _interpolate(np.exp2, -0.5, 0.5, 5)
_LOG2 = _interpolate(lambda u: np.log2(1 + u) / u, math.sqrt(0.5) - 1, math.sqrt(2) - 1, 7)
