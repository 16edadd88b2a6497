import os
import re
import select
import signal
import subprocess
import sys

import pytest
from mealign import Alignment
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.other_aligners import (
    COLUMNS,
    PRESETS,
    missing_program,
    on_set,
    score_pairs,
)
from mealign.benchmark.methods.programs import digest_of_command

X = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCACCA"
PAIR = Pair(
    "p", "f", "g", Alignment.from_rows(X.lower(), X[:30].replace("U", "T") + "-" * 6 + X[36:])
)


def scored(command, timeout=60):
    (row,) = score_pairs("name", command, [PAIR], timeout)
    return dict(zip(COLUMNS, row, strict=True))


@pytest.mark.parametrize("name", PRESETS)
def test_presets(name):
    if program := missing_program(PRESETS[name]):
        pytest.skip(f"{program} is not installed")
    row = scored(PRESETS[name])
    assert (row["failure"], row["f1"] > 0.9, row["cpu_seconds"] > 0) == ("", True, True)
    assert re.fullmatch(r"\S+ \d+\.[\d.]+", row["version"])


@pytest.mark.parametrize(
    ("command", "failure"),
    [
        ("sh -c 'echo oops >&2; exit 3' {input}", "crash: exit status 3 oops"),
        ("sh -c 'sleep 30 & wait' {input}", "time-out"),
        ("cat {input}", "unreadable: output, line 3: the sequences are not aligned"),
        ("true {input} {output}", "unreadable: out.afa: No such file"),
        (r"sh -c 'printf \>seqx\\nAC\\n\>seqy\\nAC' {input}", "changed residues"),
    ],
)
def test_a_failure_is_named_and_scores_nothing(command, failure):
    row = scored(command, 0.5)
    assert row["failure"].startswith(failure)
    assert [row[metric] for metric in METRICS] == [0] * 4


def test_peak_memory_is_the_program_s_own():
    small = scored("true {input}")
    large = scored(f"{sys.executable} -c 'bytearray(b\"x\") * 2**27' {{input}}")
    assert small["peak_mb"] < 30
    assert 128 < large["peak_mb"] < 160


@pytest.mark.parametrize("ending", [signal.SIGTERM, signal.SIGKILL, signal.SIGINT])
def test_a_program_ends_when_its_job_does(ending, tmp_path):
    """The pipe that it holds open closes only then."""
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    command = f"sh -c 'sleep 100 > {pipe} & wait' {{input}}"
    code = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"from {on_set.__module__} import on_set; on_set({command!r}, ['AC', 'AC'], 100)"
    )
    with subprocess.Popen([sys.executable, "-c", code]) as job, pipe.open() as held:
        job.send_signal(ending)
        assert select.select([held], [], [], 20)[0]


@pytest.mark.parametrize(
    "command",
    ["./mine.py {input}", "python mine.py {input}", "sh -c 'cat {input} | ./mine.py 2>log'"],
)
def test_a_command_s_digest_follows_its_script_and_not_its_log(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("first")
    before = digest_of_command(command)
    (tmp_path / "log").write_text("written")
    assert digest_of_command(command) == before
    (tmp_path / "mine.py").write_text("second")
    assert digest_of_command(command) != before
