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
from mealign.msa.layout import NO_COLUMN
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.profile.word_index import (
    END_OF_COPIES,
    entries_of,
    first_copy,
    is_repeat,
    only_column,
)

_SIGNIFICANT = 20.0  # nats; a chain with less gives no anchors
_TRUSTED = 12.0  # nats; a weaker segment may help a chain, but is no anchor
_STEP_COST = 2.0  # nats, from one segment to the next
_GAP_COST = 0.03  # nats, for each residue of a gap between them
_MOST_GAP_COST = 8.0  # nats; no gap costs a chain more, beyond the choice of its length
_LOOK_BACK = 40  # segments
_MOST_COPIES = 32  # of a repeat, that are tried
_MARGIN = 8  # residues by which a path may be ahead of its anchors, or behind
_SLACK = 30  # residues that a path between anchors may be off their diagonals
_DRIFT = 5  # and so many more times the square root of the distance, as in a random walk


class CellLimits(NamedTuple):
    whole_table: int  # a table of up to so many cells is filled whole
    without_anchors: int  # a sequence that has no anchors and needs more is not compared
    most: int  # and one that has some is refused


class Chain(NamedTuple):
    anchors: Integers  # each residue's column, or `NO_COLUMN`
    score: float  # 0 if it gives no anchors


@inner
def chains_of(x: Codes, profile: FamilyProfile, limits: CellLimits) -> list[Chain]:
    """One, or one for each copy of a repeat that the sequence lies in; the best comes first."""
    if len(x) * len(profile.position) <= limits.whole_table:
        return [Chain(no_columns(len(x)), 0.0)]
    entries = entries_of(x, profile.words, len(profile.background))
    chains = [_best_chain(_hits(entries, profile, np.nan), profile)]
    if chains[0].score:
        return chains
    for origin in _origins_in_repeat(entries, profile):
        chain = _best_chain(_hits(entries, profile, origin), profile)
        if chain.score > chains[0].score:
            chain, chains[0] = chains[0], chain
        if chain.score:
            chains.append(chain)
    return chains


@inner
def _best_chain(hits: Integers, profile: FamilyProfile) -> Chain:
    position = profile.position
    firsts, lasts = _segments(hits, position)
    first_word = profile.words.surprise + math.log(len(position))  # its score, in a segment
    totals = np.zeros(len(firsts))  # of the best chain that ends with each segment
    previous = np.zeros(len(firsts), np.int64)
    score = 0.0
    best = -1
    for k in range(len(firsts)):
        i = firsts[k]
        total = -math.log(len(hits) * len(position))  # if the chain begins here
        previous[k] = -1
        for earlier in range(k - 1, max(k - _LOOK_BACK, 0) - 1, -1):
            j = lasts[earlier]
            if hits[j] < hits[i] and totals[earlier] > total:
                gap = abs(position[hits[i]] - position[hits[j]] - (i - j))
                cost = _STEP_COST + math.log((i - j) * (1 + 2 * gap))
                cost += min(_GAP_COST * gap, _MOST_GAP_COST)
                cost = max(cost, first_word - (i - j))  # overlapping words count a residue once
                if totals[earlier] - cost > total:
                    total = totals[earlier] - cost
                    previous[k] = earlier
        totals[k] = total + first_word + lasts[k] - i
        if totals[k] > score:
            score = totals[k]
            best = k

    anchors = no_columns(len(hits))
    if score < _SIGNIFICANT:
        return Chain(anchors, 0.0)
    while best >= 0:
        if first_word + lasts[best] - firsts[best] >= _TRUSTED:
            for i in range(firsts[best], lasts[best] + 1):
                anchors[i] = hits[i]
        best = previous[best]
    return Chain(anchors, score)


@inner
def no_columns(count: int) -> Integers:
    """`np.full` takes numba far longer to compile."""
    columns = np.zeros(count, np.int64)
    for i in range(count):
        columns[i] = NO_COLUMN
    return columns


