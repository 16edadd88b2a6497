"""Other aligners, each a command template."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from mealign.alignment import Alignment
from mealign.alphabet import canonical, residues_of, reverse_complement
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS, compare
from mealign.benchmark.methods.frame_breaks import frame_breaks
from mealign.errors import MealignError
from mealign.io.markup import Markup
from mealign.io.records import check_aligned
from mealign.io.rows import fasta_text, stockholm_text
from mealign.io.sequences import parse_entries
from mealign.io.text import read_lines

IN_PROCESS = "<Biopython>"
_PROBCONS = "probconsRNA" if shutil.which("probconsRNA") else "probcons-RNA"  # Bioconda's, Debian's

# {input} is a FASTA file of the sequences. Without {output}, standard output is read.
PRESETS = {
    "probcons": f"{_PROBCONS} {{input}}",
    "muscle": "muscle -align {input} -output {output} -threads 1",
    "mafft": "mafft --globalpair --maxiterate 1000 --nuc --quiet {input}",
    "mafft_linsi": "mafft --localpair --maxiterate 1000 --adjustdirection --nuc --quiet {input}",
    "mafft_auto": "mafft --auto --nuc --quiet {input}",
    "kalign": "kalign --nthreads 1 --format fasta -i {input} -o {output}",
    "clustalw": "clustalw -INFILE={input} -OUTFILE={output} -TYPE=DNA -OUTPUT=FASTA -QUIET",
    "fsa": "fsa {input}",
    "biopython": IN_PROCESS,
    # Untried, since it is on Bioconda only. It aligns pairs, so `families` passes it over.
    "locarna": "sh -c 'head -n 2 {input} > {input}.x; tail -n 2 {input} > {input}.y; "
    "locarna {input}.x {input}.y --clustal {output} --quiet'",
}
# These add sequences. The old rows are in {input}.sto and in {input}.afa.
ADDING_PRESETS = {
    "cmalign": "sh -c 'cmbuild {input}.cm {input}.sto >&2 && "
    "cmalign -g --notrunc --cpu 0 --mapali {input}.sto --outformat pfam {input}.cm {input}'",
    "mafft_add": "mafft --globalpair --maxiterate 1000 --nuc --quiet --add {input} {input}.afa",
}
PAIRS_ONLY = ("biopython", "locarna")
COLUMNS = ("pair", "model", *METRICS, "seconds", "failure")


def missing_program(command: str) -> str | None:
    """The program that a template needs, if it is not installed."""
    scripts = {PRESETS["locarna"]: "locarna", ADDING_PRESETS["cmalign"]: "cmalign"}
    program = scripts.get(command) or shlex.split(command)[0]
    return None if command == IN_PROCESS or shutil.which(program) else program


def score_pairs(
    name: str, command: str, pairs: Sequence[Pair], timeout: float, with_frame_breaks: bool = False
) -> Iterator[tuple[Any, ...]]:
    """A row of `COLUMNS` for each pair. A failure has its cause, and no scores. The
    frame-breaking gaps follow, if they are asked for."""
    for pair in pairs:
        x, y = canonical(pair.reference.x), canonical(pair.reference.y)
        started, failure, scores = time.perf_counter(), "", (None,) * len(METRICS)
        try:
            found = _biopython(x, y) if command == IN_PROCESS else run(command, x, y, timeout)
        except MealignError as error:
            failure = str(error)
        seconds = time.perf_counter() - started
        yield (
            pair.name,
            name,
            *(scores if failure else compare(found, pair.reference)),
            seconds,
            failure,
            *[None if failure else frame_breaks(found.moves)] * with_frame_breaks,
        )


def run(command: str, x: str, y: str, timeout: float) -> Alignment:
    row_x, row_y = rows_from(command, {"seqx": x, "seqy": y}, timeout)
    if [_spelling(residues_of(row)) for row in (row_x, row_y)] != [_spelling(x), _spelling(y)]:
        raise MealignError("changed residues: a sequence was reverse-complemented")
    return Alignment.from_rows(row_x, row_y)


def rows_from(
    command: str,
    sequences: Mapping[str, str],
    timeout: float,
    old_rows: Sequence[str] = (),
    structure: str = "",
) -> list[str]:
    """Raises if the program crashes, times out, or writes anything but their alignment, after any
    `old_rows`. It may turn a sequence to its other strand."""
    old_names = [f"old{k}" for k in range(len(old_rows))]
    with tempfile.TemporaryDirectory(prefix="mealign-") as name:
        given, output, printed, errors = (Path(name, f) for f in ("in.fa", "out.afa", "out", "err"))
        given.write_text(fasta_text(list(sequences), list(sequences.values())))
        if old_rows:
            markup = Markup(of_columns={"SS_cons": structure or "." * len(old_rows[0])})
            Path(f"{given}.sto").write_text(
                stockholm_text("old", old_names, old_rows, markup=markup)
            )
            Path(f"{given}.afa").write_text(fasta_text(old_names, old_rows))
        words = [
            word.replace("{input}", str(given)).replace("{output}", str(output))
            for word in shlex.split(command)
        ]
        with printed.open("wb") as out, errors.open("wb") as err:
            status = _wait(words, out, err, timeout)
        if status:
            last = errors.read_text(errors="replace").strip().splitlines()[-1:]
            raise MealignError(f"crash: exit status {status} {''.join(last)[:200]}".strip())
        try:
            lines = read_lines(output if "{output}" in command else printed)
            entries = parse_entries(lines, "output", note=id)  # structure lines are expected
            records = [record for entry in entries for record in entry.records]
            check_aligned(records, "output")
        except MealignError as error:
            raise MealignError(f"unreadable: {error}".replace(name + os.sep, "")) from None
    texts = [*map(residues_of, old_rows), *sequences.values()]
    places = {name: place for place, name in enumerate([*old_names, *sequences])}
    records.sort(
        key=lambda record: places.get(re.split(r"\W", record.name.removeprefix("_R_"))[0], 0)
    )
    if len(records) != len(texts) or any(
        _spelling(record.residues) not in (_spelling(text), _spelling(reverse_complement(text)))
        for record, text in zip(records, texts, strict=True)
    ):
        raise MealignError("changed residues: the output is not the input sequences")
    return [record.row for record in records]


def _spelling(residues: str) -> str:
    return canonical(residues).replace("X", "N")


def _wait(words: list[str], out: Any, err: Any, timeout: float) -> int:
    try:
        process = subprocess.Popen(
            words, stdin=subprocess.DEVNULL, stdout=out, stderr=err, start_new_session=True
        )
    except OSError as error:
        raise MealignError(f"crash: cannot start {words[0]}: {error.strerror}") from None

    def stop() -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)  # some aligners are scripts with children

    # wait(timeout) polls, which would add to a quick program's measured time.
    alarm = threading.Timer(timeout, stop)
    alarm.start()
    try:
        status = process.wait()
        alarm.join(0.05 if status == -signal.SIGKILL else 0)
        if not alarm.is_alive() and status:
            raise MealignError(f"time-out: no answer within {timeout:g} s")
        return status
    finally:
        alarm.cancel()
        stop()


def _biopython(x: str, y: str) -> Alignment:
    """Global, with the scores of EMBOSS needle: 5, -4, and gaps at -10 and -0.5."""
    from Bio.Align import PairwiseAligner

    aligner = PairwiseAligner(
        mode="global", match_score=5, mismatch_score=-4, open_gap_score=-10, extend_gap_score=-0.5
    )
    best = next(iter(aligner.align(x, y)))
    return Alignment.from_rows(best[0], best[1])
