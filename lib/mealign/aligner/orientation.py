"""Put the second sequence of each pair on the strand that the caller's rule asks for."""

import math

import numpy as np

from mealign.aligner.chunks import Chunk
from mealign.aligner.relatedness import local_sums, log_odds_of
from mealign.aligner.strand import reverse_margins, takes_reverse
from mealign.alphabet import other_strand, reverse_complement
from mealign.arrays import Truths
from mealign.engine.batch import Batch
from mealign.errors import TooLargeError
from mealign.model.kinds import Model, takes_corridor

# Nats of `relatedness`. A hairpin is much like its reverse complement, so the other strand's lead
# is not enough: the given one must show next to nothing.
_PLAIN = 10 * math.log(2)
_NOTHING = 5 * math.log(2)
_ECHO = 0.05  # of its evidence, that a long pair may have on the wrong strand by inverted repeats


def oriented(
    chunk: Chunk, strand: str, model: Model, threads: int, limit: int, exact: bool
) -> Chunk:
    """Classic scores and automata mean just what they say, so "auto" leaves their strands."""
    sequences = list(chunk.sequences)
    first = chunk.batch.first
    if strand == "both":
        turned = takes_reverse(reverse_margins(model, sequences, first, threads, limit, exact))
    elif strand == "auto" and takes_corridor(model):
        turned = _plainly_reversed(chunk.batch)
    else:
        return chunk
    if not turned.any():
        return chunk
    for pair in np.flatnonzero(turned).tolist():
        sequences[2 * pair + 1] = reverse_complement(sequences[2 * pair + 1])
    strands = np.where(turned, "-", "+").tolist()
    return Chunk(sequences, chunk.names, Batch.of(model.alphabet, sequences, first), strands)


def _plainly_reversed(batch: Batch) -> Truths:
    """Only the pairs that share more on the other strand are tested."""
    from mealign.auto.levels import share_more_reversed  # numba takes a while to import

    turned = share_more_reversed(batch.codes, batch.spans)
    for pair in np.flatnonzero(turned).tolist():
        x, y = batch.pair(pair)
        try:
            other = log_odds_of(Batch.single(x, other_strand(y)), local_sums())
        except TooLargeError:  # for want of anchors
            other = 0.0
        turned[pair] = other > _PLAIN and _shows_nothing(Batch.single(x, y), other)
    return turned


def _shows_nothing(given: Batch, other: float) -> bool:
    try:
        log_odds = log_odds_of(given, local_sums())
    except TooLargeError:
        return True
    return log_odds < min(_NOTHING + _ECHO * other, other - _PLAIN)
