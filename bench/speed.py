"""Speed and memory, each as a ratio to a peer in the same run. Prints Markdown."""

import os
import platform
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, repeat
from multiprocessing import get_context
from pathlib import Path
from typing import Any
from unittest import mock

import mealign
import numpy as np
import parasail
from Bio.Align import PairwiseAligner
from data import rfam
from mealign.alphabet import canonical
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.methods import other_aligners
from mealign.engine.vector.values import LANES
from mealign.io.documents import read_yaml
from skbio.alignment import pair_align
from timing import Work, drain, process, processor, ratio, rounds, table

Pairs = list[tuple[str, str]]
AVX2 = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}
PROGRAM = (sys.executable, "-m", "mealign")


def cells(pairs: Pairs) -> int:
    return sum(len(x) * len(y) for x, y in pairs)


def ours(pairs: Iterable[tuple[str, str]], model: Any = "study", **options: Any) -> None:
    drain(a.cigar for a in mealign.align_many(pairs, model=model, **options))


def throughput(pairs: Pairs) -> None:
    matrix, few = parasail.matrix_create("ACGU", 5, -4), pairs[::100]
    gotoh = mealign.classic(match=5, mismatch=-4, gap_open=-10, gap_extend=-1)
    best_paths = partial(mealign.align_many, pairs, model="study", decoder="viterbi")
    every: Work = {
        "parasail `nw_trace_scan_16`": lambda: drain(
            parasail.nw_trace_scan_16(x, y, 10, 1, matrix).cigar.decode for x, y in pairs
        ),
        "Viterbi, three states": lambda: ours(pairs, decoder="viterbi"),
        "The same, with `pairs` for the CIGAR": lambda: drain(a.pairs for a in best_paths()),
        "The same, with `rows` for the CIGAR": lambda: drain(a.rows for a in best_paths()),
        "Gotoh, with parasail's scores": lambda: ours(pairs, gotoh),
        "Viterbi, `rna-viterbi`": lambda: ours(pairs, "rna-viterbi"),
        "MEA, three states": lambda: ours(pairs),
        "MEA, `auto`": lambda: ours(pairs, "auto"),
        "MEA, `rna`": lambda: ours(pairs, "rna"),
    }
    some: Work = {
        "MEA, `rna-structure`, with folding": lambda: ours(few, "rna-structure"),
        "scikit-bio `pair_align`": lambda: drain(
            pair_align(x, y, sub_score=(5, -4), gap_cost=(9, 1), free_ends=False)
            .paths[0]
            .to_cigar()
            for x, y in few
        ),
    }
    if shutil.which("muscle"):
        command = other_aligners.PRESETS["muscle"]
        some["MUSCLE 5, a process a pair"] = lambda: drain(
            other_aligners.rows_from(command, [x, y], 60) for x, y in few
        )
    speeds = {name: cells(pairs) / t for name, t in rounds(every).items()}
    peer = next(iter(speeds.values()))
    speeds |= {name: cells(few) / t for name, t in rounds(some).items()}
    rows = (
        (name, f"{float(f'{np.median(v) / 1e6:.3g}'):,g}", ratio(v / peer))
        for name, v in speeds.items()
    )
    table(f"One core: {processor()} | Million cells a second | Against parasail", rows)
    in_a_loop(pairs[::10])


def in_a_loop(pairs: Pairs) -> None:
    biopython = PairwiseAligner(
        match_score=5, mismatch_score=-4, open_gap_score=-10, extend_gap_score=-1
    )

    def loop(model: str) -> None:
        drain(mealign.align(x, y, model).cigar for x, y in pairs)

    work: Work = {"Biopython": lambda: drain(biopython.align(x, y)[0] for x, y in pairs)}
    t = rounds(
        work | {f"`{model}`": partial(loop, model) for model in ("auto", "rna", "rna-viterbi")}
    )
    rows = (
        (name, f"{np.median(own) / len(pairs) * 1e6:.0f}", ratio(t["Biopython"] / own))
        for name, own in t.items()
    )
    table("A Python loop | Microseconds a pair | Against Biopython's `PairwiseAligner`", rows)
    sys.stdout.flush()


def scaling(pairs: Pairs) -> None:
    gammas = read_yaml(Path(__file__).parents[1] / "config.yaml")["gammas"]
    with ProcessPoolExecutor(2, get_context("spawn"), _keep, (pairs,)) as pool:
        t = rounds(
            {
                "one": lambda: ours(pairs),
                "threads": lambda: ours(pairs, threads=2),
                "processes": lambda: drain(pool.map(_align_kept, range(2))),
                "rna": lambda: ours(pairs, "rna"),
                "viterbi": lambda: ours(pairs, decoder="viterbi"),
                "rna viterbi": lambda: ours(pairs, "rna", decoder="viterbi"),
                "grid": lambda: drain(
                    a.cigar
                    for own in mealign.align_grid(pairs, gammas, model="study")
                    for a in own.values()
                ),
                "tenfold": lambda: ours(chain.from_iterable(repeat(pairs, 10))),
            }
        )
    settings = sum(map(len, gammas.values()))
    table(
        "Against one MEA on one thread | Ratio",
        [
            (f"Time for all {settings} settings", ratio(t["grid"] / t["one"])),
            ("Time for `rna`", ratio(t["rna"] / t["one"])),
            ("The same, with Viterbi for both", ratio(t["rna viterbi"] / t["viterbi"])),
            ("Time for ten times the pairs", ratio(t["tenfold"] / t["one"])),
            ("Speed on two threads", ratio(t["one"] / t["threads"])),
            (
                "Speed of two separate processes: the machine's ceiling",
                ratio(2 * t["one"] / t["processes"]),
            ),
        ],
    )


