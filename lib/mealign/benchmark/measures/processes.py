"""Whole `mealign` processes, each beside a smaller job: start-up, and growth with the input."""

import shlex
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mealign.alphabet import residues_of
from mealign.benchmark.families.conditions import AMPLICONS
from mealign.benchmark.families.simulation import Evolution, simulated_rows
from mealign.benchmark.measures.short_pairs import rfam_pairs
from mealign.benchmark.measures.timing import MEALIGN, Files, Line, process
from mealign.benchmark.methods.programs import Cost
from mealign.io.rows import fasta_text

_VARIED = 0.03  # the share of a variant's bases that are drawn anew


def variants(sequences: Sequence[str], count: int, rng: np.random.Generator) -> list[str]:
    """`count` slightly changed copies, of each sequence in turn, as a real sample has them."""
    texts = []
    for number in range(count):
        letters = np.frombuffer(sequences[number % len(sequences)].encode(), np.uint8).copy()
        is_new = rng.random(len(letters)) < _VARIED
        letters[is_new] = rng.choice(list(b"ACGU"), is_new.sum())
        texts.append(letters.tobytes().decode())
    return texts


def write_fasta(path: Path, sequences: Sequence[str]) -> str:
    """Gives the path as a shell's word."""
    names = [f"s{number}" for number in range(len(sequences))]
    path.write_text(fasta_text(names, sequences))
    return shlex.quote(str(path))


def processes(files: Files) -> Iterator[Line]:
    with tempfile.TemporaryDirectory(prefix="mealign-") as folder:
        yield from _start_up(files, Path(folder))
        yield from _growth(files, Path(folder))


def _line(work: str, cost: Cost, peer: str, peer_cost: Cost) -> Line:
    return {
        "work": work,
        "cpu_seconds": cost.cpu_seconds,
        "peak_mb": cost.peak_mb,
        "peer": peer,
        "time_ratio": cost.cpu_seconds / peer_cost.cpu_seconds,
        "memory_ratio": cost.peak_mb / peer_cost.peak_mb,
    }


def _start_up(files: Files, folder: Path) -> Iterator[Line]:
    peer = process(f"{shlex.quote(sys.executable)} -c 'import numba'", repeats=7)
    pair = write_fasta(folder / "pair.fa", rfam_pairs(files)[0])
    four = _simulated(Evolution(rows=4, length=75, depth=0.4, indels=0.05))
    family = write_fasta(folder / "family.fa", four)
    for name, path in (("align", pair), ("msa", family)):
        cache = shlex.quote(str(folder / name))
        command = f"MEALIGN_CACHE_DIR={cache} XDG_CACHE_HOME={cache} {MEALIGN} {name} {path}"
        first = process(command)
        yield _line(f"A first `{name}`, which compiles", first, "`import numba`", peer)
        later = process(command, repeats=7)
        yield _line(f"A later `{name}`", later, "`import numba`", peer)


def _growth(files: Files, folder: Path) -> Iterator[Line]:
    pairs = [sequence for pair in rfam_pairs(files) for sequence in pair]
    amplicons = variants(_simulated(AMPLICONS), 100_000, np.random.default_rng(0))
    few = write_fasta(folder / "few.fa", amplicons[:100])
    trusted = folder / "trusted.afa"
    process(f"{MEALIGN} msa {few} > {trusted}")
    genomes = _simulated(Evolution(rows=3, length=160_000, depth=0.02, indels=0.05))
    three = _simulated(Evolution(rows=3, length=200, depth=0.1, indels=0.05))

    # Each case has its command, its whole input, and a tenth of that.
    cases = {
        "`align`, 100,000 pairs": ("align --consecutive --format fasta", pairs * 10, pairs),
        "`msa`, 100,000 amplicons": ("msa", amplicons, amplicons[:10_000]),
        "`add --keep-columns`, 100,000 amplicons": (
            f"add --keep-columns {trusted}",
            amplicons,
            amplicons[:10_000],
        ),
        "`msa`, three genomes of 160 kb": ("msa", genomes, [row[:16_000] for row in genomes]),
        "`multiway`, three of 200 nt": (
            "multiway --ends local",
            three,
            [row[:20] for row in three],
        ),
    }
    for work, (command, whole, tenth) in cases.items():
        whole_file = write_fasta(folder / "whole.fa", whole)
        cost = process(f"{MEALIGN} {command} {whole_file}")
        tenth_file = write_fasta(folder / "tenth.fa", tenth)
        cost_of_tenth = process(f"{MEALIGN} {command} {tenth_file}")
        yield _line(work, cost, "A tenth of the input", cost_of_tenth)


def _simulated(evolution: Evolution) -> list[str]:
    rows = simulated_rows(np.random.default_rng(0), evolution)
    return [residues_of(row) for row in rows]
