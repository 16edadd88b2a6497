"""Long pairs: the corridor beside the whole table."""

import time
from collections.abc import Iterator

from mealign.aligner.functions import align_many
from mealign.alignment import Alignment
from mealign.benchmark.measures.timing import Files, Line
from mealign.io.references import read_references
from mealign.io.sequences import read_sequences

Pairs = list[tuple[str, str]]
_SURE = 0.6  # a pair's posterior in the whole table


def corridor(files: Files) -> Iterator[Line]:
    for title, pairs in _pairs(files).items():
        exact, exact_seconds = _timed(pairs, exact=True)
        ours, seconds = _timed(pairs, exact=False)
        kept = sure = 0
        for whole, found in zip(exact, ours, strict=True):
            wanted = set(map(tuple, whole.pairs[whole.confidence > _SURE].tolist()))
            kept += len(wanted & set(map(tuple, found.pairs.tolist())))
            sure += len(wanted)
        yield {
            "work": title,
            "n": len(pairs),
            "speed": exact_seconds / seconds,
            "kept": kept / sure,
        }


def _timed(pairs: Pairs, exact: bool) -> tuple[list[Alignment], float]:
    x, y = pairs[0]
    list(align_many([(x[:6000], y[:6000])], model="rna", exact=exact))  # loads the kernels
    start = time.process_time()
    found = list(align_many(pairs, model="rna", exact=exact))
    return found, time.process_time() - start


def _pairs(files: Files) -> dict[str, Pairs]:
    rrnas = {
        reference.family: [record.residues for record in reference.records]
        for reference in read_references(files["crw"])[0]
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
