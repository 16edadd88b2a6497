"""The speed of `mealign add` into CRW's bacteria, beside `cmalign`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mealign.alphabet import canonical
from mealign.benchmark.measures.processes import variants, write_fasta
from mealign.benchmark.measures.timing import MEALIGN, Files, Line, process
from mealign.io.markup import Markup
from mealign.io.references import read_references
from mealign.io.rows import stockholm_text

_AMPLICON = 250  # bases
# cmalign's defaults look for truncated ends, and are slower than either. The quicker one counts.
_CMALIGN_OPTIONS = ("-g --notrunc", "-g --sub --notrunc")


def adding_speed(files: Files) -> Iterator[Line]:
    references, _ = read_references(files["crw"])
    (bacteria,) = (reference for reference in references if reference.family == "bacteria")
    sequences = [canonical(record.residues) for record in bacteria.records]

    rng = np.random.default_rng(0)
    pieces = []
    for sequence in rng.choice(sequences, 500).tolist():
        start = rng.integers(len(sequence) - _AMPLICON)
        pieces.append(sequence[start : start + _AMPLICON])
    cases = {
        f"500 amplicons of {_AMPLICON} nt": variants(pieces, 500, rng),
        "100 whole SSU rRNAs": variants(sequences, 100, rng),
    }

    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        old = Path(folder, "old.sto")
        names = [record.name for record in bacteria.records]
        rows = [record.row for record in bacteria.records]
        markup = Markup(of_columns={"SS_cons": bacteria.structure})
        old.write_text(stockholm_text("old", names, rows, markup=markup))
        process(f"cmbuild {old}.cm {old}")  # which is not timed

        for work, texts in cases.items():
            new = write_fasta(Path(folder, "new.fa"), texts)
            seconds = process(f"{MEALIGN} add {old} {new}", repeats=3).cpu_seconds
            peer_seconds = {
                options: process(f"cmalign --cpu 0 {options} {old}.cm {new}").cpu_seconds
                for options in _CMALIGN_OPTIONS
            }
            quickest = min(peer_seconds, key=lambda options: peer_seconds[options])
            yield {
                "work": work,
                "cpu_seconds": seconds,
                "peer": f"`cmalign {quickest}`",
                "speed": peer_seconds[quickest] / seconds,
            }