@inner
def _hits(entries: Integers, profile: FamilyProfile, origin: float) -> Integers:
    """Each word's column. A repeat has that of the copy in which the sequence would begin at the
    position `origin`, or with NaN none."""
    hits = no_columns(len(entries))
    copies = profile.words.copies
    for i in range(len(entries)):
        if not is_repeat(entries[i]):
            hits[i] = only_column(entries[i])
        elif not math.isnan(origin):
            nearest = float(_SLACK)
            first = first_copy(entries[i])
            for copy in range(first, min(first + _MOST_COPIES**2, len(copies))):
                if copies[copy] == END_OF_COPIES:
                    break
                distance = abs(profile.position[copies[copy]] - i - origin)
                if distance < nearest:
                    nearest = distance
                    hits[i] = copies[copy]
    return hits


@inner
def _origins_in_repeat(entries: Integers, profile: FamilyProfile) -> list[float]:
    """Where the sequence would begin, by the copies of a word amid its longest run of repeats."""
    run = longest = middle = 0
    for i in range(len(entries)):
        run = run + 1 if is_repeat(entries[i]) else 0
        if run > longest:
            longest = run
            middle = i - run // 2
    origins = [0.0 for _ in range(0)]  # an empty list, of a type that numba knows
    if not longest:
        return origins
    copies = profile.words.copies
    copy = first_copy(entries[middle])
    while copies[copy] != END_OF_COPIES and len(origins) < _MOST_COPIES:
        origin = profile.position[copies[copy]] - middle
        if not origins or origin > origins[-1] + 2 * _SLACK:
            origins.append(origin)
        copy += 1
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
        before = hits[i - 1] if i else NO_COLUMN
        follows = NO_COLUMN < before < hits[i]
        if not (follows and position[hits[i]] - position[before] < _MARGIN / 2):
            firsts[count] = i
            count += 1
        lasts[count - 1] = i
    return firsts[:count], lasts[:count]


@inner
def cells_round(anchors: Integers, position: Floats) -> Cells:
    """The ways from one anchor to the next, with a margin. Without anchors, the whole table.

    So a long deletion between two anchors has all of its columns. Neither a row's first column nor
    its last falls from row to row.
    """
    n = len(anchors)
    last_column = len(position) - 1
    anchored = np.zeros(n, np.int64)  # the residues that are anchors
    count = 0
    for i in range(n):
        if anchors[i] != NO_COLUMN:
            anchored[count] = i
            count += 1

    low = np.zeros(n, np.int64)
    start = np.zeros(n + 1, np.int64)
    left = 0
    right = 0 if count else last_column
    passed = 0  # the anchors that are a margin behind residue i
    reached = 0  # and those that are less than a margin ahead of it
    for i in range(n):
        if count:
            while passed < count and anchored[passed] <= i - _MARGIN:
                passed += 1
            while reached < count and anchored[reached] < i + _MARGIN:
                reached += 1
            behind = anchored[max(passed - 1, 0)]
            ahead = anchored[min(reached, count - 1)]
            # Where residue i would be on the diagonal of either anchor.
            from_behind = position[anchors[behind]] + i - behind
            from_ahead = position[anchors[ahead]] + i - ahead
            slack = _SLACK + _DRIFT * math.sqrt(min(abs(i - behind), abs(i - ahead)))

            right_before = right if i else last_column  # a row must touch the one before
            rightmost = anchors[ahead] if reached < count else last_column
            while right < rightmost and position[right] < max(from_behind, from_ahead) + slack:
                right += 1
            if passed:
                left = max(left, anchors[behind])
            furthest = min(right, right_before)
            while left < furthest and position[left] < min(from_behind, from_ahead) - slack:
                left += 1
            left = min(left, furthest)
        low[i] = left
        start[i + 1] = start[i] + right + 1 - left
    return Cells(low, start)


@inner
def window_of(cells: Cells) -> tuple[int, int]:
    """The first column that has a cell, and one past the last."""
    n = len(cells.low)
    stop = cells.low[n - 1] + cells.start[n] - cells.start[n - 1]
    return cells.low[0], stop
