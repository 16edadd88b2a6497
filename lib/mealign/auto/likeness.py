"""What two sequences have in common, in about the time that it takes to read them.

A shared word is extended into a segment without gaps, and the best chain of segments stands in for
their alignment. It is too rough to be one, but it tells close sequences from distant ones.
"""

import math

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Integers, Words
from mealign.engine.jit import inner

X_START, Y_START, LENGTH = range(3)  # the slots of a segment
_SHORTEST_WORD = 8
_MISMATCH = 2  # against 1 for a match, so that a segment goes on above two thirds identity
# The costs of a gap are in matches, and about as in `model.rates`.
_OPENING = 3.0
_EXTENSION = 0.06  # for each residue
_LONG_GAP = 12.0  # the most that a gap costs, at any length
_DROP = 10  # an extension stops so far below its best
_COPIES = 8  # of a repeated word, that are tried
_LOOK_BACK = 64  # the earlier segments that one may follow in a chain
_BASES = 4


@inner
def word_size(n: int, m: int) -> int:
    """Chance gives less than one shared word of this size."""
    return max(_SHORTEST_WORD, int(math.log(n * m + 1) / math.log(_BASES)) + 2)


@inner
def chain_of(x: Codes, y: Codes) -> Integers:
    """(segments, 3), which rise in both sequences and do not overlap."""
    segments, scores = _segments(x, y)
    count = len(segments)
    totals = np.zeros(count)
    before = np.zeros(count, np.int64)
    last = -1
    for k in range(count):
        totals[k] = scores[k]
        before[k] = -1
        for earlier in range(max(k - _LOOK_BACK, 0), k):
            overlap = _overlap(segments, earlier, k)
            if overlap >= segments[k, LENGTH]:
                continue
            total = totals[earlier] + scores[k] - overlap - _link(segments, earlier, k)
            if total > totals[k]:
                totals[k] = total
                before[k] = earlier
        if last < 0 or totals[k] > totals[last]:
            last = k

    chain = np.zeros((count, 3), np.int64)
    first = count
    while last >= 0:
        first -= 1
        overlap = _overlap(segments, before[last], last) if before[last] >= 0 else 0
        chain[first, X_START] = segments[last, X_START] + overlap
        chain[first, Y_START] = segments[last, Y_START] + overlap
        chain[first, LENGTH] = segments[last, LENGTH] - overlap
        last = before[last]
    return chain[first:]


@inner
def _link(segments: Integers, earlier: int, later: int) -> float:
    """What a gap between two segments costs, with the choice of its place."""
    shift = abs(_diagonal(segments, later) - _diagonal(segments, earlier))
    if not shift:
        return 0.0
    apart = max(-_overhang(segments, earlier, later), 0)
    length_cost = min(_OPENING + _EXTENSION * shift, _LONG_GAP)
    place_cost = math.log(1 + apart) / math.log(_BASES)
    return length_cost + place_cost


@inner
def _diagonal(segments: Integers, k: int) -> int:
    return segments[k, Y_START] - segments[k, X_START]


@inner
def _overlap(segments: Integers, earlier: int, later: int) -> int:
    """The residues that the later one must give up, to follow the earlier in both sequences."""
    return max(_overhang(segments, earlier, later), 0)


@inner
def _overhang(segments: Integers, earlier: int, later: int) -> int:
    """As `_overlap`, but negative where residues lie between the two in both sequences."""
    in_x = segments[later, X_START] - segments[earlier, X_START]
    in_y = segments[later, Y_START] - segments[earlier, Y_START]
    return segments[earlier, LENGTH] - min(in_x, in_y)


@inner
def _segments(x: Codes, y: Codes) -> tuple[Integers, Integers]:
    """The segments and their scores. Along x, each is the best one through the first shared word
    after the last segment."""
    size = word_size(len(x), len(y))
    latest, earlier = _index(y, size)
    segments = np.zeros((len(x) // _SHORTEST_WORD + 1, 3), np.int64)
    scores = np.zeros(len(segments), np.int64)
    count = 0
    word = 0
    known = 0  # bases since the last ambiguous residue or segment
    i = 0
    while i < len(x):
        word = (word << 2 | x[i] & 3) & ((1 << 2 * size) - 1)
        known = known + 1 if x[i] < _BASES else 0
        i += 1

        j = latest[_bucket(word, len(latest))] if known >= size else 0
        for _ in range(_COPIES):
            if not j:
                break
            if _end_alike(x, y, i, j, size):
                most_after = min(len(x) - i, len(y) - j)
                score_after, after = _extension(x, y, i, j, most_after, 1)
                score_before, before = _extension(x, y, i - 1, j - 1, min(i, j), -1)
                score = score_after + score_before
                if score >= scores[count]:
                    scores[count] = score
                    segments[count, X_START] = i - before
                    segments[count, Y_START] = j - before
                    segments[count, LENGTH] = before + after
            j = earlier[j]
        if scores[count]:
            i = segments[count, X_START] + segments[count, LENGTH]
            known = 0
            count += 1
    return segments[:count], scores[:count]


@inner
def _index(y: Codes, size: int) -> tuple[Words, Words]:
    """A hash table of where words end: each bucket's last place, and each place's one before."""
    buckets = 64
    while buckets < 4 * len(y):
        buckets *= 2
    latest = np.zeros(buckets, np.int32)
    earlier = np.zeros(len(y) + 1, np.int32)

    word = 0
    known = 0  # bases since the last ambiguous residue
    for j in range(len(y)):
        word = (word << 2 | y[j] & 3) & ((1 << 2 * size) - 1)
        known = known + 1 if y[j] < _BASES else 0
        if known >= size:
            bucket = _bucket(word, buckets)
            earlier[j + 1] = latest[bucket]
            latest[bucket] = j + 1
    return latest, earlier


@inner
def _bucket(word: int, buckets: int) -> np.uint64:
    return np.uint64((word * 0x9E3779B97F4A7C1 >> 36) & (buckets - 1))


@inner
def _end_alike(x: Codes, y: Codes, i: int, j: int, size: int) -> bool:
    """Whether the `size` residues before i in x are those before j in y."""
    back = 1
    while back <= size and x[np.uint64(i - back)] == y[np.uint64(j - back)]:
        back += 1
    return back > size


@inner
def _extension(x: Codes, y: Codes, i: int, j: int, most: int, step: int) -> tuple[int, int]:
    """The best score from (i, j) on, and its length. An ambiguous residue scores nothing."""
    best = 0
    length = 0
    total = 0
    for k in range(most):
        a = x[np.uint64(i + step * k)]
        b = y[np.uint64(j + step * k)]
        score = 1 if a == b else -_MISMATCH
        is_known = max(a, b) < _BASES
        total += score * is_known
        if total > best:
            best = total
            length = k + 1
        if total < best - _DROP:
            break
    return best, length
