"""Another aligner's program: run it, measure it, and tell which build it is."""

import hashlib
import json
import os
import platform
import re
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeVar

from mealign.benchmark.methods import supervisor

T = TypeVar("T")


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float  # with those of its children
    peak_mb: float  # of its largest process


@cache
def processor() -> str:
    """The processor's name, and its widest vectors."""
    cpuinfo = Path("/proc/cpuinfo")
    facts = cpuinfo.read_text() if cpuinfo.exists() else ""
    name = re.search(r"model name\s*: (.*)", facts)
    if not name:
        return platform.machine()
    if "avx512f" in facts:
        vectors = "AVX-512"
    elif "avx2" in facts:
        vectors = "AVX2"
    else:
        vectors = "no AVX2"
    return f"{name[1]}, {vectors}"


def in_process(work: Callable[[], T]) -> tuple[T, Cost]:
    """The work's result and cost. The peak memory is that of this whole process."""
    started = time.perf_counter()
    used_before = time.process_time()
    result = work()
    seconds = time.perf_counter() - started
    cpu_seconds = time.process_time() - used_before
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, Cost(seconds, cpu_seconds, peak / supervisor.PER_MEGABYTE)


def run_program(words: list[str], out: Path, err: Path, timeout: float) -> tuple[Cost, str]:
    """The run's cost, and the cause of its failure, which is empty if it worked."""
    request = {
        "words": words,
        "folder": os.getcwd(),
        "variables": dict(os.environ),
        "out": str(out),
        "err": str(err),
        "timeout": timeout,
    }
    process = _supervisor_of(os.getpid())
    assert process.stdin
    assert process.stdout
    try:
        print(json.dumps(request), file=process.stdin, flush=True)
        status, *measured = json.loads(process.stdout.readline())
    except BaseException:
        _supervisor_of.cache_clear()
        process.communicate()  # which ends the program
        raise

    cost = Cost(*measured)
    if status == -signal.SIGKILL and cost.seconds >= timeout:
        return cost, f"time-out: no answer within {timeout:g} s"
    if status:
        last_line = "".join(err.read_text(errors="replace").strip().splitlines()[-1:])
        return cost, f"crash: exit status {status} {last_line[:200]}".strip()
    return cost, ""


@cache
def _supervisor_of(client: int) -> "subprocess.Popen[str]":
    """Each process has a supervisor of its own, since a fork cannot share its parent's."""
    return subprocess.Popen(
        [sys.executable, "-I", "-S", supervisor.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def digest_of_command(command: str) -> str:
    """It changes with the command's program, and with any script or other file that it names."""
    digest = hashlib.sha256()
    for path in _files_named(command):
        with suppress(OSError), open(path, "rb") as file:
            digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()[:12]


def _files_named(command: str) -> Iterator[str]:
    """The files that a command names, also within what `sh -c` takes, but none that it writes."""
    words = shlex.shlex(command, posix=True, punctuation_chars=True)
    words.whitespace_split = True
    previous = ";"
    with suppress(ValueError):  # a quoted word need not be a command
        for word in words:
            starts_command = previous in (";", "|", "&&")
            program = shutil.which(word) if starts_command else None
            path = program or word.rpartition("=")[2]  # the word may be --option=file
            if os.path.isfile(path) and ">" not in previous:
                yield path
            elif previous == "-c":
                yield from _files_named(word)
            previous = word
