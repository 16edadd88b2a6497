"""Loops, variables and arrays for a kernel that is being written, and its compilation.

A kernel is a Python function that runs once, with a `Code`, and emits the instructions. Its
Python loops over states are therefore unrolled, and `Code.loop` makes the loops over cells.
"""

import ctypes
import types
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils
from numba.extending import intrinsic

from mealign.engine.cache import digest, stamp_of
from mealign.engine.jit import callback
from mealign.engine.vector.values import I32, I64, LANES, POINTER, Value, lanes_of

_KERNEL = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_int64))
_FLUSH_DENORMALS = 0x8040  # the bits of x86's MXCSR for flush-to-zero and denormals-are-zero

Index = Value | int
Number = tuple[Value, ...]  # one weight in a semiring; some semirings need several floats for it


class Array:
    """Memory seen as vectors (`array[k]`) or as scalars (`array.scalar(k)`)."""

    def __init__(self, builder: ir.IRBuilder, base: ir.Value, element: ir.Type) -> None:
        self.builder = builder
        self.base = base
        self.element = element

    def scalar(self, index: Index) -> Value:
        return Value(self.builder, self.builder.load(self._pointer(index), typ=self.element))

    def set_scalar(self, index: Index, value: Value) -> None:
        self._store(index, value, self.element)

    def gather(self, indices: Value) -> Value:
        """The scalar at each lane's index."""
        builder = self.builder
        gathered = ir.Constant(lanes_of(self.element), ir.Undefined)
        for lane in range(LANES):
            scalar = self.scalar(indices.lane(lane).to(I64))
            gathered = builder.insert_element(gathered, scalar.raw, I32(lane))
        return Value(builder, gathered)

    def prefetch(self, index: Index) -> None:
        """Ask for a vector that will soon be used. It may lie outside the array."""
        signature = ir.FunctionType(ir.VoidType(), [POINTER, I32, I32, I32])
        function = self.builder.module.declare_intrinsic("llvm.prefetch", [POINTER], signature)
        manner = [I32(0), I32(3), I32(1)]  # to read, to keep, as data
        self.builder.call(function, [self._pointer(index * LANES), *manner])

    def __getitem__(self, index: Index) -> Value:
        return self.at(index * LANES)

    def __setitem__(self, index: Index, value: Value) -> None:
        self.set_at(index * LANES, value)

    def at(self, start: Index) -> Value:
        """The vector that starts at any scalar."""
        loaded = self.builder.load(self._pointer(start), align=4, typ=lanes_of(self.element))
        return Value(self.builder, loaded)

    def set_at(self, start: Index, value: Value) -> None:
        self._store(start, value, lanes_of(self.element), align=4)

    def offset(self, start: Index) -> "Array":
        """The same memory from a later scalar on."""
        return Array(self.builder, self._pointer(start), self.element)

    def _store(self, index: Index, value: Value, kind: ir.Type, align: int | None = None) -> None:
        if value.raw.type != kind:  # a pointer has no type, so LLVM would not notice
            raise TypeError(f"cannot store {value.raw.type} as {kind}")
        self.builder.store(value.raw, self._pointer(index), align)

    def _pointer(self, index: Index) -> ir.Value:
        place = I64(index) if isinstance(index, int) else index.raw
        return self.builder.gep(self.base, [place], source_etype=self.element)


def _on_stack(builder: ir.IRBuilder, element: ir.Type, count: int = 1) -> Array:
    with builder.goto_entry_block():
        return Array(builder, builder.alloca(element, count), element)


class Variable:
    """Values that outlive a loop's iteration. LLVM keeps them in registers."""

    def __init__(self, *initial: Value) -> None:
        self.slots = [_on_stack(part.builder, part.raw.type) for part in initial]
        self.set(*initial)

    def set(self, *parts: Value) -> None:
        for slot, part in zip(self.slots, parts, strict=True):
            slot.set_scalar(0, part)

    @property
    def parts(self) -> Number:
        return tuple(slot.scalar(0) for slot in self.slots)

    @property
    def value(self) -> Value:
        return self.parts[0]


class Code:
    """The kernel so far. `integer` and `array` take its arguments, in the order of `call`."""

    def __init__(self, builder: ir.IRBuilder, arguments: ir.Value) -> None:
        """`arguments` is the address of their 64-bit words."""
        self.builder = builder
        self._arguments = Array(builder, builder.inttoptr(arguments, POINTER), I64)
        self._taken = 0

    def integer(self) -> Value:
        self._taken += 1
        return self._arguments.scalar(self._taken - 1)

    def array(self, element: ir.Type) -> Array:
        return Array(self.builder, self.builder.inttoptr(self.integer().raw, POINTER), element)

    def local(self, element: ir.Type, count: Value) -> Array:
        """Scalars on the stack. Call it outside any loop."""
        return Array(self.builder, self.builder.alloca(element, count.raw), element)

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
        loop = cgutils.for_range_slice(self.builder, start.raw, stop.raw, I64(step), inc=step > 0)
        with loop as (index, _):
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
        slot = _on_stack(self.builder, I32)
        signature = ir.FunctionType(ir.VoidType(), [POINTER])
        module = self.builder.module
        read = cgutils.get_or_insert_function(module, signature, "llvm.x86.sse.stmxcsr")
        write = cgutils.get_or_insert_function(module, signature, "llvm.x86.sse.ldmxcsr")

        self.builder.call(read, [slot.base])
        before = slot.scalar(0)
        slot.set_scalar(0, before | _FLUSH_DENORMALS)
        self.builder.call(write, [slot.base])
        yield
        slot.set_scalar(0, before)
        self.builder.call(write, [slot.base])


def address_of(kernel: Callable[..., None], *choices: Hashable) -> int:
    """Compile `kernel(code, *choices)`, or load it from the cache, for `call`."""
    return int(_compile(kernel, choices).address)


def run_kernel(address: int, *arguments: Any) -> None:
    """From Python, run a kernel on integers and arrays. It releases the GIL."""
    words = [a if isinstance(a, int) else a.ctypes.data for a in arguments]
    _KERNEL(address)((ctypes.c_int64 * len(words))(*words))


class _KernelAt:
    """A kernel's address as llvmlite can call it; the pointer itself has no type to say how."""

    function_type = ir.FunctionType(ir.VoidType(), [I64])

    def __init__(self, pointer: ir.Value) -> None:
        self.type = pointer.type
        self.get_reference = pointer.get_reference


@intrinsic
def call(typing_context: Any, address: Any, arguments: Any) -> Any:
    """From compiled code, run a kernel on a tuple of integers and arrays."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        packed = _on_stack(builder, I64, len(arguments))
        for place, kind in enumerate(arguments):
            value = builder.extract_value(values[1], place)
            if isinstance(kind, numba.types.Array):
                array = context.make_array(kind)(context, builder, value)
                value = builder.ptrtoint(array.data, I64)
            else:
                value = context.cast(builder, value, kind, numba.int64)
            packed.set_scalar(place, Value(builder, value))
        kernel = _KernelAt(builder.inttoptr(values[0], POINTER))
        builder.call(kernel, [builder.ptrtoint(packed.base, I64)])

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
    key = digest(stamp_of(kernel), kernel.__module__, choices)
    function = types.FunctionType(_trampoline.__code__, {"_body": body, "__name__": __name__})
    function.__name__ = function.__qualname__ = f"{kernel.__name__}_{key}"
    return callback(function)