_kept: Pairs = []


def _keep(pairs: Pairs) -> None:
    _kept.extend(pairs)


def _align_kept(_: int) -> None:
    ours(_kept)


def one_long_pair(x: str, y: str) -> None:
    if not shutil.which("probcons-RNA"):
        print("\nprobcons-RNA is not installed, so the single pair has no peer.")
        return
    work: Work = {
        "peer": lambda: other_aligners.rows_from("probcons-RNA -c 0 -ir 0 {input}", [x, y], 60)
    }
    t = rounds(work | {model: partial(mealign.align, x, y, model) for model in ("study", "rna")})
    rows = (
        (f"`{m}`", f"{np.median(t[m]) * 1e3:.1f}", ratio(t["peer"] / t[m]))
        for m in ("study", "rna")
    )
    table(f"MEA, {len(x):,} against {len(y):,} nt | Milliseconds | Against probcons-RNA", rows)


def whole_processes(pairs: Pairs, folder: Path) -> None:
    rng = np.random.default_rng(1)
    genome = rng.choice(list("ACGU"), 30_000)
    relative = np.where(rng.random(30_000) < 0.25, rng.choice(list("ACGU"), 30_000), genome)
    relative = np.delete(relative, [*range(9000, 9400), *rng.choice(30_000, 100)])
    contents = {
        "short": pairs[:1],
        "genomes": [("".join(genome), "".join(relative))],
        "once": pairs,
        "tenfold": pairs * 10,
    }
    for name, own in contents.items():
        (folder / name).write_text("".join(f">x\n{x}\n>y\n{y}\n" for x, y in own))

    def align(name: str, *options: str) -> tuple[float, float]:
        command = (
            *PROGRAM,
            "align",
            str(folder / name),
            "--consecutive",
            "--format",
            "fasta",
        )
        return process(*command, "-o", str(folder / "out"), *options)

    def typical(run: Callable[[], tuple[float, float]]) -> tuple[float, float]:
        return statistics.median_high(run() for _ in range(7))

    measured = {
        "Peer: `import numba` and nothing else": typical(
            lambda: process(sys.executable, "-c", "import numba")
        )
    }
    with mock.patch.dict(os.environ, MEALIGN_CACHE_DIR=str(folder / "cache")):
        measured["One short pair, first compile"] = align("short")
    measured["One short pair"] = typical(lambda: align("short"))
    measured[f"{len(pairs):,} pairs"] = align("once")
    measured[f"{10 * len(pairs):,} pairs"] = align("tenfold")
    for model in ("study", "rna"):
        for decoder in ("viterbi", "mea"):
            mealign.align("ACGU" * 200, "ACGU" * 200, model, decoder)  # compiles the long form
            measured[f"Two 30 kb sequences, `{model}`, {decoder}"] = align(
                "genomes", "--model", model, "--decoder", decoder
            )
    (folder / "three").write_text(
        "".join(f">{k}\n{''.join(genome[k : k + 200])}\n" for k in (0, 9, 30))
    )
    mealign.align_multiway(["A", "C"])  # compiles
    for extra in ("", " --temperature 2"):
        options = f"--ends local{extra}"
        measured[f"Three of 200 nt, `multiway {options}`"] = process(
            *PROGRAM, "multiway", str(folder / "three"), *options.split()
        )
    peer = next(iter(measured.values()))
    table(
        "A whole `mealign` process | Seconds | Against the peer | Peak MB | Against the peer",
        (
            (name, f"{s:.2f}", f"{s / peer[0]:.1f} ×", f"{mb:.0f}", f"{mb / peer[1]:.1f} ×")
            for name, (s, mb) in measured.items()
        ),
    )


def main() -> None:
    references = rfam()
    drawn = sample(references, Request(10_000, 5, max_length=500), seed=1)
    pairs = [(canonical(pair.reference.x), canonical(pair.reference.y)) for pair in drawn]
    print(f"{len(pairs):,} Rfam pairs, {cells(pairs):,} cells; {platform.platform()}")
    print("Medians of the rounds, with quartiles. Every aligner builds a CIGAR.")
    throughput(pairs)
    if LANES == 16:  # numba reads its target once, so another takes another process
        with (
            mock.patch.dict(os.environ, AVX2),
            ProcessPoolExecutor(1, get_context("spawn")) as pool,
        ):
            pool.submit(throughput, pairs).result()
    scaling(pairs)
    ssu = next(r for r in references if r.title == "SSU_rRNA_bacteria")
    one_long_pair(*(canonical(record.residues) for record in ssu.records[:2]))
    with tempfile.TemporaryDirectory() as folder:
        whole_processes(pairs, Path(folder))


if __name__ == "__main__":
    main()
