"""Which strand of y fits x."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import canonical, reverse_complement
from mealign.arrays import Floats
from mealign.engine.batch import LONGEST_SHORT, Batch
from mealign.engine.memory import Size
from mealign.errors import MealignError, PairError, TooLargeError
from mealign.loading import DEFAULT_MODEL, load_model, runnable
from mealign.model.kinds import Model
from mealign.model.staged import StagedModel

STRANDS = ("auto", "forward", "both")
FAR_BETTER = 5.0  # nats under `rna`
_CLOSE = 10.0  # nats; the best paths settle a wider margin as well as the sums do
_CHEAP_CELLS = 10**7
_WORD = 12  # bases
_GAP = 0.4  # nats for each residue of an inner gap, in a chain of anchors
_CLEARLY = 10  # a strand with so many times the other's anchors is the right one
_FEW_ANCHORS = 10  # are added to the other's first, so that a few settle nothing


def check_strand(strand: str, model: Model) -> None:
    if strand not in STRANDS:
        raise MealignError(f"strand {strand!r} is not one of {', '.join(STRANDS)}")
    if strand == "both" and not model.alphabet.is_nucleotide:
        raise MealignError("only nucleotides have another strand, and this model is for proteins")


def reverse_margins(
    model: Model,
    sequences: Sequence[str],
    first: int = 0,
    threads: int = 1,
    limit: Size = None,
    exact: bool = True,
) -> Floats:
    """For x, y, x, y and so on: how much better each y's reverse complement scores than y does.

    The best paths decide, being cheap to find. Under a model that is meant for MEA, a close call
    goes to the sums over all paths, with any evidence from structure. Unless `exact`, a long pair
    whose anchors are nearly all on one strand needs neither, and its margin is infinite.
    """
    from mealign.engine import run

    both_ways: list[str] = []
    for x, y in zip(sequences[::2], sequences[1::2], strict=True):
        both_ways += [x, y, x, reverse_complement(y)]
    batch = Batch.of(model.alphabet, both_ways)

    machine = model.first if isinstance(model, StagedModel) else model
    scores = np.zeros(len(batch)) if exact else _by_anchors(batch)
    unsettled = np.flatnonzero(np.repeat(scores[::2] == scores[1::2], 2))
    try:
        if len(unsettled):
            scores[unsettled] = run.best_scores(machine, batch.select(unsettled), threads, limit)
    except PairError as error:
        pair = int(unsettled[error.index]) // 2
        raise type(error)(first + pair, error.cause) from None
    with np.errstate(invalid="ignore"):  # neither strand may have a path
        margins = scores[1::2] - scores[::2]

    if model.defaults.decoder == "mea":
        for pair in np.flatnonzero(abs(margins) < _CLOSE).tolist():
            as_given = batch.select(np.array([2 * pair]))
            as_reversed = batch.select(np.array([2 * pair + 1]))
            with suppress(TooLargeError):  # a sum takes more memory than a best path
                if_kept = run.log_likelihood(runnable(model), as_given, limit)
                if_reversed = run.log_likelihood(runnable(model), as_reversed, limit)
                margins[pair] = if_reversed - if_kept
    return np.nan_to_num(margins)


def takes_reverse(margins: Floats) -> NDArray[np.bool_]:
    """A tie, to within rounding, keeps the strand that was given."""
    return margins > 1e-6


def other_strand_fits(x: str, y: str, limit: Size = None) -> bool:
    """Whether y's reverse complement fits x far better than y does.

    Long pairs are aligned for this only if the other strand shares more words with x.
    """
    x = canonical(x)
    y = canonical(y)
    if len(x) * len(y) > _CHEAP_CELLS:
        words = _words(x)
        shared_if_reversed = len(words & _words(reverse_complement(y)))
        shared_as_given = len(words & _words(y))
        if shared_if_reversed <= shared_as_given:
            return False
    try:
        margins = reverse_margins(load_model(DEFAULT_MODEL), [x, y], limit=limit, exact=False)
        return bool(margins[0] > FAR_BETTER)
    except MealignError:  # too large for `rna`, or not nucleotides
        return False


def _by_anchors(batch: Batch) -> Floats:
    """-inf for a strand that has far fewer anchors than the other, and else 0."""
    from mealign.engine.long.anchors import find_anchors

    counts = np.zeros(len(batch))
    for way in np.flatnonzero(batch.lengths.max(axis=1) > LONGEST_SHORT).tolist():
        counts[way] = np.count_nonzero(find_anchors(*batch.pair(way), _GAP, 0.0))
    on_other_strand = counts.reshape(-1, 2)[:, ::-1].ravel()
    return np.where(on_other_strand > _CLEARLY * (counts + _FEW_ANCHORS), -np.inf, 0)


def _words(text: str) -> set[str]:
    return {text[k : k + _WORD] for k in range(len(text) - _WORD + 1)}
