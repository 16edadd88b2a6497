"""What kernels are compiled for: a level of instructions, and numba's settings.

numba has one code generator for a process, and no public way to choose a processor for one
function. So kernels get a generator of their own, and the caller's code keeps numba's.
"""

from functools import cache
from typing import Any, NamedTuple

import llvmlite.binding
import numba
from numba.core.codegen import JITCPUCodegen, get_host_cpu_features
from numba.core.registry import CPUTarget, cpu_target

from mealign.errors import MealignError

_V2 = {"cx16", "popcnt", "sahf", "sse4.2", "ssse3"}
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_V4 = _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}
_LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3, "x86-64-v2": _V2}

# Those of numba's settings that change the code, but for the processor's. Some are recent.
_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUGINFO_DEFAULT",
    "DEBUG_ARRAY_OPT_RUNTIME",
    "DEBUG_JIT",
    "DEBUG_NRT",
    "DEBUG_NRT_STACK_LIMIT",
    "EXTEND_VARIABLE_LIFETIMES",
    "LLVM_REFPRUNE_FLAGS",
    "LLVM_REFPRUNE_PASS",
    "LOOP_VECTORIZE",
    "OPT",
    "SLP_VECTORIZE",
    "USING_SVML",
)


class Processor(NamedTuple):
    name: str
    features: str  # as LLVM spells them: "+avx,+avx2"


def level_for(features: set[str]) -> str | None:
    """The highest level of x86-64's ABI that a processor has; None for any other processor."""
    return next((level for level, needed in _LEVELS.items() if needed <= features), None)


def current_settings() -> dict[str, str]:
    """The settings that numba would compile with now; it reads the environment anew each time."""
    numba.config.reload_config()
    return {name: repr(getattr(numba.config, name, None)) for name in _SETTINGS}


def check_jit() -> None:
    if numba.config.DISABLE_JIT:
        raise MealignError("NUMBA_DISABLE_JIT is set, but the kernels only run compiled; unset it")


def _processor() -> Processor:
    """A level rather than this very processor, unless the user has told numba otherwise."""
    config = numba.config
    host_features = get_host_cpu_features()
    level = level_for({name[1:] for name in host_features.split(",") if name.startswith("+")})
    is_chosen = config.CPU_NAME is not None or config.CPU_FEATURES is not None
    if level and config.ENABLE_AVX and not is_chosen:
        features = ",".join(f"+{name}" for name in sorted(_LEVELS[level]))
        return Processor(level, features)

    name = config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
    features = host_features if config.CPU_FEATURES is None else config.CPU_FEATURES
    return Processor(name, features)


# Both hold for the whole process, whatever the caller sets later.
SETTINGS = current_settings()
PROCESSOR = _processor()


class _Generator(JITCPUCodegen):
    def _get_host_cpu_name(self) -> str:
        return PROCESSOR.name

    def _get_host_cpu_features(self) -> str:
        return PROCESSOR.features


class _Target(CPUTarget):
    """numba's target in all but the generator, so that each can call the other's functions."""

    def __init__(self) -> None:
        super().__init__("cpu")
        self._context = cpu_target.target_context.subtarget(_internal_codegen=_Generator("mealign"))

    @property
    def typing_context(self) -> Any:
        return cpu_target.typing_context

    @property
    def target_context(self) -> Any:
        return self._context


TARGET = _Target()


@cache
def start_runtime() -> None:
    """numba builds its runtime with the first generator that needs it, which must be its own."""
    cpu_target.target_context.refresh()
