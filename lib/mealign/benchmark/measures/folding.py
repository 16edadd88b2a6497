"""Our base pairs beside ViennaRNA's, against Rfam's consensus structures of test families."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from mealign.alphabet import RNA
from mealign.arrays import Floats, Integers, Sequences
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.agreement import structure_f1
from mealign.benchmark.families.sets import draw_sets
from mealign.benchmark.measures.screening import tested_families
from mealign.benchmark.measures.timing import Files, Line
from mealign.engine.memory import Budget, memory_limit
from mealign.io.references import Reference
from mealign.loading import load_model
from mealign.msa.aligner import msa
from mealign.structure.consensus import nested
from mealign.structure.fold import folding, vienna
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_in, projected

_LIKELY = 0.3  # the probability from which a base pair counts
_LONGEST = 500  # bases of a sequence that is folded alone


def base_pairs(files: Files) -> Iterator[Line]:
    references = tested_families(files)
    yield from _single_sequences(references)
    yield _consensus(references)


def _line(cases: str, peer: str, ours: Floats, theirs: Floats, groups: Sequence[str]) -> Line:
    lead, low, high = Bootstrap().mean(ours - theirs, groups)
    return {
        "cases": cases,
        "n": int(np.isfinite(ours).sum()),
        "f1": np.nanmean(ours),
        "peer": peer,
        "peer_f1": np.nanmean(theirs),
        "lead": lead,
        "lead_low": low,
        "lead_high": high,
    }


def _single_sequences(references: list[Reference]) -> Iterator[Line]:
    """The first sequence of each family, folded alone."""
    folded = []
    sequences = []
    truths = []
    for reference in references:
        columns = np.flatnonzero(reference.codes[0] < len(RNA.symbols))
        if not reference.structure or len(columns) > _LONGEST:
            continue
        partners = projected(partners_in(reference.structure), columns)
        if (partners >= 0).any():
            folded.append(reference)
            sequences.append(reference.codes[0, columns])
            truths.append(partners)

    grammar = cast(StructureModel, load_model("rna-structure")).grammar
    assert grammar
    our_folds = folding.fold(grammar, Sequences.of(sequences), Budget(memory_limit()))
    ours = _f1(our_folds, truths)
    theirs = _f1(vienna.fold(Sequences.of(sequences)), truths)

    groups = np.array([reference.group for reference in folded])
    is_hairpin = np.array([reference.rna_type == "miRNA" for reference in folded])
    for cases, chosen in (("One miRNA", is_hairpin), ("One RNA of another kind", ~is_hairpin)):
        yield _line(cases, "ViennaRNA", ours[chosen], theirs[chosen], groups[chosen].tolist())


def _f1(folds: Folds, truths: list[Integers]) -> Floats:
    scores = []
    for fold, true in zip(folds.unpacked(), truths, strict=True):
        gains = fold.p.astype(float) - _LIKELY
        predicted = nested(fold.pairs.astype(np.int64), gains, len(true))
        right = ((predicted == true) & (true >= 0)).sum()
        scores.append(2 * right / ((predicted >= 0).sum() + (true >= 0).sum()))
    return np.array(scores)


def _consensus(references: list[Reference]) -> Line:
    """Our consensus and RNAalifold's are both folded from our alignment."""
    sets = draw_sets(references, size=10, most=200, longest=400, seed=1)
    ours, theirs = np.empty((2, len(sets)))
    for number, family in enumerate(sets):
        alignment = msa(family.sequences)
        rows = alignment.rows
        by_vienna, _ = vienna.vienna().alifold(list(rows))
        ours[number] = structure_f1(rows, alignment.structure, family.rows, family.structure)
        theirs[number] = structure_f1(rows, by_vienna, family.rows, family.structure)
    groups = [family.group for family in sets]
    return _line("The consensus of ten", "RNAalifold", ours, theirs, groups)
