"""Rounds for a family: each sequence is folded again in the light of several others at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mealign.engine.band import Band, Integers
from mealign.engine.batch import Batch
from mealign.engine.jobs import in_parts
from mealign.structure import folding, rounds
from mealign.structure.evidence import Progress, evidence_for
from mealign.structure.folds import Folds, Sequences
from mealign.structure.hints import Company
from mealign.structure.model import Refolding, Round, StructureModel

# Hints were weighed for one other sequence. The mean of several is less noisy, and earns more.
GAIN = 1.5


class FamilyRounds:
    """Runs the rounds on the pairs of `company`, and keeps the folds for any pair's evidence."""

    def __init__(
        self,
        model: StructureModel,
        sequences: Sequences,
        company: Integers,
        threads: int,
        limit: int,
    ) -> None:
        self.model, self.sequences, self.threads, self.limit = model, sequences, threads, limit
        source = rounds.PairRounds(model)
        self.first_folds = self.folds = each_sequence(
            sequences, lambda some: source.first_folds(sequences.some(some)), threads
        )
        if any(own.refolding for own in model.rounds):
            self._refold_by_turns(company)

    def evidence(self, pairs: Integers) -> Band:
        progress = self._begin(pairs)
        for own in self.model.rounds[:-1]:
            progress = self._realigned(own, progress)
        return evidence_for(self.model.rounds[-1].network, progress, self.model.reach.cutoff)

    def _refold_by_turns(self, pairs: Integers) -> None:
        batch = Batch(self.sequences.codes, self.sequences.spans[pairs].reshape(-1, 4))
        begun = in_parts(batch, lambda places: self._begin(pairs[places]), self.threads)
        parts = {places[0]: progress for places, progress in begun}

        def realign(own: Round, places: Integers) -> None:
            parts[places[0]] = self._realigned(own, parts[places[0]])

        for own in self.model.rounds:
            if own.refolding:
                bands = Band.joined([progress.posteriors for progress in parts.values()])
                in_order = np.concatenate([progress.pairs for progress in parts.values()])
                company = Company.of(self.sequences, self.folds, in_order, bands)
                self.folds = refolded_together(company, own.refolding, self.threads)
            if own is not self.model.rounds[-1]:
                in_parts(batch, partial(realign, own), self.threads)  # the parts are as before

    def _begin(self, pairs: Integers) -> Progress:
        batch = Batch(self.sequences.codes, self.sequences.spans[pairs].reshape(-1, 4))
        band = rounds.first_posteriors(self.model, batch, self.limit)
        return Progress(self.sequences, pairs, self.first_folds, self.folds, band.values, band)

    def _realigned(self, own: Round, progress: Progress) -> Progress:
        progress = progress._replace(folds=self.folds)
        evidence = evidence_for(own.network, progress, self.model.reach.cutoff)
        return rounds.realigned(progress, own.machine, evidence, self.limit)


def refolded_together(company: Company, refolding: Refolding, threads: int) -> Folds:
    others = len(company.sides) / len(company.sequences.spans)
    hints = refolding.hints * (GAIN - (GAIN - 1) / max(1, others))
    again = partial(folding.fold_again, refolding.grammar, hints, company)
    return each_sequence(company.sequences, again, threads)


def each_sequence(sequences: Sequences, fold: Callable[[Integers], Folds], threads: int) -> Folds:
    """Share the folding out among threads."""
    batch = Batch(sequences.codes, np.tile(sequences.spans, 2))  # a fold's size is a self-pair's
    found = {
        place: own
        for places, folds in in_parts(batch, fold, threads)
        for place, own in zip(places.tolist(), folds.each(), strict=True)
    }
    return Folds.joined([found[place] for place in range(len(found))])
