"""Runs and measures programs for another process, and ends them when that one ends.

It is a process of its own, run by its path and without the package, for two reasons. A program's
peak memory counts that of the process which started it, and this one is small. And however its
client dies, this one sees its standard input close.

Each line of standard input is a request, and gets a line of standard output. Both are JSON.
"""

import json
import os
import select
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10  # units of ru_maxrss


def run(
    words: list[str], folder: str, variables: dict[str, str], out: str, err: str, timeout: float
) -> tuple[int, float, float, float]:
    """The exit status, the seconds, the processor's seconds, and the peak in megabytes."""
    with open(out, "wb") as printed, open(err, "wb") as errors:
        started = time.perf_counter()
        try:
            process = subprocess.Popen(
                words,
                cwd=folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=errors,
                start_new_session=True,
            )
        except OSError as error:
            errors.write(f"cannot start {words[0]}: {error.strerror}".encode())
            return 127, 0.0, 0.0, 0.0

    finished, finish = os.pipe()  # closing `finish` tells the guard that the program has ended
    guard = threading.Thread(target=_end_group, args=(process.pid, finished, timeout))
    guard.start()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    os.close(finish)
    guard.join()
    os.close(finished)
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return process.returncode, seconds, cpu_seconds, usage.ru_maxrss / PER_MEGABYTE


def _end_group(leader: int, finished: int, timeout: float) -> None:
    """End the program and any children, once it has finished or is late, or the client is gone."""
    select.select([sys.stdin, finished], [], [], timeout)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    for line in sys.stdin:
        answer = json.dumps(run(**json.loads(line)))
        with suppress(BrokenPipeError):
            os.write(1, f"{answer}\n".encode())
