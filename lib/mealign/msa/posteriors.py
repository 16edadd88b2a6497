"""Align the chosen pairs of a family, on some threads, and keep their likely aligned pairs."""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from mealign.alignment import Move
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine import run
from mealign.engine.band.values import Band
from mealign.engine.batch import Batch, Plain
from mealign.engine.memory import Budget
from mealign.engine.threads import in_parts
from mealign.model.homology import Homology
from mealign.model.machine import Machine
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
# A global model would pull two fragments together that share less than this of the shorter.
_STAGGERED = 0.7
_MISSING = 0.2  # of a sequence's length
_HOMOLOGUES = (3, 2)  # each sequence is folded with its nearest, and twice so many others


class Overlaps(NamedTuple):
    lengths: Integers
    offsets: Floats | None  # where each sequence would start; NaN or None where that is not known

    def shares(self, pairs: Integers) -> Floats:
        """How much of each pair's shorter sequence lies along the other."""
        if self.offsets is None:
            return np.ones(len(pairs))
        starts, lengths = self.offsets[pairs], self.lengths[pairs]
        shared = (starts + lengths).min(axis=1) - starts.max(axis=1)
        return np.nan_to_num(shared / lengths.min(axis=1), nan=1.0)

    def reach(self) -> Integers | None:
        """As in `links.consistent`. An end is missing only if much of x lies beyond it."""
        if self.offsets is None:
            return None
        lengths, starts = self.lengths[:, None], self.offsets - self.offsets[:, None]
        lacking = np.nan_to_num([starts, lengths - starts - self.lengths]).clip(0, lengths)
        before, after = np.where(lacking > _MISSING * lengths, lacking, 0).astype(np.int64)
        return np.stack([before, lengths - after], axis=2)


def links_for(
    method: Method, sequences: Sequences, pairs: Integers, overlaps: Overlaps, advance: Advance
) -> tuple[Links, Floats]:
    """Also each pair's expected accuracy. Under Viterbi, a link is a pair on the best path."""
    model, threads = method.model, method.threads
    family, holdings = None, Holdings(method.limit)
    budget = holdings.for_pairs
    if isinstance(model, StructureModel):
        homologues = guide.some_pairs(guide.word_distances(sequences), *_HOMOLOGUES)
        homologues = homologues[overlaps.shares(homologues) >= _STAGGERED]
        family = FamilyRounds(
            model.in_windows, sequences, homologues, threads, budget, holdings.hold, method.exact
        )

    def band_of(machine: Plain, part: Batch) -> Band:
        if method.decoder == "viterbi":
            return _best_paths(machine, part, budget)
        return run.banded_posteriors(machine, part, part.evidence or CUTOFF, budget, method.exact)

    def with_model(some: Integers) -> Band:
        if not isinstance(model, StagedModel):
            return band_of(model, Batch.among(sequences, some))
        assert family
        evidence, first = family.evidence(some)
        band = band_of(model.last, Batch.among(sequences, some, evidence))
        is_long = sequences.lengths[some].min(axis=1) > WHOLE
        if method.decoder == "mea" and is_long.any():
            share = np.repeat(_FROM_SEQUENCE * is_long, np.diff(band.start[band.rows]))
            band.values[:] += share * (first - band.values)
        return band

    def locally(some: Integers) -> Band:
        return band_of(_local_machine(), Batch.among(sequences, some))

    def align(chosen: Integers, way: Callable[[Integers], Band], places: Integers) -> Found:
        some = pairs[chosen[places]]
        found = Found.of(way(some), Batch.among(sequences, some).spans)
        accuracy[chosen[places]] = found.accuracy
        holdings.hold(found.residues.nbytes + found.p.nbytes)
        advance(len(places))
        return found

    is_staggered, accuracy, parts = overlaps.shares(pairs) < _STAGGERED, np.empty(len(pairs)), []
    for way, is_chosen in ((with_model, ~is_staggered), (locally, is_staggered)):
        chosen = np.flatnonzero(is_chosen)
        parts += in_parts(
            Batch.among(sequences, pairs[chosen]), partial(align, chosen, way), threads
        )
    return Links.of([found for _, found in parts], len(sequences.codes)), accuracy


@cache
def _local_machine() -> Machine:
    return Homology().machine()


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
