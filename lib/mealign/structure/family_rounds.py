"""Rounds for a family: each sequence is folded again with several homologues at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mealign.arrays import Integers, Sequences, Singles
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.engine.threads import in_parts
from mealign.structure import rounds
from mealign.structure.fold import folding
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.bonuses import Homologues
from mealign.structure.match.evidence import Progress, evidence_for
from mealign.structure.model import Refolding, Round, StructureModel
from mealign.structure.pair_rounds import PairRounds

# Bonuses were weighed for one homologue. The mean of several is less noisy, and earns more.
GAIN = 1.5
_KEPT_PER_CELL = 12  # bytes: two posteriors, and the last again where all pairs are joined

Parts = dict[int, Progress]  # by the first pair of each


class FamilyRounds:
    """Runs the rounds on some pairs of homologues, and keeps the folds for any pair's evidence.

    `hold` is called with each change in the bytes that the rounds keep.
    """

    def __init__(
        self,
        model: StructureModel,
        sequences: Sequences,
        homologues: Integers,
        threads: int,
        budget: Budget,
        hold: Callable[[int], None],
        exact: bool,
    ) -> None:
        self.exact = exact
        self.model = model
        self.sequences = sequences
        self.threads = threads
        self.budget = budget

        source = PairRounds(model)

        def fold(chosen: Integers) -> Folds:
            return source.first_folds(sequences.select(chosen), budget)

        self.first_folds = _fold_in_threads(sequences, fold, threads)
        self.folds = self.first_folds
        if len(homologues) and any(round_.refolding for round_ in model.rounds):
            self._refold_by_turns(homologues, hold)

    def evidence(self, pairs: Integers) -> tuple[Band, Singles]:
        """Every round is taken with the last folds. Also gives the cells' first posteriors."""
        progress = self._begin(pairs)
        cutoff = self.model.cutoff

        def keep_folds(progress: Progress, _: Refolding) -> Progress:
            return progress

        with rounds.reserved_for(progress, self.budget) as remaining:
            realign = partial(rounds.realigned, cutoff=cutoff, budget=remaining, exact=self.exact)
            progress = rounds.through_rounds(self.model.rounds, progress, keep_folds, realign)
            evidence = evidence_for(self.model.rounds[-1].network, progress, cutoff)
            return evidence, progress.first_posteriors

    def _refold_by_turns(self, pairs: Integers, hold: Callable[[int], None]) -> None:
        def each_part(step: Callable[[Integers], Progress]) -> Parts:
            results = in_parts(Batch.among(self.sequences, pairs), step, self.threads)
            return {places[0]: progress for places, progress in results}

        def begin(places: Integers) -> Progress:
            progress = self._begin(pairs[places])
            hold(_KEPT_PER_CELL * len(progress.first_posteriors))
            return progress

        def refold(parts: Parts, refolding: Refolding) -> Parts:
            bands = Band.joined([progress.posteriors for progress in parts.values()])
            in_order = np.concatenate([progress.pairs for progress in parts.values()])
            homologues = Homologues.of(self.sequences, self.folds, in_order, bands)
            self.folds = refolded_together(homologues, refolding, self.threads, self.budget)
            return parts

        def realign(parts: Parts, round_: Round) -> Parts:
            def step(places: Integers) -> Progress:
                progress = parts.pop(places[0])._replace(folds=self.folds)
                with rounds.reserved_for(progress, self.budget) as remaining:
                    cutoff = self.model.cutoff
                    return rounds.realigned(progress, round_, cutoff, remaining, self.exact)

            return each_part(step)

        parts = rounds.through_rounds(self.model.rounds, each_part(begin), refold, realign)
        cells = sum(len(progress.first_posteriors) for progress in parts.values())
        hold(-_KEPT_PER_CELL * cells)

    def _begin(self, pairs: Integers) -> Progress:
        batch = Batch.among(self.sequences, pairs)
        band = rounds.first_posteriors(self.model, batch, self.budget, self.exact)
        return Progress(self.sequences, pairs, self.first_folds, self.folds, band.values, band)


def refolded_together(
    homologues: Homologues, refolding: Refolding, threads: int, budget: Budget
) -> Folds:
    homologues_per_sequence = len(homologues.roles) / len(homologues.sequences.spans)
    gain = GAIN - (GAIN - 1) / max(1, homologues_per_sequence)
    weights = refolding.bonus_weights * gain
    refold = partial(folding.refold, refolding.grammar, weights, homologues, budget)
    return _fold_in_threads(homologues.sequences, refold, threads)


def _fold_in_threads(
    sequences: Sequences, fold: Callable[[Integers], Folds], threads: int
) -> Folds:
    """`fold` takes the numbers of some sequences. The folds come in the sequences' order."""
    batch = Batch(sequences.codes, np.tile(sequences.spans, 2))  # a fold's size is a self-pair's
    fold_of: dict[int, Folds] = {}
    for places, folds in in_parts(batch, fold, threads):
        fold_of.update(zip(places.tolist(), folds.unpacked(), strict=True))
    return Folds.joined([fold_of[place] for place in range(len(fold_of))])
