"""Loops, variables and arrays for a kernel that is being written, and its compilation.

A kernel is a Python function that runs once, with a `Code`, and emits the instructions. Its
Python loops over states are therefore unrolled, and `Code.loop` makes the loops over cells.
"""

import copy
import ctypes
import hashlib
import types
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from mealign.engine.jit import compiling, stamp_of
from mealign.engine.vector.values import I32, I64, LANES, Value, lanes_of

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_int64))

Index = Value | int
Number = tuple[Value, ...]  # one weight in a ring; some rings need several floats for it


class Array:
    """Memory seen as vectors (`array[k]`) or as scalars (`array.scalar(k)`)."""

    def __init__(self, code: "Code", address: Value, element: ir.Type) -> None:
        self.code = code
        self.element = element
        self.base = code.builder.inttoptr(address.raw, element.as_pointer())

    def scalar(self, index: Index) -> Value:
        return Value(self.code.builder, self.code.builder.load(self._pointer(index)))

    def set_scalar(self, index: Index, value: Value) -> None:
        self.code.builder.store(value.raw, self._pointer(index))

    def gather(self, indices: Value) -> Value:
        """The scalar at each lane's index."""
        builder = self.code.builder
        gathered = ir.Constant(lanes_of(self.element), ir.Undefined)
        for lane in range(LANES):
            scalar = self.scalar(indices.lane(lane).to(I64))
            gathered = builder.insert_element(gathered, scalar.raw, I32(lane))
        return Value(builder, gathered)

    def prefetch(self, index: Index) -> None:
        """Ask for a vector that will soon be used. It may lie outside the array."""
        builder = self.code.builder
        pointer = builder.bitcast(self._vector(index), cgutils.voidptr_t)
        signature = ir.FunctionType(ir.VoidType(), [pointer.type, I32, I32, I32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], signature)
        builder.call(function, [pointer, I32(0), I32(3), I32(1)])  # to read, to keep, as data

    def __getitem__(self, index: Index) -> Value:
        return Value(self.code.builder, self.code.builder.load(self._vector(index), align=4))

    def __setitem__(self, index: Index, value: Value) -> None:
        self.code.builder.store(value.raw, self._vector(index), align=4)

    def at(self, start: Index) -> Value:
        """The vector that starts at any scalar."""
        return Value(self.code.builder, self.code.builder.load(self._vector_at(start), align=4))

    def set_at(self, start: Index, value: Value) -> None:
        self.code.builder.store(value.raw, self._vector_at(start), align=4)

    def offset(self, start: Index) -> "Array":
        """The same memory from a later scalar on."""
        moved = copy.copy(self)
        moved.base = self._pointer(start)
        return moved

    def _pointer(self, index: Index) -> ir.Value:
        return self.code.builder.gep(
            self.base, [I64(index) if isinstance(index, int) else index.raw]
        )

    def _vector(self, index: Index) -> ir.Value:
        return self._vector_at(index * LANES)

    def _vector_at(self, start: Index) -> ir.Value:
        return self.code.builder.bitcast(self._pointer(start), lanes_of(self.element).as_pointer())


class Variable:
    """Values that outlive a loop's iteration. LLVM keeps them in registers."""

    def __init__(self, *initial: Value) -> None:
        self.builder = initial[0].builder
        self.slots = [cgutils.alloca_once(self.builder, part.raw.type) for part in initial]
        self.set(*initial)

    def set(self, *parts: Value) -> None:
        for slot, part in zip(self.slots, parts, strict=True):
            self.builder.store(part.raw, slot)

    @property
    def parts(self) -> Number:
        return tuple(Value(self.builder, self.builder.load(slot)) for slot in self.slots)

    @property
    def value(self) -> Value:
        return self.parts[0]


