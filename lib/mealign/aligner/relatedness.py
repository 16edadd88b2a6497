"""Whether two sequences are related at all."""

import math
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mealign.aligner.chunks import SequenceLike, chunk_of
from mealign.alphabet import MAX_LENGTH, RNA, N
from mealign.arrays import Floats, Integers
from mealign.engine.batch import Batch
from mealign.engine.cells import Cells
from mealign.errors import PairError, TooLargeError
from mealign.model.homology import Homology

if TYPE_CHECKING:
    from mealign.engine.local import LocalSums

SIGNIFICANT = 0.01
SMALL = 10**6  # cells of a table that is cheaper to fill than to search for anchors
MOST_CELLS = 5 * 10**9  # of a pair without anchors, which take some seconds
_MARGIN = 14  # rows and columns by which the corridor is wider than its anchors need
_GAP = 0.05  # nats for each residue of a gap between anchors
# The log odds that so many unrelated RNAs reach, as `tools/choose_homology.py` finds them on the
# train side. Beyond the last, the share falls as the odds rise, as for any likelihood ratio.
NULL_SHARES = (1.0, 0.5, 0.1, 0.05, 0.01)
NULL_LOG_ODDS = (-2.5, -0.8, 0.0, 0.5, 2.0)


class Relatedness(NamedTuple):
    bits: float  # log2 of the odds that the two share a stretch, against their sharing none
    p_value: float  # the chance that unrelated RNAs of these lengths and compositions get as many


def relatedness(x: SequenceLike, y: SequenceLike) -> Relatedness:
    """The evidence that two nucleotide sequences, on the strands given, share a stretch.

    >>> trna = "GCGGAUUUAGCUCAGUUGGGAGAGCGCCAGACUGAAGAUCUGGAGGUCCUGUGUUCGAUCCACAGAAUUCGCA"
    >>> relatedness(trna, "AAUCA" * 20 + trna[10:50]).p_value < 1e-6
    True
    >>> relatedness(trna, trna[::-1]).p_value < 0.01
    False
    """
    try:
        batch = chunk_of([(x, y)], RNA, first=0).batch
    except PairError as error:
        raise error.without_number() from None
    log_odds = log_odds_of(batch, local_sums())
    log_p = np.interp(log_odds, NULL_LOG_ODDS, np.log(NULL_SHARES))
    log_p -= max(0.0, log_odds - NULL_LOG_ODDS[-1])
    return Relatedness(log_odds / math.log(2), math.exp(log_p))


def log_odds_of(pair: Batch, sums: "LocalSums", most_cells: int = MOST_CELLS) -> float:
    """The sum over all paths, over its mean by chance, which is the sum for sequences of N."""
    n, m = pair.lengths[0].tolist()
    if n * m <= SMALL:
        codes = np.concatenate([pair.codes, np.full(max(n, m), N, np.uint8)])
        first_unknown = len(pair.codes)
        spans = np.array([pair.spans[0], [first_unknown, n, first_unknown, m]])
        log_sum, by_chance = sums(Batch(codes, spans)).tolist()
        return float(log_sum - by_chance)

    if max(n, m) > MAX_LENGTH:
        raise TooLargeError(f"a sequence may have at most {MAX_LENGTH:,} residues")
    corridor = corridor_of(pair)
    if corridor.size > most_cells:
        raise TooLargeError(
            f"{n:,} against {m:,} residues share too few anchors, and the relatedness of such a "
            f"pair may take at most {most_cells:.0e} cells"
        )
    return float(sums(pair, corridor=corridor)[0] - log_chance(pair.lengths)[0])


def log_chance(lengths: Integers) -> Floats:
    """The log of the mean sum over all paths by chance, for (pairs, 2) lengths. It is right to
    within 0.3 for long pairs, and 1.5 for any."""
    n, m = lengths.T.astype(float)
    return np.log(0.25 + 4e-4 * abs(n - m) + n * m * (1e-5 + 3e-8 * np.minimum(n, m)))


def corridor_of(pair: Batch) -> Cells:
    """This corridor is never widened, since a sum that is too low cannot make unrelated sequences
    look related."""
    from mealign.engine.long.anchors import find_anchors
    from mealign.engine.long.corridor import corridor_through

    x, y = pair.pair(0)
    anchors = find_anchors(x, y, _GAP, 0.0)
    return corridor_through(anchors, anchors, len(y), _MARGIN)


@cache
def local_sums() -> "LocalSums":
    from mealign.engine.local import LocalSums  # numba takes a while to import

    return LocalSums(Homology().machine())
