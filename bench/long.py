"""Long RNAs: the corridor beside the whole table, and beside MAFFT. Prints Markdown."""

import shlex
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import mealign
import numpy as np
from data import crw, given
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.sets import draw_sets
from mealign.io.rows import fasta_text
from mealign.io.sequences import read_sequences
from timing import process, processor, ratio, rounds, table

OURS = f"{shlex.quote(sys.executable)} -m mealign"
MAFFT, GINSI = "mafft --quiet", "mafft --globalpair --maxiterate 1000 --nuc --quiet"
Pairs = list[tuple[str, str]]


def against_exact(pairs: Pairs) -> tuple[str, ...]:
    found: dict[str, list[mealign.Alignment]] = {}

    def run(name: str) -> None:
        found[name] = list(mealign.align_many(pairs, exact=name == "exact"))

    seconds = rounds({name: partial(run, name) for name in ("exact", "corridor")}, repeats=1)
    kept, sure = [], []
    for exact, ours in zip(found["exact"], found["corridor"], strict=True):
        wanted = set(map(tuple, exact.pairs[exact.confidence > 0.6].tolist()))
        kept.append(len(wanted & set(map(tuple, ours.pairs.tolist()))))
        sure.append(len(wanted))
    speed = seconds["exact"][0] / seconds["corridor"][0]
    return f"{speed:.3g} ×", f"{sum(kept) / sum(sure):.2%}", f"{min(np.divide(kept, sure)):.2%}"


def against_mafft(
    command: str, peer: str, texts: list[str], truth: tuple[str, ...]
) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        source, ours, theirs = (Path(folder, name) for name in ("in.fa", "ours.afa", "theirs.afa"))
        source.write_text(fasta_text([f"s{k}" for k in range(len(texts))], texts))
        lines = f"{OURS} {command} {source} -o {ours}", f"{peer} {source} > {theirs}"
        process("sh", "-c", lines[0])  # compiles
        runs = np.array([[process("sh", "-c", line) for line in lines] for _ in range(3)])
        yield f"{np.median(runs[:, 0, 0]):.1f}"
        yield ratio(runs[:, 1, 0] / runs[:, 0, 0])
        yield f"{runs[:, 0, 1].max():.0f}"
        rows = [[record.row for record in read_sequences(path)] for path in (ours, theirs)]
        yield " against ".join(f"{agreement(own, truth).f1:.3f}" for own in rows if truth)


def growth(length: int) -> str:
    """The time for ten times the length, at 80% identity with a gap every 60 residues."""

    def pair(size: int) -> Pairs:
        rng = np.random.default_rng(size)
        x = rng.integers(0, 4, size)
        y = (x + (rng.random(size) < 0.2) * rng.integers(1, 4, size)) % 4
        x, y = (side[rng.random(size) > 1 / 120] for side in (x, y))
        return [("".join("ACGU"[code] for code in x), "".join("ACGU"[code] for code in y))]

    short, long = pair(length), pair(10 * length)
    work = {"short": partial(mealign.align, *short[0]), "long": partial(mealign.align, *long[0])}
    seconds = rounds(dict(work), 5)
    return ratio(seconds["long"] / seconds["short"])


def main() -> None:
    alignments = crw()
    rrnas = {name: [r.residues for r in own.records] for name, own in alignments.items()}
    noro, corona = ([r.residues for r in read_sequences(given(v))] for v in ("NORO", "CORONA"))
    sets = {
        f"SSU rRNAs of {name}": list(zip(own[::2], own[1::2], strict=False))
        for name, own in rrnas.items()
    }
    sets["A bacterium and a eukaryote"] = list(
        zip(rrnas["bacteria"], rrnas["eukarya"], strict=False)
    )
    sets["Noroviruses"] = list(zip(noro[:10], noro[10:], strict=False))
    sets["Coronaviruses"] = [(corona[0], corona[-1])]
    table(
        f"{processor()} | Pairs | Against `--exact` | Sure pairs kept | In the worst pair",
        [(name, len(pairs), *against_exact(pairs)) for name, pairs in sets.items()],
    )
    (twenty,) = draw_sets([alignments["bacteria"]], 20, None, 5000, seed=1)
    cases = {
        "Two coronaviruses, against MAFFT": ("align", MAFFT, list(sets["Coronaviruses"][0]), ()),
        "20 SSU rRNAs, against MAFFT G-INS-i": ("msa", GINSI, twenty.sequences, twenty.rows),
        f"{len(noro)} noroviruses, against MAFFT": ("msa", MAFFT, noro, ()),
        f"{len(corona)} coronaviruses, against MAFFT": ("msa", MAFFT, corona, ()),
    }
    table(
        "Whole processes | Seconds | Speed | Peak MB | F1",
        [(name, *against_mafft(*case)) for name, case in cases.items()],
    )
    table(
        "Ten times the length | Time", [(f"From {n:,} nt", growth(n)) for n in (1000, 3000, 10_000)]
    )


if __name__ == "__main__":
    main()
