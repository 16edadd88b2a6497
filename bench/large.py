"""Large families as whole processes on one core, beside MAFFT and Kalign. Prints Markdown."""

import shlex
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from data import reference_rows, rfam
from mealign.alphabet import residues_of
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.conditions import AMPLICONS
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.families.simulation import Evolution, simulated_rows
from mealign.benchmark.methods.other_aligners import PRESETS
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from timing import process, processor, table

OURS = f"{shlex.quote(sys.executable)} -m mealign msa -q {{input}} -o {{output}}"
COMMANDS = {
    "mealign": OURS,
    "mafft --auto": PRESETS["mafft_auto"] + " > {output}",
    "mafft": "mafft --nuc --quiet {input} > {output}",
    "Kalign": PRESETS["kalign"] + " < /dev/null",
}
SSU = Evolution(1000, 1500, depth=0.2, indels=0.02, rate_shape=0.5)


def measured(
    command: str, texts: Sequence[str], truth: Sequence[str] = ()
) -> tuple[float, float, str]:
    """Seconds, peak megabytes, and F1 with the width."""
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "in.fa"), Path(folder, "out.afa")
        given.write_text(fasta_text(list(map(str, range(len(texts)))), texts))
        seconds, megabytes = process("sh", "-c", command.format(input=given, output=out))
        if not truth:
            return seconds, megabytes, "–"
        rows = {int(record.name): record.row for record in read_sequences(out)}
    found = agreement([rows[k] for k in sorted(rows)], truth)
    return seconds, megabytes, f"{found.f1:.3f}, {found.width:.2f}"


def beside_peers() -> None:
    trna = next(own for own in rfam() if own.title == "tRNA")
    amplicons = reference_rows("mothur-v4.afa.gz")
    cases = {
        "2,425 amplicons (`mothur-v4`)": amplicons,
        "200 of the amplicons": amplicons[::12][:200],
        "500 simulated rRNAs (`rnasim`)": reference_rows("rnasim.afa.gz"),
        "93 SSU rRNAs of CRW": reference_rows("ssu-align-0p1.stk.gz")[23:116],
        "430 tRNAs": list(draw_sets([trna], 430, None, 200, 1)[0].rows),
        "59 deep rows (`rose-deep`)": reference_rows("rose-deep.afa.gz"),
        "170 genes (`hiv-env`)": reference_rows("hiv-env.afa.gz"),
        "34 genomes (`zika`)": reference_rows("zika.fa.gz"),
    }
    rows = []
    for title, truth in cases.items():
        texts, known = list(map(residues_of, truth)), () if "zika" in title else truth
        found = [measured(command, texts, known) for command in COMMANDS.values()]
        ours = found[0][0]
        cells = [f"{scores}; {seconds / ours:.2g} ×" for seconds, _, scores in found[1:]]
        rows.append((title, f"{found[0][2]}; {ours:.1f} s", *cells))
    table(f"F1, width; time, or that over ours. {processor()} | {' | '.join(COMMANDS)}", rows)


def as_rows_grow() -> None:
    rows, rng = [], np.random.default_rng(0)
    for title, evolution, most in (("Amplicons", AMPLICONS, 100_000), ("SSU rRNAs", SSU, 10_000)):
        # Each of a simulated family's rows gets variants, as a real sample's do.
        roots = [np.array(list(residues_of(row))) for row in simulated_rows(rng, evolution)]
        variants = (roots[k % len(roots)] for k in range(most))
        texts = [
            "".join(np.where(rng.random(len(own)) < 0.03, rng.choice(list("ACGU"), len(own)), own))
            for own in variants
        ]
        few, many = measured(OURS, texts[: most // 10]), measured(OURS, texts)
        two = measured(f"{OURS} --threads 2", texts)
        ratios = f"{many[0] / few[0]:.1f} ×", f"{many[0] / two[0]:.2f} ×"
        rows.append((f"{most:,} {title}", f"{many[0]:.0f}", f"{many[1]:.0f}", *ratios))
    table("Simulated | Seconds | Peak MB | Time over a tenth's | Speed on two threads", rows)


if __name__ == "__main__":
    measured(OURS, list(map(residues_of, reference_rows("mothur-v4.afa.gz")[:300])))  # compiles
    beside_peers()
    as_rows_grow()
