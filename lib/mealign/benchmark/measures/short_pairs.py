"""The speed on many short pairs, beside parasail, scikit-bio and Biopython."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from mealign.aligner.functions import align, align_many
from mealign.alphabet import canonical
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.measures.timing import Files, Line, Work, drain, median_ratio, rounds
from mealign.benchmark.methods.programs import processor
from mealign.io.references import read_references
from mealign.model.classic import classic

Pairs = list[tuple[str, str]]

_AS_AVX2 = {"NUMBA_CPU_NAME": "znver3", "NUMBA_CPU_FEATURES": ""}
_SCORES = {"match": 5, "mismatch": -4, "gap_open": -10, "gap_extend": -1}
_PARASAIL = "parasail's `nw_trace_scan_16`"
_BIOPYTHON = "Biopython's `PairwiseAligner`"


def rfam_pairs(files: Files) -> Pairs:
    references, _ = read_references(files["rfam"])
    drawn = sample(references, Request(pairs=10_000, per_family=5, max_length=500), seed=1)
    return [(canonical(pair.reference.x), canonical(pair.reference.y)) for pair in drawn]


def short_pairs(files: Files) -> Iterator[Line]:
    """A processor with AVX-512 is measured once more, held to AVX2."""
    speeds = _in_new_process(files, {})
    avx2_speeds = _in_new_process(files, _AS_AVX2) if "AVX-512" in processor() else {}
    for work, (peer, speed) in speeds.items():
        speed_avx2 = avx2_speeds[work][1] if avx2_speeds else None
        yield {"work": work, "peer": peer, "speed": speed, "speed_avx2": speed_avx2}


def _in_new_process(files: Files, variables: dict[str, str]) -> dict[str, tuple[str, float]]:
    """The speeds need a new process: numba reads its target only once, and a job hides SciPy from
    it, which scikit-bio needs."""
    command = [sys.executable, "-P", "-m", __name__, files["rfam"]]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


def _speeds(pairs: Pairs) -> dict[str, tuple[str, float]]:
    """For each piece of work: its peer, and its speed against that."""
    speeds = {work: (_PARASAIL, speed) for work, speed in _in_bulk(pairs)}
    return speeds | {work: (_BIOPYTHON, speed) for work, speed in _in_a_loop(pairs[::10])}


def _cigars(pairs: Pairs, model: Any, decoder: str | None = None) -> None:
    drain(alignment.cigar for alignment in align_many(pairs, model=model, decoder=decoder))


def _in_bulk(pairs: Pairs) -> Iterator[tuple[str, float]]:
    import parasail

    matrix = parasail.matrix_create("ACGU", _SCORES["match"], _SCORES["mismatch"])
    gaps = -_SCORES["gap_open"], -_SCORES["gap_extend"]

    def by_parasail() -> None:
        drain(parasail.nw_trace_scan_16(x, y, *gaps, matrix).cigar.decode for x, y in pairs)

    on_all: Work = {
        "Viterbi, three states": partial(_cigars, pairs, "study", "viterbi"),
        "Gotoh, with parasail's scores": partial(_cigars, pairs, classic(**_SCORES)),  # type: ignore[arg-type]
        "Viterbi, `rna-viterbi`": partial(_cigars, pairs, "rna-viterbi"),
        "MEA, three states": partial(_cigars, pairs, "study"),
        "MEA, `auto`, the default": partial(_cigars, pairs, "auto"),
        "MEA, `rna`": partial(_cigars, pairs, "rna"),
    }
    few = pairs[::100]
    on_few: Work = {"MEA, `rna-structure`, with folding": partial(_cigars, few, "rna-structure")}
    if find_spec("skbio"):
        on_few["scikit-bio's `pair_align`"] = partial(_by_skbio, few)

    seconds = rounds({_PARASAIL: by_parasail} | on_all | on_few)
    for work in on_all | on_few:
        share_of_cells = _cells(few) / _cells(pairs) if work in on_few else 1
        yield work, share_of_cells * median_ratio(seconds[_PARASAIL], seconds[work])


def _cells(pairs: Pairs) -> int:
    return int(np.sum([len(x) * len(y) for x, y in pairs]))


def _by_skbio(pairs: Pairs) -> None:
    from skbio.alignment import pair_align

    for x, y in pairs:
        pair_align(x, y, sub_score=(5, -4), gap_cost=(9, 1), free_ends=False).paths[0].to_cigar()


def _in_a_loop(pairs: Pairs) -> Iterator[tuple[str, float]]:
    from Bio.Align import PairwiseAligner

    peer = PairwiseAligner(
        match_score=5, mismatch_score=-4, open_gap_score=-10, extend_gap_score=-1
    )

    def by_biopython() -> None:
        drain(peer.align(x, y)[0] for x, y in pairs)

    def loop(model: str) -> None:
        drain(align(x, y, model).cigar for x, y in pairs)

    models = ("auto", "rna", "rna-viterbi")
    ours: Work = {f"A loop over `align`, `{model}`": partial(loop, model) for model in models}
    seconds = rounds({_BIOPYTHON: by_biopython} | ours)
    for work in ours:
        yield work, median_ratio(seconds[_BIOPYTHON], seconds[work])


if __name__ == "__main__":
    print(json.dumps(_speeds(rfam_pairs({"rfam": sys.argv[1]}))))
