"""Rounds for separate pairs: a sequence's only homologue is the one that it is aligned to."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mealign.arrays import Sequences
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.structure import rounds
from mealign.structure.fold import folding, vienna
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.match.evidence import Progress, evidence_for
from mealign.structure.model import Round, StructureModel

_KEPT_RESIDUES = 2_000_000  # whose first folds a call keeps, in about 80 MB
_KEPT_SHARE = 1 / 800  # and no more residues than this share of the limit's bytes


class PairRounds:
    """An `EvidenceSource`.

    It keeps each sequence's first fold for the call's other pairs. Two threads may both fold a new
    sequence, which is harmless and cheaper than a lock.
    """

    def __init__(self, model: StructureModel, exact: bool = True) -> None:
        self.model = model
        self.exact = exact
        self._folds: dict[bytes, Folds] = {}
        self._residues = 0

    def least_size(self, n: int, m: int) -> int:
        if not self.model.grammar:
            return 0
        return max(folding.bytes_for(n), folding.bytes_for(m))

    def __call__(self, batch: Batch, budget: Budget) -> Band:
        progress = self.begin(batch, budget)
        evidence = np.empty_like(progress.first_posteriors)
        cells = np.diff(progress.posteriors.bounds)
        is_uncertain = rounds.uncertainties(progress.posteriors) >= self.model.least_uncertainty

        with rounds.reserved_for(progress, budget) as remaining:
            # A pair that is certain enough takes none of the rounds.
            for chosen, taken in ((is_uncertain, self.model.rounds), (~is_uncertain, ())):
                if not chosen.any():
                    continue
                part = progress
                if not chosen.all():
                    part = rounds.select_pairs(progress, np.flatnonzero(chosen))
                evidence[np.repeat(chosen, cells)] = self._evidence(part, taken, remaining).values
        return progress.posteriors._replace(values=evidence)

    def begin(self, batch: Batch, budget: Budget) -> Progress:
        """The first posteriors and the first folds. Each pair has sequences of its own."""
        band = rounds.first_posteriors(self.model, batch, budget, self.exact)
        sequences = Sequences(batch.codes, batch.spans.reshape(-1, 2))
        folds = self.first_folds(sequences, budget)
        pairs = np.arange(2 * len(batch)).reshape(-1, 2)
        return Progress(sequences, pairs, folds, folds, band.values, band)

    def first_folds(self, sequences: Sequences, budget: Budget) -> Folds:
        keys = [sequences.codes_of(k).tobytes() for k in range(len(sequences.spans))]
        kept = self._folds
        new = {key: k for k, key in enumerate(keys) if key not in kept}
        if new:
            unfolded = sequences.select(np.array(list(new.values())))
            grammar = self.model.grammar
            folds = folding.fold(grammar, unfolded, budget) if grammar else vienna.fold(unfolded)
            kept.update(zip(new, folds.unpacked(), strict=True))
            self._residues += sum(map(len, new))
            if self._residues > min(_KEPT_RESIDUES, _KEPT_SHARE * budget.limit):
                self._folds = {}
                self._residues = 0
        return Folds.joined([kept[key] for key in keys])

    def _evidence(self, progress: Progress, rounds_taken: Sequence[Round], budget: Budget) -> Band:
        """The last round's evidence, after these rounds or straight away."""
        cutoff = self.model.cutoff
        refold = partial(rounds.refolded, budget=budget)
        realign = partial(rounds.realigned, cutoff=cutoff, budget=budget, exact=self.exact)
        progress = rounds.through_rounds(rounds_taken, progress, refold, realign)
        return evidence_for(self.model.rounds[-1].network, progress, cutoff)
