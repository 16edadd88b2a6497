"""Align some pairs of a family, on some threads, and keep their likely aligned pairs."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Integers, Sequences
from mealign.auto.levels import TRAINED, levels_of, overlap_by_ends, rates_at
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch, Plain
from mealign.engine.cells import Cells
from mealign.engine.memory import Budget
from mealign.engine.threads import in_parts
from mealign.errors import PairError
from mealign.io.progress import progress
from mealign.model.kinds import Model, is_trained
from mealign.msa.layout import every_pair
from mealign.msa.limits import Holdings
from mealign.msa.method import Method
from mealign.msa.progressive.links import CUTOFF, PairLinks
from mealign.msa.words import word_similarity
from mealign.structure.family_rounds import FamilyRounds
from mealign.structure.fold.grammar import WHOLE
from mealign.structure.model import StructureModel

# Folds are often wrong in the variable parts of a long RNA, and a family's rows copy each other's
# errors. So this share of a long pair's posterior is the one that it had before any folding.
_FROM_SEQUENCE = 0.25
# Each sequence is folded with so many homologues; more gain nothing.
_NEAREST = 3
_AT_RANDOM = 4


def posteriors_of(sequences: Sequences, pairs: Integers, method: Method) -> list[PairLinks]:
    """Under Viterbi, a link is a pair on the best path."""
    holdings = Holdings(method.limit)
    budget = holdings.for_pairs
    exact = method.fills_whole_tables

    def band_of(machine: Plain, batch: Batch) -> Band:
        if method.decoder == "viterbi":
            return _best_paths(machine, batch, budget)
        return run.banded_posteriors(machine, batch, batch.evidence or CUTOFF, budget, exact)

    def band_with_structure(batch_pairs: Integers) -> Band:
        evidence, before_folding = rounds.evidence(batch_pairs)
        band = band_of(rounds.model.last, Batch.among(sequences, batch_pairs, evidence))
        is_long = sequences.lengths[batch_pairs].min(axis=1) > WHOLE
        if method.decoder == "mea" and is_long.any():
            share = np.repeat(_FROM_SEQUENCE * is_long, np.diff(band.bounds))
            band.values[:] += share * (before_folding - band.values)
        return band

    def align(model: Model, model_pairs: Integers, chosen: Integers) -> PairLinks:
        batch_pairs = model_pairs[chosen]
        if isinstance(model, Plain):
            band = band_of(model, Batch.among(sequences, batch_pairs))
        else:
            band = band_with_structure(batch_pairs)
        links = PairLinks.of(band, sequences, batch_pairs, len(method.alphabet.letters))
        holdings.hold(links.residues.nbytes + links.posterior.nbytes)
        advance(len(chosen))
        return links

    parts = []
    try:
        with progress("aligning", "pairs", len(pairs), not method.show_progress) as advance:
            for model, model_pairs in _pairs_by_model(sequences, pairs, method):
                if isinstance(model, StructureModel):
                    rounds = FamilyRounds(
                        model.in_windows,
                        sequences,
                        _homologues(sequences),
                        method.threads,
                        budget,
                        holdings.hold,
                        exact,
                    )
                batch = Batch.among(sequences, model_pairs)
                parts += in_parts(batch, partial(align, model, model_pairs), method.threads)
    except PairError as error:
        kind = type(error.without_number())
        raise kind(f"in one of the family's pairs, {error.cause}") from None
    return [links for _, links in parts]


def _pairs_by_model(
    sequences: Sequences, pairs: Integers, method: Method
) -> Iterator[tuple[Model, Integers]]:
    """Under `auto`, a pair that is closer than its family has the rates of its level. So has one
    that only overlaps, under any model that was trained on whole sequences and has no such path."""
    spans = Batch.among(sequences, pairs).spans
    levels = np.full(len(pairs), TRAINED)
    if method.is_auto:
        levels = levels_of(sequences.codes, spans, method.is_structural)
    elif is_trained(method.model):
        overlap = overlap_by_ends(sequences.codes, spans)
        levels[overlap] = levels_of(sequences.codes, spans[overlap], False)
    for level in np.unique(levels).tolist():
        rates = rates_at(level, method.rates)
        if rates is None or rates == method.rates:
            yield method.model, pairs[levels == level]
        else:
            yield rates.machine(), pairs[levels == level]


def _homologues(sequences: Sequences) -> Integers:
    """The pairs that are folded together."""
    count = len(sequences.spans)
    if count <= _NEAREST + _AT_RANDOM + 1:
        return every_pair(count)
    ranking = np.argsort(-word_similarity(sequences), axis=1, kind="stable")
    parts = []
    for rank in range(_NEAREST + 1):  # a sequence is among its own nearest
        parts.append(np.stack([np.arange(count), ranking[:, rank]], axis=1))
    ring = np.random.default_rng(0).permutation(count)
    for step in range(_AT_RANDOM // 2):
        parts.append(np.stack([ring, np.roll(ring, step + 1)], axis=1))
    pairs = np.sort(np.concatenate(parts), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def _best_paths(model: Plain, batch: Batch, budget: Budget) -> Band:
    """Viterbi's paths as posteriors of 0 and 1."""
    (paths,) = run.decode(model, [batch], [None], max_memory=budget)
    columns = []
    is_match = []
    for pair in range(len(batch)):
        moves = paths.moves_of(pair, 0)
        takes_x = moves != Move.Y
        position_in_y = np.maximum((moves != Move.X).cumsum() - 1, 0)
        columns.append(position_in_y[takes_x])
        is_match.append(moves[takes_x] == Move.MATCH)
    rows = np.append(0, batch.lengths[:, 0].cumsum())
    cells = Cells.one_a_row(np.concatenate(columns))
    return Band(rows, cells, np.concatenate(is_match).astype(np.float32))