class Code:
    """The kernel so far. `integer` and `array` take its arguments, in the order of `call`."""

    def __init__(self, builder: ir.IRBuilder, arguments: ir.Value) -> None:
        self.builder = builder
        self._arguments = arguments
        self._taken = 0

    def integer(self) -> Value:
        self._taken += 1
        slot = self.builder.gep(self._arguments, [I64(self._taken - 1)])
        return Value(self.builder, self.builder.load(slot))

    def array(self, element: ir.Type) -> Array:
        return Array(self, self.integer(), element)

    def constant(self, element: ir.Type, number: float) -> Value:
        """`number` in every lane."""
        return Value(self.builder, ir.Constant(lanes_of(element), [number] * LANES))

    def lane_numbers(self) -> Value:
        return Value(self.builder, ir.Constant(lanes_of(I32), list(range(LANES))))

    @contextmanager
    def loop(self, count: Value, backward: bool = False) -> Iterator[Value]:
        """Run the body for 0 to count - 1, or from count - 1 down."""
        with cgutils.for_range(self.builder, count.raw) as loop:
            index = Value(self.builder, loop.index)
            yield count - 1 - index if backward else index

    @contextmanager
    def between(self, start: Value, stop: Value, step: int = 1) -> Iterator[Value]:
        """Run the body for `range(start, stop, step)`."""
        bounds = (start.raw, stop.raw, I64(step))
        with cgutils.for_range_slice(self.builder, *bounds, inc=step > 0) as (index, _):
            yield Value(self.builder, index)

    @contextmanager
    def when(self, condition: Value, is_rare: bool = True) -> Iterator[None]:
        """Run the body if the scalar `condition` holds."""
        with self.builder.if_then(condition.raw, likely=not is_rare):
            yield

    def either(self, condition: Value, body: Callable[[bool], None]) -> None:
        """Write `body` twice: for when the scalar `condition` holds, which is rare, and for not."""
        with self.builder.if_else(condition.raw, likely=False) as branches:
            for branch, holds in zip(branches, (True, False), strict=True):
                with branch:
                    body(holds)

    @contextmanager
    def without_denormals(self) -> Iterator[None]:
        """Flush tiny results to zero on x86, where they can cost a hundred cycles each."""
        if not binding.get_process_triple().startswith("x86_64"):
            yield
            return
        slot = cgutils.alloca_once(self.builder, I32)
        pointer = self.builder.bitcast(slot, cgutils.voidptr_t)
        signature = ir.FunctionType(ir.VoidType(), [pointer.type])
        read, write = (
            cgutils.get_or_insert_function(self.builder.module, signature, f"llvm.x86.sse.{name}")
            for name in ("stmxcsr", "ldmxcsr")
        )
        self.builder.call(read, [pointer])
        before = self.builder.load(slot)
        self.builder.store(self.builder.or_(before, I32(0x8040)), slot)
        self.builder.call(write, [pointer])
        yield
        self.builder.store(before, slot)
        self.builder.call(write, [pointer])


def address_of(kernel: Callable[..., None], *choices: Hashable) -> int:
    """Compile `kernel(code, *choices)`, or load it from the cache, for `call`."""
    return int(_compile(kernel, choices).address)


def run_kernel(address: int, *arguments: Any) -> None:
    """From Python, run a kernel on integers and arrays. It releases the GIL."""
    words = [a if isinstance(a, int) else a.ctypes.data for a in arguments]
    _KERNEL(address)((ctypes.c_int64 * len(words))(*words))


@intrinsic
def call(typing_context: Any, address: Any, arguments: Any) -> Any:
    """From compiled code, run a kernel on a tuple of integers and arrays."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        packed = cgutils.alloca_once(builder, I64, size=len(arguments))
        for place, kind in enumerate(arguments):
            value = builder.extract_value(values[1], place)
            if isinstance(kind, numba.types.Array):
                value = builder.ptrtoint(
                    context.make_array(kind)(context, builder, value).data, I64
                )
            else:
                value = context.cast(builder, value, kind, numba.int64)
            builder.store(value, builder.gep(packed, [I64(place)]))
        kernel = ir.FunctionType(ir.VoidType(), [packed.type])
        builder.call(builder.inttoptr(values[0], kernel.as_pointer()), [packed])

    return numba.void(address, arguments), emit


def _trampoline(arguments: Any) -> None:
    _body(arguments)  # type: ignore[name-defined]  # noqa: F821


@cache
def _compile(kernel: Callable[..., None], choices: tuple[Hashable, ...]) -> Any:
    @intrinsic
    def body(typing_context: Any, arguments: Any) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
            code = Code(builder, values[0])
            with code.without_denormals():
                kernel(code, *choices)

        return numba.void(arguments), emit

    # numba caches by name, and a closure would spoil its key: so copy a function and name it.
    digest = hashlib.sha256(
        repr((stamp_of(kernel), kernel.__module__, choices)).encode()
    ).hexdigest()[:16]
    function = types.FunctionType(_trampoline.__code__, {"_body": body, "__name__": __name__})
    function.__name__ = function.__qualname__ = f"{kernel.__name__}_{digest}"
    with compiling(function) as cached:
        return numba.cfunc(numba.void(numba.types.CPointer(numba.int64)), cache=cached)(function)
