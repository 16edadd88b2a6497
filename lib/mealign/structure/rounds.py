"""Fold and align by turns."""

from collections.abc import Sequence

import numpy as np

from mealign.engine import run
from mealign.engine.band import Band, Integers
from mealign.engine.batch import Batch
from mealign.model.machine import Floats, Machine
from mealign.structure import folding, vienna
from mealign.structure.evidence import BYTES_PER_CELL, Progress, evidence_for
from mealign.structure.folds import Folds, Sequences
from mealign.structure.hints import Company
from mealign.structure.model import Refolding, Round, StructureModel

_KEPT_RESIDUES = 2_000_000  # whose first folds a call keeps, in about 80 MB


class PairRounds:
    """An `EvidenceSource` in which each pair has only itself for company.

    It keeps each sequence's first fold for the call's other pairs. Two threads may both fold a new
    sequence, which is harmless and cheaper than a lock.
    """

    def __init__(self, model: StructureModel) -> None:
        self.model = model
        self._folds: dict[bytes, Folds] = {}
        self._residues = 0

    def size(self, n: int, m: int) -> int:
        cells = n * min(m, self.model.reach.widest)
        fold = folding.bytes_for(max(n, m)) if max(n, m) > 300 and self.model.grammar else 0
        return 20 * cells + max(BYTES_PER_CELL * cells, fold)

    def __call__(self, batch: Batch, limit: int) -> Band:
        progress = self.begin(batch, limit)
        evidence = np.empty_like(progress.first_posteriors)
        cells = np.diff(progress.posteriors.start[progress.posteriors.rows])
        is_doubtful = doubt(progress.posteriors) >= self.model.least_doubt
        for chosen, rounds in ((is_doubtful, self.model.rounds), (~is_doubtful, ())):
            if chosen.any():
                own = progress if chosen.all() else some_pairs(progress, np.flatnonzero(chosen))
                evidence[np.repeat(chosen, cells)] = self._through(own, rounds, limit).values
        return progress.posteriors._replace(values=evidence)

    def begin(self, batch: Batch, limit: int) -> Progress:
        """The first folds and the first posteriors. Each pair has sequences of its own."""
        sequences = Sequences(batch.codes, batch.spans.reshape(-1, 2))
        folds, pairs = self.first_folds(sequences), np.arange(2 * len(batch)).reshape(-1, 2)
        band = first_posteriors(self.model, batch, limit)
        return Progress(sequences, pairs, folds, folds, band.values, band)

    def first_folds(self, sequences: Sequences) -> Folds:
        keys = [sequences.one(k).tobytes() for k in range(len(sequences.spans))]
        kept = self._folds
        new = {key: k for k, key in enumerate(keys) if key not in kept}
        if new:
            own = sequences.some(np.array(list(new.values())))
            grammar = self.model.grammar
            found = folding.fold(grammar, own) if grammar else vienna.fold(own)
            kept.update(zip(new, found.each(), strict=True))
            self._residues += sum(map(len, new))
            if self._residues > _KEPT_RESIDUES:
                self._folds, self._residues = {}, 0
        return Folds.joined([kept[key] for key in keys])

    def _through(self, progress: Progress, rounds: Sequence[Round], limit: int) -> Band:
        """The last round's evidence, after these rounds or straight away."""
        cutoff = self.model.reach.cutoff
        for own in rounds:
            if own.refolding:
                progress = refolded(progress, own.refolding)
            if own is not rounds[-1]:
                evidence = evidence_for(own.network, progress, cutoff)
                progress = realigned(progress, own.machine, evidence, limit)
        return evidence_for(self.model.rounds[-1].network, progress, cutoff)


def first_posteriors(model: StructureModel, batch: Batch, limit: int) -> Band:
    band = run.banded_posteriors(model.first, batch, model.reach, limit)
    band.values[band.values < np.float32(model.reach.cutoff)] = 0
    return band


def refolded(progress: Progress, refolding: Refolding) -> Progress:
    company = Company.of(progress.sequences, progress.folds, progress.pairs, progress.posteriors)
    return progress._replace(folds=folding.fold_again(refolding.grammar, refolding.hints, company))


def realigned(progress: Progress, machine: Machine, evidence: Band, limit: int) -> Progress:
    spans = progress.sequences.spans[progress.pairs].reshape(-1, 4)
    batch = Batch(progress.sequences.codes, spans, evidence=evidence)
    return progress._replace(posteriors=run.banded_posteriors(machine, batch, evidence, limit))


def doubt(band: Band) -> Floats:
    """For each pair: the share of the aligned pairs that two draws would not have in common."""
    starts, p = band.start[band.rows[:-1]], band.values
    total = np.add.reduceat(p, starts, dtype=float)
    return 1 - np.add.reduceat(p * p, starts, dtype=float) / np.maximum(total, 1e-9)


def some_pairs(progress: Progress, chosen: Integers) -> Progress:
    """Each with sequences of its own."""
    band, members = progress.posteriors, progress.pairs[chosen].ravel()
    posteriors = band.some(chosen)
    first_posteriors = band._replace(values=progress.first_posteriors).some(chosen).values
    return Progress(
        progress.sequences.some(members),
        np.arange(len(members)).reshape(-1, 2),
        progress.first_folds.some(members),
        progress.folds.some(members),
        first_posteriors,
        posteriors,
    )
