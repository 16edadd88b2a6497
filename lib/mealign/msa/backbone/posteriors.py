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
from mealign.msa.backbone.links import CUTOFF, Found
from mealign.msa.limits import Holdings
from mealign.msa.method import Method
from mealign.msa.words import shared_words
from mealign.structure.family_rounds import FamilyRounds
from mealign.structure.fold.grammar import WHOLE
from mealign.structure.model import StructureModel

# Folds are often wrong in the variable parts of a long RNA, and a family's rows copy each other's
# errors. So this share of a long pair's posterior is the one that it had before any folding.
_FROM_SEQUENCE = 0.25
_NEAREST = 3
_OTHERS = 4  # each sequence is folded with so many homologues; more gain nothing


def every_pair(count: int) -> Integers:
    return np.stack(np.triu_indices(count, 1), axis=1)


def posteriors_of(sequences: Sequences, pairs: Integers, method: Method) -> list[Found]:
    """Under Viterbi, a link is a pair on the best path."""
    holdings = Holdings(method.limit)
    budget = holdings.for_pairs
    exact = method.fills_whole_tables

    def band_of(machine: Plain, part: Batch) -> Band:
        if method.decoder == "viterbi":
            return _best_paths(machine, part, budget)
        return run.banded_posteriors(machine, part, part.evidence or CUTOFF, budget, exact)

    def with_structure(some: Integers) -> Band:
        evidence, unfolded = rounds.evidence(some)
        band = band_of(rounds.model.last, Batch.among(sequences, some, evidence))
        is_long = sequences.lengths[some].min(axis=1) > WHOLE
        if method.decoder == "mea" and is_long.any():
            share = np.repeat(_FROM_SEQUENCE * is_long, np.diff(band.bounds))
            band.values[:] += share * (unfolded - band.values)
        return band

    def align(model: Model, among: Integers, places: Integers) -> Found:
        some = among[places]
        if isinstance(model, Plain):
            band = band_of(model, Batch.among(sequences, some))
        else:
            band = with_structure(some)
        found = Found.of(band, sequences, some, len(method.alphabet.letters))
        holdings.hold(found.residues.nbytes + found.p.nbytes)
        advance(len(places))
        return found

    parts = []
    try:
        with progress("aligning", "pairs", len(pairs), not method.show_progress) as advance:
            for model, among in _by_model(sequences, pairs, method):
                if isinstance(model, StructureModel):
                    work = method.threads, budget, holdings.hold, exact
                    homologues = _homologues(sequences)
                    rounds = FamilyRounds(model.in_windows, sequences, homologues, *work)
                batch = Batch.among(sequences, among)
                parts += in_parts(batch, partial(align, model, among), method.threads)
    except PairError as error:
        raise type(error.without_number())(f"in one of the family's pairs, {error.cause}") from None
    return [found for _, found in parts]


def _by_model(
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
        model = method.model if rates is None or rates == method.rates else rates.machine()
        yield model, pairs[levels == level]


def _homologues(sequences: Sequences) -> Integers:
    """The pairs that are folded together."""
    count = len(sequences.spans)
    if count <= _NEAREST + _OTHERS + 1:
        return every_pair(count)
    everyone = np.arange(count)
    ring = np.random.default_rng(0).permutation(count)
    nearest = np.argsort(-shared_words(sequences), axis=1, kind="stable")[:, : _NEAREST + 1]
    parts = [np.stack([everyone, column], axis=1) for column in nearest.T]
    parts += [np.stack([ring, np.roll(ring, step + 1)], axis=1) for step in range(_OTHERS // 2)]
    pairs = np.sort(np.concatenate(parts), axis=1)
    return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


def _best_paths(model: Plain, batch: Batch, budget: Budget) -> Band:
    """Viterbi's paths as posteriors of 0 and 1."""
    (paths,) = run.decode(model, [batch], [None], max_memory=budget)
    lows = []
    values = []
    for pair in range(len(batch)):
        moves = paths.moves_of(pair, 0)
        of_x = moves != Move.Y
        lows.append(np.maximum((moves != Move.X).cumsum() - 1, 0)[of_x])
        values.append(moves[of_x] == Move.MATCH)
    low = np.concatenate(lows)
    rows = np.append(0, batch.lengths[:, 0].cumsum())
    return Band(rows, Cells.one_a_row(low), np.concatenate(values).astype(np.float32))
