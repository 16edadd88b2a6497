"""`mealign add` beside `cmalign` on CRW's rRNAs, as whole processes. Prints Markdown."""

import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from data import crw
from mealign.alphabet import canonical
from mealign.benchmark.families.further_jobs import score
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.methods.other_aligners import ADDING_PRESETS
from mealign.io.markup import Markup
from mealign.io.references import Reference
from mealign.io.rows import fasta_text, stockholm_text
from timing import process, processor, table

OURS = f"{shlex.quote(sys.executable)} -m mealign add"
WAYS = (
    {"label": "mealign add", "model": "rna-structure", "decoder": "mea"},
    {"label": "cmalign", "command": ADDING_PRESETS["cmalign"]},
)


def accuracy(alignments: dict[str, Reference]) -> None:
    rows = []
    for name, reference in alignments.items():
        size = min(25, len(reference.records))
        sets = [draw_sets([reference], size, None, 5000, seed)[0] for seed in (1, 2)]
        means = (np.mean([row[6] for row in score("adding", way, sets, 5, 3600)]) for way in WAYS)
        rows.append((name, *(f"{mean:.4f}" for mean in means)))
    table("F1 of five rows added, in two draws | `mealign add` | `cmalign`", rows)


def reads(reference: Reference, count: int, length: int | None) -> str:
    """Different ones: each is of a random row, with 3% of its bases drawn anew."""
    rng, texts = np.random.default_rng(0), dict[str, None]()
    rows = [np.array(list(canonical(record.residues))) for record in reference.records]
    while len(texts) < count:
        row = rows[rng.integers(len(rows))]
        start = rng.integers(len(row) - length) if length else 0
        read = row[start : start + (length or len(row))]
        texts[
            "".join(
                np.where(rng.random(len(read)) < 0.03, rng.choice(list("ACGU"), len(read)), read)
            )
        ] = None
    return fasta_text([f"read{k}" for k in range(count)], list(texts))


def speed(reference: Reference, folder: Path) -> None:
    old, model, new, out = (folder / name for name in ("old.sto", "old.cm", "new.fa", "out.afa"))
    names, texts = zip(*((record.name, record.row) for record in reference.records), strict=True)
    old.write_text(
        stockholm_text(
            "old", names, texts, markup=Markup(of_columns={"SS_cons": reference.structure})
        )
    )
    subprocess.run(["cmbuild", model, old], check=True, capture_output=True)  # which is not timed
    rows = []
    for title, count, length in (
        ("Amplicons of 250 nt", 1000, 250),
        ("Whole SSU rRNAs", 100, None),
    ):
        new.write_text(reads(reference, count, length))
        line = f"{OURS} {old} {new} -o {out}"
        process("sh", "-c", line)  # compiles
        ours, theirs = (
            process("sh", "-c", own)[0] for own in (line, f"cmalign --cpu 0 -o {out} {model} {new}")
        )
        rows.append((title, f"{count:,}", f"{ours:.1f}", f"{theirs / ours:.3g} ×"))
    table(f"{processor()} | Sequences | Seconds | Against `cmalign`", rows)
    runs = []
    for count in (10_000, 100_000):
        new.write_text(reads(reference, count, 250))
        runs.append((count, *process("sh", "-c", f"{OURS} {old} {new} --keep-columns -o {out}")))
    table(
        "Amplicons, with `--keep-columns` | Seconds | Peak MB",
        [(f"{n:,}", f"{s:.0f}", f"{mb:.0f}") for n, s, mb in runs],
    )


def main() -> None:
    alignments = crw()
    accuracy(alignments)
    with tempfile.TemporaryDirectory() as folder:
        speed(alignments["bacteria"], Path(folder))


if __name__ == "__main__":
    main()
