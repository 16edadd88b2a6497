"""The cache under damage, and beside a caller's own numba. Two tiny kernels stand for all."""

import os
import shutil
import subprocess
import sys

import pytest
from mealign.engine.cache import has_damage

pytestmark = pytest.mark.long

KERNELS = """
import numpy as np
from mealign.engine.jit import entry, inner
from mealign.engine.vector.code import address_of, run_kernel
from mealign.engine.vector.values import I64

@inner
def square(x):
    return x * x

@entry
def last_square(values):
    return square(values[-1])

def double(code):
    values = code.array(I64)
    values.set_scalar(0, values.scalar(0) * 2)

def run():
    values = np.array([3])
    run_kernel(address_of(double), values)
    print(last_square(values), last_square(values / 2))
"""
RUN = "import kernels; kernels.run()"
RESULT = "36 9.0\n"
CALLERS_NUMBA = """
import numba
own = numba.njit(lambda x: x + 1)
own(1)
settings = {name: value for name, value in vars(numba.config).items() if name.isupper()}
print(settings, own.targetctx.codegen().magic_tuple())
"""


def python(folder, code=RUN, **variables):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    places = dict.fromkeys(("MEALIGN_CACHE_DIR", "XDG_CACHE_HOME", "TMPDIR"), str(folder))
    command = [sys.executable, "-B", "-c", code]
    environment = kept | places | variables
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.stdout, done.stderr


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    (folder / "kernels.py").write_text(KERNELS)
    out, err = python(folder)
    assert out == RESULT
    assert "compiling" in err
    return folder


@pytest.fixture
def cache(filled, tmp_path):
    return shutil.copytree(filled, tmp_path / "cache")


def test_damaged_kernels_are_compiled_again_and_kept(cache):
    first, second, third = sorted(cache.rglob("*.nbc"))
    build = first.parents[2]
    assert not has_damage(build)
    first.write_bytes(first.read_bytes()[:-200])
    content = second.read_bytes()
    second.write_bytes(content[:600] + bytes(600) + content[1200:])
    next(third.parent.glob("*.nbi")).write_bytes(b"")
    assert has_damage(build)
    out, err = python(cache)
    assert out == RESULT
    assert "compiling" in err
    assert not has_damage(build)
    assert python(cache) == (RESULT, "")


@pytest.mark.parametrize(
    "first",
    [
        "import numba; numba.njit(lambda: 1)()",
        "import kernels, os, numba; os.environ['NUMBA_OPT'] = '1'; numba.njit(lambda: 1)()",
    ],
    ids=["numba was used", "a setting came later"],
)
def test_the_cache_serves_a_caller_who_uses_numba(first, cache):
    before = files_in(cache)
    assert python(cache, f"{first}; {RUN}") == (RESULT, "")
    assert files_in(cache) == before


def test_the_callers_numba_is_as_it_would_be_without_us(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    alone, _ = python(tmp_path, CALLERS_NUMBA)
    assert "CPU_NAME" in alone
    assert python(tmp_path, RUN + CALLERS_NUMBA)[0] == RESULT + alone


@pytest.mark.parametrize("variable", [{"NUMBA_OPT": "0"}, {"NUMBA_BOUNDSCHECK": "1"}], ids=str)
def test_a_setting_that_changes_the_code_has_kernels_of_its_own(variable, cache):
    before = files_in(cache)
    out, err = python(cache, **variable)
    assert out == RESULT
    assert "compiling" in err
    assert files_in(cache).items() > before.items()


def test_code_under_a_later_setting_is_not_kept_as_the_usual(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    code = f"import kernels, os; os.environ['NUMBA_BOUNDSCHECK'] = '1'; {RUN}"
    assert python(tmp_path, code)[0] == RESULT
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize("command", ["align pair.fa", "compile"])
def test_without_numbas_compiler_a_command_gives_one_message(command, tmp_path):
    (tmp_path / "pair.fa").write_text(">a\nGGCAUCC\n>b\nGGAUCC\n")
    code = f"from mealign.cli.main import main; print(main({command.split()}))"
    out, err = python(tmp_path, code, NUMBA_DISABLE_JIT="1")
    assert out == "1\n"
    assert err.startswith("mealign: NUMBA_DISABLE_JIT is set")
    assert err.count("\n") == 1
