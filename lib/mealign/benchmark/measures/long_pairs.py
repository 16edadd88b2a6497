"""Long pairs: the corridor beside the whole table."""

import time
from collections.abc import Iterator

from mealign.aligner.functions import align_many
from mealign.alignment import Alignment
from mealign.benchmark.measures.timing import Files, Line
from mealign.io.references import read_references
from mealign.io.sequences import read_sequences

Pairs = list[tuple[str, str]]
_CONFIDENT = 0.6  # the corridor should keep aligned pairs of a higher posterior in the whole table


def corridor(files: Files) -> Iterator[Line]:
    for title, pairs in _pairs(files).items():
        exact, exact_seconds = _timed(pairs, exact=True)
        ours, seconds = _timed(pairs, exact=False)
        kept = 0
        confident = 0
        for whole, in_corridor in zip(exact, ours, strict=True):
            wanted = set(map(tuple, whole.pairs[whole.confidence > _CONFIDENT].tolist()))
            aligned = set(map(tuple, in_corridor.pairs.tolist()))
            kept += len(wanted & aligned)
            confident += len(wanted)
        yield {
            "work": title,
            "n": len(pairs),
            "speed": exact_seconds / seconds,
            "kept": kept / confident,
        }


def _timed(pairs: Pairs, exact: bool) -> tuple[list[Alignment], float]:
    x, y = pairs[0]
    list(align_many([(x[:6000], y[:6000])], model="rna", exact=exact))  # loads the kernels
    start = time.process_time()
    alignments = list(align_many(pairs, model="rna", exact=exact))
    return alignments, time.process_time() - start


def _pairs(files: Files) -> dict[str, Pairs]:
    references, _ = read_references(files["crw"])
    rrnas = {
        reference.family: [record.residues for record in reference.records]
        for reference in references
    }
    noroviruses = [record.residues for record in read_sequences(files["noroviruses"])]
    coronaviruses = [record.residues for record in read_sequences(files["coronaviruses"])]
    bacteria = rrnas["bacteria"]
    return {
        "SSU rRNAs of bacteria": list(zip(bacteria[::2], bacteria[1::2], strict=False)),
        "A bacterium and a eukaryote": list(zip(bacteria, rrnas["eukarya"], strict=False)),
        "Noroviruses": list(zip(noroviruses[:10], noroviruses[10:], strict=True)),
        "Coronaviruses": [(coronaviruses[0], coronaviruses[-1])],
    }
