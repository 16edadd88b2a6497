import os
import subprocess
import sys

import mealign
import pytest
from mealign.cli import compile_ahead
from mealign.engine import jit


@pytest.mark.long
def test_the_helper_fills_a_cold_cache(tmp_path):
    variables = os.environ | {"MEALIGN_CACHE_DIR": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    subprocess.run(
        [sys.executable, "-m", compile_ahead.__name__, "align"], env=variables, check=True
    )
    assert list(tmp_path.rglob("_each_pair-*/seal"))


def test_the_helper_ends_with_a_command_that_fails(monkeypatch):
    started, popen = [], subprocess.Popen

    def sleeper(_, **streams):
        started.append(popen([sys.executable, "-c", "import time; time.sleep(60)"], **streams))
        return started[-1]

    monkeypatch.setattr(compile_ahead, "usable_cores", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", sleeper)
    with pytest.raises(mealign.MealignError), compile_ahead.compiling_ahead("msa"):
        jit.before_compiling[-1]()
        mealign.msa([])
    assert started[0].returncode < 0
