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
from mealign.msa.layout import NO_COLUMN
from mealign.msa.method import Method
from mealign.msa.profile.columns import GAP, LETTER, FamilyProfile
from mealign.structure import rounds
from mealign.structure.family_rounds import GAIN
from mealign.structure.fold import folding
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.grammar import PAIR_OF, SHORTEST_HAIRPIN
from mealign.structure.match.evidence import Progress
from mealign.structure.model import Refolding, StructureModel
from mealign.structure.notation import projected
from mealign.structure.pair_rounds import PairRounds

_ROWS = 12  # the nearest; more gain nothing
_CUTOFF = 1e-3
_PAIRED = 0.9  # the probability that a row is given for each of the alignment's base pairs
_POWER = 3  # of a row's expected accuracy, in its weight


def posterior_by_rows(x: Codes, path: Integers, profile: FamilyProfile, method: Method) -> Floats:
    """(residues, columns): the rows' mean posterior. `path` tells which rows are nearest."""
    states = profile.states.T
    width = states.shape[1]
    is_matched = path != NO_COLUMN
    identical = (states[:, path[is_matched]] == LETTER + x[is_matched]).sum(axis=1)
    similarity = identical / (len(x) + (states > GAP).sum(axis=1))
    nearest = np.argsort(-similarity, kind="stable")[:_ROWS]

    letters = np.where(states >= LETTER, states - LETTER, N).astype(np.uint8)
    row_columns = [np.flatnonzero(states[row] > GAP) for row in nearest]
    rows = [letters[row, columns] for row, columns in zip(nearest, row_columns, strict=True)]
    sequences = Sequences.of([x, *rows])
    pairs = np.array([(0, 1 + k) for k in range(len(rows))])
    budget = Budget(method.limit)
    if isinstance(method.model, Plain):
        band = run.banded_posteriors(method.model, Batch.among(sequences, pairs), _CUTOFF, budget)
    else:
        assert isinstance(method.model, StructureModel)
        folds = [
            _fold_of(np.minimum(codes, 4), projected(profile.partners, columns))
            for codes, columns in zip(rows, row_columns, strict=True)
        ]
        band = _with_structure(method.model, sequences, pairs, folds, budget)

    band_row, j = band.cells.positions()
    pair, i = np.divmod(band_row, len(x))
    residue_among_rows = sequences.spans[pair + 1, 0] - len(x) + j
    column = np.concatenate(row_columns)[residue_among_rows]
    accuracy = np.bincount(pair, band.values**2, len(rows))
    weights = accuracy**_POWER * profile.row_weights[nearest] + 1e-30
    sums = np.bincount(i * width + column, band.values * weights[pair], len(x) * width)
    return sums.reshape(len(x), width) / weights.sum()


def _fold_of(bases: Codes, partners: Integers) -> Folds:
    """Those of the alignment's base pairs that this row can form."""
    is_opening = partners > np.arange(len(bases)) + SHORTEST_HAIRPIN
    can_pair = PAIR_OF[bases, bases[partners]] >= 0
    left = np.flatnonzero(is_opening & can_pair)
    pairs = np.stack([left, partners[left]], axis=1)[np.argsort(partners[left])]
    probabilities = np.full(len(pairs), _PAIRED, np.float32)
    return Folds(np.array([0, len(pairs)]), pairs.astype(np.int32), probabilities)


def _with_structure(
    model: StructureModel, sequences: Sequences, pairs: Integers, known: list[Folds], budget: Budget
) -> Band:
    """Only the first sequence is folded; the others' folds are `known`."""
    new = np.zeros(1, np.int64)
    band = rounds.first_posteriors(model, Batch.among(sequences, pairs), budget, exact=True)
    folds = Folds.joined([PairRounds(model).first_folds(sequences.select(new), budget), *known])
    progress = Progress(sequences, pairs, folds, folds, band.values, band)
    with rounds.reserved_for(progress, budget) as remaining:

        def refold(state: Progress, refolding: Refolding) -> Progress:
            bonus_weights = refolding.bonus_weights * GAIN
            homologues = rounds.homologues_in(state)
            refolded = folding.refold(refolding.grammar, bonus_weights, homologues, remaining, new)
            return state._replace(folds=Folds.joined([refolded, *known]))

        realign = partial(rounds.realigned, cutoff=model.cutoff, budget=remaining)
        progress = rounds.through_rounds(model.rounds, progress, refold, realign)
        return realign(progress, model.rounds[-1]).posteriors
