import errno
import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mealign
import pytest
from mealign.engine.cache import cache_folder
from mealign.engine.target import _V3, _V4, level_for

pytestmark = pytest.mark.long

ALIGN = "import mealign; print(mealign.align('GGCAUCC', 'GGCAUCC', 'study').cigar)"


def start(code=ALIGN, **variables):
    kept = {k: v for k, v in os.environ.items() if not k.endswith(("CACHE_DIR", "CACHE_HOME"))}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", code], env=kept | variables, **pipes)


def test_eight_processes_on_a_cold_cache_then_a_silent_warm_one(tmp_path):
    results = [p.communicate() for p in [start(MEALIGN_CACHE_DIR=str(tmp_path)) for _ in range(8)]]
    assert [out for out, _ in results] == ["7M\n"] * 8
    assert any("compiling" in err for _, err in results)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nb?")}
    assert start(MEALIGN_CACHE_DIR=str(tmp_path)).communicate() == ("7M\n", "")
    assert written
    assert written == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nb?")}


def test_no_writable_home_falls_back_on_a_private_temporary_folder(tmp_path):
    assert start(HOME="/dev/null", TMPDIR=str(tmp_path)).communicate()[0] == "7M\n"
    (folder,) = tmp_path.glob("mealign-*")
    assert folder.stat().st_mode & 0o077 == 0
    assert list(folder.rglob("*.nbi"))


def test_nowhere_to_write_still_aligns(tmp_path):
    (tmp_path / f"mealign-{os.getuid()}").mkdir(0o755)  # not private, so not to be trusted
    out, err = start(HOME="/dev/null", TMPDIR=str(tmp_path)).communicate()
    assert out == "7M\n"
    assert "no cache folder is writable" in err


def test_importing_the_package_loads_nothing_heavy():
    heavy = "{'numba', 'pandas', 'matplotlib', 'snakemake', 'Bio', 'RNA'}"
    code = f"import sys, mealign.cli.main as m; m.parser(); print({heavy} & set(sys.modules))"
    assert start(code).communicate() == ("set()\n", "")


@pytest.mark.parametrize("failure", [errno.ENOLCK, errno.ENOSYS])
def test_a_folder_without_locks_is_passed_over(failure, tmp_path, monkeypatch):
    def flock(descriptor, operation):
        if "first" in os.readlink(f"/proc/self/fd/{descriptor}"):
            raise OSError(failure, os.strerror(failure))

    monkeypatch.setattr(fcntl, "flock", flock)
    monkeypatch.setenv("MEALIGN_CACHE_DIR", str(tmp_path / "first"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "second"))
    assert cache_folder.__wrapped__().parent == tmp_path / "second"


def test_a_copy_with_new_dates_keeps_its_kernels_and_an_edit_loses_them(tmp_path):
    shutil.copytree(Path(mealign.__file__).parent, tmp_path / "mealign", copy_function=shutil.copy)
    variables = {"PYTHONPATH": str(tmp_path), "MEALIGN_CACHE_DIR": str(cache_folder().parent)}
    mealign.align("GGCAUCC", "GGCAUCC", "study").cigar  # noqa: B018 (it fills the cache)
    assert start(**variables).communicate() == ("7M\n", "")
    with (tmp_path / "mealign" / "alphabet.py").open("a") as file:
        file.write(f"# {tmp_path}\n")
    assert "compiling" in start(**variables | {"MEALIGN_CACHE_DIR": str(tmp_path)}).communicate()[1]


@pytest.mark.parametrize(
    ("features", "level"), [({"sse2"}, None), (_V3 | {"sha"}, "x86-64-v3"), (_V4, "x86-64-v4")]
)
def test_processors_of_one_level_share_their_kernels(features, level):
    assert level_for(features) == level
