"""Align the chosen pairs of a family, on some threads, and keep their likely aligned pairs."""

from collections.abc import Callable

import numpy as np

from mealign.alignment import Move
from mealign.engine import run
from mealign.engine.band import Band, Integers, Reach
from mealign.engine.batch import Batch
from mealign.engine.jobs import in_parts
from mealign.model.files import Model
from mealign.model.machine import Floats
from mealign.model.staged import StagedModel
from mealign.msa import guide
from mealign.msa.links import CUTOFF, Found, Links
from mealign.structure.family import FamilyRounds
from mealign.structure.folds import Sequences
from mealign.structure.model import StructureModel

Advance = Callable[[int], object]

_REACH = Reach(CUTOFF, widest=2048)
_COMPANY = (3, 2)  # each sequence is folded in the light of its nearest, and twice so many others


def links_for(
    model: Model,
    sequences: Sequences,
    pairs: Integers,
    decoder: str,
    threads: int,
    limit: int,
    advance: Advance,
) -> tuple[Links, Floats]:
    """Also each pair's expected accuracy. Under Viterbi, a link is a pair on the best path."""
    batch = Batch(sequences.codes, sequences.spans[pairs].reshape(-1, 4))
    family = None
    if isinstance(model, StructureModel):
        company = guide.some_pairs(guide.word_distances(sequences), *_COMPANY)
        family = FamilyRounds(model, sequences, company, threads, limit)
    machine = model.last if isinstance(model, StagedModel) else model

    def align(places: Integers) -> Found:
        part = batch.some(places)
        if family:
            part = Batch(part.codes, part.spans, evidence=family.evidence(pairs[places]))
        if decoder == "viterbi":
            band = _best_paths(machine, part, limit)
        else:
            band = run.banded_posteriors(machine, part, part.evidence or _REACH, limit)
        advance(len(places))
        return Found.of(band, part.spans)

    parts, accuracy = in_parts(batch, align, threads), np.empty(len(pairs))
    for places, found in parts:
        accuracy[places] = found.accuracy
    return Links.of([found for _, found in parts], len(sequences.codes)), accuracy


def _best_paths(model: Model, batch: Batch, limit: int) -> Band:
    """Viterbi's paths as posteriors of 0 and 1."""
    (paths,) = run.decode(model, [batch], [None], max_memory=limit)
    lows, values = [], []
    for pair in range(len(batch)):
        moves = paths.moves_of(pair, 0)
        of_x = moves != Move.Y
        lows.append(np.maximum((moves != Move.X).cumsum() - 1, 0)[of_x])
        values.append(moves[of_x] == Move.MATCH)
    low, rows = np.concatenate(lows), np.append(0, batch.spans[:, 1].cumsum())
    return Band(rows, low, np.arange(len(low) + 1), np.concatenate(values).astype(np.float32))
