import os
import subprocess
import sys

import mealign
import pytest
from mealign.cli import compile_ahead

IS_OF_USE = "from mealign.cli.compile_ahead import _is_of_use; print(_is_of_use())"


@pytest.mark.long
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_the_helper_fills_a_cold_cache(tmp_path):
    def python(*arguments):
        variables = os.environ | {"MEALIGN_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, *arguments], env=variables, text=True)

    assert python("-c", IS_OF_USE) == "True\n"
    python("-m", compile_ahead.__name__)
    assert python("-c", IS_OF_USE) == "False\n"


def test_the_helper_ends_with_a_command_that_fails(monkeypatch):
    started, popen = [], subprocess.Popen

    def sleeper(_, **streams):
        started.append(popen([sys.executable, "-c", "import time; time.sleep(60)"], **streams))
        return started[-1]

    monkeypatch.setattr(compile_ahead, "_is_of_use", lambda: True)
    monkeypatch.setattr(subprocess, "Popen", sleeper)
    with pytest.raises(mealign.MealignError), compile_ahead.compiling_ahead():
        mealign.msa([])
    assert started[0].returncode < 0
