"""Other aligners, each a command template."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from mealign.alignment import Alignment
from mealign.alphabet import canonical, residues_of, reverse_complement
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS, Scores, compare
from mealign.benchmark.methods.frame_breaks import frame_breaks
from mealign.benchmark.methods.programs import Cost, digest_of_command, in_process, run_program
from mealign.errors import MealignError
from mealign.io.markup import Markup
from mealign.io.records import Record, check_aligned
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
    "mafft_plain": "mafft --nuc --quiet {input}",
    "kalign": "kalign --nthreads 1 --format fasta -i {input} -o {output}",
    "kalign4": "kalign-py -n 1 -i {input} -o {output}",
    "kalign4_accurate": "kalign-py -n 1 --mode accurate -i {input} -o {output}",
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
OUR_COMMAND = f"{shlex.quote(sys.executable)} -m mealign msa -q {{input}} -o {{output}}"
PAIRS_ONLY = ("biopython", "locarna")
# What makes each program print its version.
_VERSION_FLAGS = {
    _PROBCONS: "-version",
    "muscle": "-version",
    "mafft": "--version",
    "kalign": "--version",
    "kalign-py": "--version",
    "clustalw": "-help",
    "fsa": "--version",
    "locarna": "--version",
    "cmalign": "-h",
}
RUN_COLUMNS = ("version", *Cost._fields, "failure", "rows")
COLUMNS = ("pair", "model", *METRICS, *RUN_COLUMNS)


class Attempt(NamedTuple):
    rows: list[str]  # none after a failure
    cost: Cost
    failure: str = ""

    def fields(self, version: str) -> tuple[Any, ...]:
        """The values of the columns `RUN_COLUMNS`."""
        return version, *self.cost, self.failure, " ".join(self.rows)


def missing_program(command: str) -> str | None:
    """The program that a template needs, if it is not installed."""
    program = _program_of(command)
    if command == IN_PROCESS or shutil.which(program):
        return None
    return program


def _program_of(command: str) -> str:
    scripts = {PRESETS["locarna"]: "locarna", ADDING_PRESETS["cmalign"]: "cmalign"}
    return scripts.get(command) or shlex.split(command)[0]


def version_of(command: str) -> str:
    """A program that we do not know is not asked, and is known by the digest of its files."""
    if command == IN_PROCESS:
        return f"Biopython {metadata.version('biopython')}"
    program = _program_of(command)
    if program in _VERSION_FLAGS:
        words = [program, _VERSION_FLAGS[program]]
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        if number := re.search(r"\d+(\.\d+)+", done.stdout + done.stderr):
            return f"{program} {number[0]}"
    return f"files {digest_of_command(command)}"


def score_pairs(
    name: str, command: str, pairs: Sequence[Pair], timeout: float, with_frame_breaks: bool = False
) -> Iterator[tuple[Any, ...]]:
    """A row of `COLUMNS` for each pair. A failure scores 0, so that it never helps a method. The
    frame-breaking gaps follow, if they are asked for."""
    version = version_of(command)
    for pair in pairs:
        tried = on_pair(command, canonical(pair.reference.x), canonical(pair.reference.y), timeout)
        scores = Scores(0.0, 0.0, 0.0, 0.0)
        breaks = None
        if not tried.failure:
            predicted = Alignment.from_rows(tried.rows[0], tried.rows[1])
            scores = compare(predicted, pair.reference)
            breaks = frame_breaks(predicted.moves)
        row = pair.name, name, *scores, *tried.fields(version)
        yield (*row, breaks) if with_frame_breaks else row


def on_pair(command: str, x: str, y: str, timeout: float) -> Attempt:
    if command == IN_PROCESS:
        rows, cost = in_process(lambda: _biopython(x, y))
        return Attempt(rows, cost)
    tried = attempt(command, {"seqx": x, "seqy": y}, timeout)
    spellings = [_spelling(residues_of(row)) for row in tried.rows]
    if not tried.failure and spellings != [_spelling(x), _spelling(y)]:
        return Attempt([], tried.cost, "changed residues: a sequence was reverse-complemented")
    return tried


def on_set(
    command: str,
    texts: Sequence[str],
    timeout: float,
    old_rows: Sequence[str] = (),
    structure: str = "",
) -> Attempt:
    sequences = {f"s{number}": text for number, text in enumerate(texts)}
    return attempt(command, sequences, timeout, old_rows, structure)


def attempt(
    command: str,
    sequences: Mapping[str, str],
    timeout: float,
    old_rows: Sequence[str] = (),
    structure: str = "",
) -> Attempt:
    """It fails if the program crashes, times out, or writes anything but their alignment, after any
    `old_rows`. It may turn a sequence to its other strand."""
    old_names = [f"old{k}" for k in range(len(old_rows))]
    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        input_file = Path(folder, "in.fa")
        output = Path(folder, "out.afa")
        printed = Path(folder, "out")
        errors = Path(folder, "err")
        input_file.write_text(fasta_text(list(sequences), list(sequences.values())))
        if old_rows:
            markup = Markup(of_columns={"SS_cons": structure or "." * len(old_rows[0])})
            stockholm = stockholm_text("old", old_names, old_rows, markup=markup)
            Path(f"{input_file}.sto").write_text(stockholm)
            Path(f"{input_file}.afa").write_text(fasta_text(old_names, old_rows))

        words = [
            word.replace("{input}", str(input_file)).replace("{output}", str(output))
            for word in shlex.split(command)
        ]
        cost, failure = run_program(words, printed, errors, timeout)
        if failure:
            return Attempt([], cost, failure)
        try:
            records = _read_alignment(output if "{output}" in command else printed)
        except MealignError as error:
            return Attempt([], cost, f"unreadable: {error}".replace(folder + os.sep, ""))

    places = {name: place for place, name in enumerate([*old_names, *sequences])}
    records.sort(key=lambda record: places.get(_given_name(record), 0))
    texts = [*map(residues_of, old_rows), *sequences.values()]
    if len(records) != len(texts) or not all(map(_is_on_either_strand, records, texts)):
        return Attempt([], cost, "changed residues: the output is not the input sequences")
    return Attempt([record.row for record in records], cost)


def _read_alignment(path: Path) -> list[Record]:
    entries = parse_entries(read_lines(path), "output", note=id)  # structure lines are expected
    records = [record for entry in entries for record in entry.records]
    check_aligned(records, "output")
    return records


def _given_name(record: Record) -> str:
    """The name without what a program adds, such as MAFFT's `_R_` before a row that it reversed."""
    return re.split(r"\W", record.name.removeprefix("_R_"))[0]


def _is_on_either_strand(record: Record, text: str) -> bool:
    """Whether the record has the residues of `text`, or of its reverse complement."""
    return _spelling(record.residues) in (_spelling(text), _spelling(reverse_complement(text)))


def _spelling(residues: str) -> str:
    return canonical(residues).replace("X", "N")


def _biopython(x: str, y: str) -> list[str]:
    """Global, with the scores of EMBOSS needle: 5, -4, and gaps at -10 and -0.5."""
    from Bio.Align import PairwiseAligner

    aligner = PairwiseAligner(
        mode="global", match_score=5, mismatch_score=-4, open_gap_score=-10, extend_gap_score=-0.5
    )
    best = next(iter(aligner.align(x, y)))
    return [best[0], best[1]]
