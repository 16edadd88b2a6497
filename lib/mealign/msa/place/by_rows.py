"""What the model says of a new sequence against single rows, summed by column.

Under a structure model the rows are not folded: they have the alignment's own base pairs.
"""

from functools import partial

import numpy as np

from mealign.alphabet import Codes, N
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch, Plain
from mealign.engine.memory import Budget
from mealign.msa.method import Method
from mealign.msa.profile.anchors import NO_COLUMN
from mealign.msa.profile.columns import GAP, LETTER, Columns
from mealign.structure import rounds
from mealign.structure.family_rounds import GAIN
from mealign.structure.fold import folding
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.match.evidence import Progress
from mealign.structure.model import Refolding, StructureModel
from mealign.structure.notation import projected
from mealign.structure.pair_rounds import PairRounds

_ROWS = 12  # the nearest; more gain nothing
_CUTOFF = 1e-3
_PAIRED = 0.9  # the probability that a row is given for each of the alignment's base pairs
_POWER = 3  # of a row's expected accuracy, in its weight


def posterior_by_rows(x: Codes, placed: Integers, columns: Columns, method: Method) -> Floats:
    """(residues, columns): the rows' mean posterior. `placed` tells which rows are nearest."""
    is_matched = placed != NO_COLUMN
    states = columns.states.T
    same = (states[:, placed[is_matched]] == LETTER + x[is_matched]).sum(axis=1)
    chosen = np.argsort(-same / (len(x) + (states > GAP).sum(axis=1)), kind="stable")[:_ROWS]
    places = [np.flatnonzero(states[row] > GAP) for row in chosen]
    letters = np.where(states >= LETTER, states - LETTER, N).astype(np.uint8)
    each = [letters[row, own] for row, own in zip(chosen, places, strict=True)]
    sequences = Sequences.of([x, *each])
    model = method.model
    budget = Budget(method.limit)
    pairs = np.stack([np.zeros(len(each), np.int64), np.arange(1, len(each) + 1)], axis=1)
    if isinstance(model, Plain):
        band = run.banded_posteriors(model, Batch.among(sequences, pairs), _CUTOFF, budget)
    else:
        assert isinstance(model, StructureModel)
        folds = [
            _fold_of(np.minimum(own, 4), projected(columns.partners, at))
            for own, at in zip(each, places, strict=True)
        ]
        band = _with_structure(model, sequences, pairs, folds, budget)
    rows, positions = band.cells.positions()
    pair, i = np.divmod(rows, len(x))
    column = np.concatenate(places)[sequences.spans[pair + 1, 0] - len(x) + positions]
    accuracy = np.bincount(pair, band.values**2, len(each))
    weights = accuracy**_POWER * columns.row_weights[chosen] + 1e-30
    width = states.shape[1]
    sums = np.bincount(i * width + column, band.values * weights[pair], len(x) * width)
    return sums.reshape(len(x), width) / weights.sum()


def _fold_of(bases: Codes, partners: Integers) -> Folds:
    first = np.flatnonzero(
        (partners > np.arange(len(bases)) + 3) & (PAIR_OF[bases, bases[partners]] >= 0)
    )
    pairs = np.stack([first, partners[first]], axis=1)[np.argsort(partners[first])]
    return Folds(
        np.array([0, len(pairs)]), pairs.astype(np.int32), np.full(len(pairs), _PAIRED, np.float32)
    )


def _with_structure(
    model: StructureModel, sequences: Sequences, pairs: Integers, known: list[Folds], budget: Budget
) -> Band:
    new = np.zeros(1, np.int64)
    band = rounds.first_posteriors(model, Batch.among(sequences, pairs), budget, exact=True)
    folds = Folds.joined([PairRounds(model).first_folds(sequences.select(new), budget), *known])
    progress = Progress(sequences, pairs, folds, folds, band.values, band)
    with rounds.room_for(progress, budget) as room:

        def refold(state: Progress, by: Refolding) -> Progress:
            again = folding.refold(
                by.grammar, by.bonus_weights * GAIN, rounds.homologues_in(state), room, new
            )
            return state._replace(folds=Folds.joined([again, *known]))

        realign = partial(rounds.realigned, cutoff=model.cutoff, budget=room)
        progress = rounds.through_rounds(model.rounds, progress, refold, realign)
        return realign(progress, model.rounds[-1]).posteriors
