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

# A hairpin is much like its reverse complement, so the other strand's lead is not enough: the given
# one must show next to nothing.
_PLAIN = 10 * math.log(2)  # nats of `relatedness`, that the other strand must have and lead by
_NOTHING = 5 * math.log(2)  # nats that the given strand may have
_ECHO = 0.05  # of its evidence, that a long pair may have on the wrong strand by inverted repeats


def oriented(
    chunk: Chunk, strand: str, model: Model, threads: int, limit: int, exact: bool
) -> Chunk:
    """Classic scores and automata mean just what they say, so "auto" leaves their strands."""
    sequences = list(chunk.sequences)
    first = chunk.batch.first
    if strand == "both":
        margins = reverse_margins(model, sequences, first, threads, limit, exact)
        is_reversed = takes_reverse(margins)
    elif strand == "auto" and takes_corridor(model):
        is_reversed = _plainly_reversed(chunk.batch)
    else:
        return chunk
    if not is_reversed.any():
        return chunk

    for pair in np.flatnonzero(is_reversed).tolist():
        sequences[2 * pair + 1] = reverse_complement(sequences[2 * pair + 1])
    strands = np.where(is_reversed, "-", "+").tolist()
    return Chunk(sequences, chunk.names, Batch.of(model.alphabet, sequences, first), strands)


def _plainly_reversed(batch: Batch) -> Truths:
    """Only the pairs that share more on the other strand are tested."""
    from mealign.auto.levels import share_more_reversed  # numba takes a while to import

    is_reversed = share_more_reversed(batch.codes, batch.spans)
    for pair in np.flatnonzero(is_reversed).tolist():
        x, y = batch.pair(pair)
        try:
            if_reversed = log_odds_of(Batch.single(x, other_strand(y)), local_sums())
        except TooLargeError:  # for want of anchors
            if_reversed = 0.0
        is_reversed[pair] = if_reversed > _PLAIN and _shows_nothing(Batch.single(x, y), if_reversed)
    return is_reversed


def _shows_nothing(as_given: Batch, if_reversed: float) -> bool:
    try:
        log_odds = log_odds_of(as_given, local_sums())
    except TooLargeError:
        return True
    return log_odds < min(_NOTHING + _ECHO * if_reversed, if_reversed - _PLAIN)
