"""Align the chosen pairs of a family, on some threads, and keep their likely aligned pairs."""

from collections.abc import Callable

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch, Plain
from mealign.engine.memory import Budget
from mealign.engine.threads import in_parts
from mealign.model.staged import StagedModel
from mealign.msa import guide
from mealign.msa.limits import Holdings
from mealign.msa.links import CUTOFF, Found, Links
from mealign.msa.method import Method
from mealign.structure.family_rounds import FamilyRounds
from mealign.structure.fold.grammar import WHOLE
from mealign.structure.model import StructureModel

Advance = Callable[[int], object]

# Folds are often wrong in the variable parts of a long RNA, and a family's rows copy each other's
# errors. So this share of a long pair's posterior is the one that it had before any folding.
_FROM_SEQUENCE = 0.25
_HOMOLOGUES = (3, 2)  # each sequence is folded with its nearest, and twice so many others


def links_for(
    method: Method, sequences: Sequences, pairs: Integers, advance: Advance
) -> tuple[Links, Floats]:
    """Also each pair's expected accuracy. Under Viterbi, a link is a pair on the best path."""
    model, threads = method.model, method.threads
    batch = Batch.among(sequences, pairs)
    family, holdings = None, Holdings(method.limit)
    budget = holdings.for_pairs
    if isinstance(model, StructureModel):
        homologues = guide.some_pairs(guide.word_distances(sequences), *_HOMOLOGUES)
        family = FamilyRounds(
            model.in_windows, sequences, homologues, threads, budget, holdings.hold, method.exact
        )
    machine = model.last if isinstance(model, StagedModel) else model

    def align(places: Integers) -> Found:
        part = batch.some(places)
        if family:
            evidence, first = family.evidence(pairs[places])
            part = Batch(part.codes, part.spans, evidence=evidence)
        if method.decoder == "viterbi":
            band = _best_paths(machine, part, budget)
        else:
            band = run.banded_posteriors(
                machine, part, part.evidence or CUTOFF, budget, method.exact
            )
            if family and part.lengths.max() > WHOLE:
                is_long = np.repeat(
                    part.lengths.min(axis=1) > WHOLE, np.diff(band.start[band.rows])
                )
                band.values[:] += _FROM_SEQUENCE * (first - band.values) * is_long
        advance(len(places))
        found = Found.of(band, part.spans)
        holdings.hold(found.residues.nbytes + found.p.nbytes)
        return found

    parts, accuracy = in_parts(batch, align, threads), np.empty(len(pairs))
    for places, found in parts:
        accuracy[places] = found.accuracy
    return Links.of([found for _, found in parts], len(sequences.codes)), accuracy


def _best_paths(model: Plain, batch: Batch, budget: Budget) -> Band:
    """Viterbi's paths as posteriors of 0 and 1."""
    (paths,) = run.decode(model, [batch], [None], max_memory=budget)
    lows, values = [], []
    for pair in range(len(batch)):
        moves = paths.moves_of(pair, 0)
        of_x = moves != Move.Y
        lows.append(np.maximum((moves != Move.X).cumsum() - 1, 0)[of_x])
        values.append(moves[of_x] == Move.MATCH)
    low, rows = np.concatenate(lows), np.append(0, batch.lengths[:, 0].cumsum())
    return Band(rows, low, np.arange(len(low) + 1), np.concatenate(values).astype(np.float32))
