"""Where in a profile a sequence lies, from the words that it shares with any of the rows.

Words that follow each other make a segment, and the best chain of segments gives the anchors. A
chain's score is about the log odds that it did not arise by chance. A word that the profile has in
several places counts only for a sequence that has no other anchors; it then has a chain in each.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.msa.profile.columns import Columns

NO_COLUMN = -1
_SIGNIFICANT = 20.0  # nats; a chain with less gives no anchors
_TRUSTED = 12.0  # nats; a weaker segment may help a chain, but is no anchor
_LINK = 2.0
_SHIFT = 0.03  # nats: for a step from segment to segment, and for each residue of gap
_LONG_SHIFT = 8.0  # nats; no gap costs more, beyond the choice of its length
_LOOK_BACK = 40  # segments
_MOST_COPIES = 32  # of a repeat, that are tried
_MARGIN = 8  # residues by which a path may be ahead of its anchors, or behind
# Between anchors a path may be so many residues off their diagonals, and more with the square root
# of the distance, as in a random walk.
_SLACK = 30
_DRIFT = 5


class Room(NamedTuple):
    """In cells."""

    whole: int  # a table up to this size is filled whole
    unanchored: int  # a sequence that has no anchors and needs more is not compared
    most: int  # and one that has some is refused


class Chain(NamedTuple):
    anchors: Integers  # each residue's column, or `NO_COLUMN`
    score: float  # 0 if it gives no anchors


@inner
def chains_of(x: Codes, columns: Columns, room: Room) -> list[Chain]:
    """One, or one for each copy of a repeat that the sequence lies in; the best comes first."""
    if len(x) * len(columns.position) <= room.whole:
        return [Chain(no_columns(len(x)), 0.0)]
    entries = _entries(x, columns)
    chains = [_chain(_hits(entries, columns, np.nan), columns)]
    if chains[0].score:
        return chains
    for origin in _origins_in_repeat(entries, columns):
        chain = _chain(_hits(entries, columns, origin), columns)
        if chain.score > chains[0].score:
            chain, chains[0] = chains[0], chain
        if chain.score:
            chains.append(chain)
    return chains


@inner
def _chain(hits: Integers, columns: Columns) -> Chain:
    position = columns.position
    firsts, lasts = _segments(hits, position)
    worth = columns.words.surprise + math.log(len(position))  # of a segment's first word
    totals = np.zeros(len(firsts))
    before = np.zeros(len(firsts), np.int64)
    score = 0.0
    best = -1
    for k in range(len(firsts)):
        i = firsts[k]
        total = -math.log(len(hits) * len(position))
        before[k] = -1
        for earlier in range(k - 1, max(k - _LOOK_BACK, 0) - 1, -1):
            j = lasts[earlier]
            if hits[j] < hits[i] and totals[earlier] > total:
                shift = abs(position[hits[i]] - position[hits[j]] - (i - j))
                cost = _LINK + math.log((i - j) * (1 + 2 * shift))
                cost += min(_SHIFT * shift, _LONG_SHIFT)
                cost = max(cost, worth - (i - j))  # words that overlap count their residues once
                if totals[earlier] - cost > total:
                    total = totals[earlier] - cost
                    before[k] = earlier
        totals[k] = total + worth + lasts[k] - i
        if totals[k] > score:
            score = totals[k]
            best = k
    anchors = no_columns(len(hits))
    if score < _SIGNIFICANT:
        return Chain(anchors, 0.0)
    while best >= 0:
        if worth + lasts[best] - firsts[best] >= _TRUSTED:
            for i in range(firsts[best], lasts[best] + 1):
                anchors[i] = hits[i]
        best = before[best]
    return Chain(anchors, score)


@inner
def no_columns(count: int) -> Integers:
    found = np.zeros(count, np.int64)
    for i in range(count):
        found[i] = NO_COLUMN
    return found


@inner
def _entries(x: Codes, columns: Columns) -> Integers:
    """For each residue, what the index has for the word that ends there."""
    letters = len(columns.background)
    index = columns.words
    entries = np.zeros(len(x), np.int64)
    leading = len(index.columns) // letters
    word = known = 0
    for i in range(len(x)):
        if x[i] >= letters:
            word = known = 0
            continue
        if known >= index.size:
            word -= leading * x[i - index.size]
        word = word * letters + x[i]
        known = known + 1
        if known >= index.size:
            entries[i] = index.columns[word]
    return entries


@inner
def _hits(entries: Integers, columns: Columns, origin: float) -> Integers:
    """Each word's column. A repeat has that of the copy in which the sequence would begin at the
    position `origin`, or with NaN none."""
    hits = no_columns(len(entries))
    copies = columns.words.copies
    for i in range(len(entries)):
        if entries[i] > 0:
            hits[i] = entries[i] - 1
        elif entries[i] < 0 and not math.isnan(origin):
            nearest = float(_SLACK)
            for place in range(-entries[i], min(_MOST_COPIES**2 - entries[i], len(copies))):
                if copies[place] < 0:
                    break
                distance = abs(columns.position[copies[place]] - i - origin)
                if distance < nearest:
                    nearest = distance
                    hits[i] = copies[place]
    return hits


@inner
def _origins_in_repeat(entries: Integers, columns: Columns) -> list[float]:
    """Where the sequence would begin, by the copies of a word amid its longest run of repeats."""
    run = longest = middle = 0
    for i in range(len(entries)):
        run = run + 1 if entries[i] < 0 else 0
        if run > longest:
            longest = run
            middle = i - run // 2
    origins = [0.0 for _ in range(0)]
    place = -entries[middle] if longest else 0
    while columns.words.copies[place] >= 0 and len(origins) < _MOST_COPIES:
        origin = columns.position[columns.words.copies[place]] - middle
        if not origins or origin > origins[-1] + 2 * _SLACK:
            origins.append(origin)
        place += 1
    return origins


@inner
def _segments(hits: Integers, position: Floats) -> tuple[Integers, Integers]:
    """The first and the last residue of each run of hits that go on from column to column."""
    firsts = np.zeros(len(hits), np.int64)
    lasts = np.zeros(len(hits), np.int64)
    count = 0
    for i in range(len(hits)):
        if hits[i] == NO_COLUMN:
            continue
        last = hits[i - 1] if i else NO_COLUMN
        if not (NO_COLUMN < last < hits[i] and position[hits[i]] - position[last] < _MARGIN / 2):
            firsts[count] = i
            count += 1
        lasts[count - 1] = i
    return firsts[:count], lasts[:count]


@inner
def cells_round(anchors: Integers, position: Floats) -> Cells:
    """The ways from one anchor to the next, with a margin. Without anchors, the whole table."""
    n = len(anchors)
    width = len(position)
    low = np.zeros(n, np.int64)
    start = np.zeros(n + 1, np.int64)
    anchored = np.zeros(n, np.int64)
    count = 0
    for i in range(n):
        if anchors[i] != NO_COLUMN:
            anchored[count] = i
            count += 1
    left = 0
    right = 0 if count else width - 1
    passed = 0
    ahead = 0
    for i in range(n):
        if count:
            while passed < count and anchored[passed] <= i - _MARGIN:
                passed += 1
            while ahead < count and anchored[ahead] < i + _MARGIN:
                ahead += 1
            a = anchored[max(passed - 1, 0)]
            b = anchored[min(ahead, count - 1)]
            by_a = position[anchors[a]] + i - a
            by_b = position[anchors[b]] + i - b
            slack = _SLACK + _DRIFT * math.sqrt(min(abs(i - a), abs(i - b)))
            left = max(left, anchors[a] if passed else 0)
            furthest = right if i else width - 1
            rightmost = anchors[b] if ahead < count else width - 1
            while right < rightmost and position[right] < max(by_a, by_b) + slack:
                right += 1
            while left < min(right, furthest) and position[left] < min(by_a, by_b) - slack:
                left += 1
            left = min(left, right, furthest)
        low[i] = left
        start[i + 1] = start[i] + right + 1 - left
    return Cells(low, start)


@inner
def window_of(cells: Cells) -> tuple[int, int]:
    """The first column that has a cell, and one past the last."""
    n = len(cells.low)
    return cells.low[0], cells.low[n - 1] + cells.start[n] - cells.start[n - 1]
