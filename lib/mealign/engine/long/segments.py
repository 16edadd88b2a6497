"""Segments: stretches without gaps in which two sequences are alike beyond chance.

They are found as in BLAST: a shared word is a seed, and is extended until its score falls away.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers
from mealign.engine.jit import inner

# These points are the log odds of 65% identity, but for a factor.
MATCH = 5
MISMATCH = -4
_DROP = 40  # points; an extension stops so far below its best
_CHANCE_SEGMENTS = 5.5  # nats by which a segment may fall short of significance, and still be kept
_SIGNIFICANT = 3.0  # nats above the log of the area; chance gives such a segment once in 100 tables
PIECE = 64  # residues; a longer segment is cut up, so that a chain can take a part of it
_BASES = 4


class Pieces(NamedTuple):
    """Piece k aligns `length[k]` residues from x[row[k]] and y[column[k]] on."""

    row: Integers
    column: Integers
    length: Integers
    score: Floats  # nats
    is_significant: Integers  # whether its whole segment is


@inner
def find_pieces(x: Codes, y: Codes, most: int) -> Pieces:
    """The pieces of all segments, in no order.

    There are none where there would be over `most`, as between two long tandem repeats.
    """
    n = len(x)
    m = len(y)
    nats = _nats_a_point(x, y)
    row = np.zeros(most, np.int64)
    column = np.zeros(most, np.int64)
    length = np.zeros(most, np.int64)
    is_significant = np.zeros(most, np.int64)
    score = np.zeros(most, np.float64)
    count = 0

    codons = 2
    while 16**codons * (n + m) < n * m:  # so that chance gives about one seed a residue
        codons += 1
    x_words = _words(x, codons)
    y_words = _words(y, codons)
    first_word = 3 * codons - 2  # the position at which the first whole word ends

    # The places of a word in y are a linked list, counted from 1.
    latest = np.zeros(16**codons, np.int32)
    earlier = np.zeros(m + 1, np.int32)
    frequency = np.zeros(16**codons, np.int32)
    too_frequent = 16 + 4 * m // 16**codons
    for j in range(first_word, m):
        earlier[j + 1] = latest[y_words[j]]
        latest[y_words[j]] = j + 1
        frequency[y_words[j]] += 1

    extended = np.zeros(n + m, np.int32)  # for each diagonal, the row that its last segment reached
    log_area = math.log(n * m)
    for i in range(first_word, n):
        word = x_words[i]
        place = latest[word] if frequency[word] < too_frequent else 0
        while place:
            j = place - 1
            place = earlier[place]
            diagonal = j - i + n
            if extended[diagonal] > i:
                continue

            most_after = min(n - i, m - j)
            points_after, after = _extension(x, y, i, j, most_after, 1)
            most_before = min(i - extended[diagonal], j)
            points_before, before = _extension(x, y, i - 1, j - 1, most_before, -1)
            total = (points_after + points_before) * nats
            if total < max(log_area - _CHANCE_SEGMENTS, 6.0):
                continue
            extended[diagonal] = i + after

            size = before + after
            parts = (size + PIECE - 1) // PIECE
            if count + parts > most:
                return Pieces(row[:0], column[:0], length[:0], score[:0], is_significant[:0])
            for part in range(parts):
                first = size * part // parts - before
                stop = size * (part + 1) // parts - before
                points = 0
                for k in range(first, stop):
                    points += _points(x[i + k], y[j + k])
                row[count] = i + first
                column[count] = j + first
                length[count] = stop - first
                score[count] = max(points, 1) * nats
                is_significant[count] = total > log_area + _SIGNIFICANT
                count += 1
    return Pieces(
        row[:count], column[:count], length[:count], score[:count], is_significant[:count]
    )


@inner
def _points(a: int, b: int) -> int:
    """An ambiguity code is no evidence of a match, so no segment crosses a run of N."""
    return MISMATCH + (MATCH - MISMATCH) * ((a == b) & (a < _BASES))


@inner
def _nats_a_point(x: Codes, y: Codes) -> float:
    """Karlin and Altschul's λ, for these compositions. It is near 0 where chance alone gains."""
    in_x = np.zeros(_BASES + 1, np.int64)
    in_y = np.zeros(_BASES + 1, np.int64)
    same = 0.0
    for code in x:
        in_x[min(code, _BASES)] += 1
    for code in y:
        in_y[min(code, _BASES)] += 1
    for base in range(_BASES):
        same += in_x[base] * in_y[base]
    known_pairs = (len(x) - in_x[_BASES]) * (len(y) - in_y[_BASES])
    same = max(same / max(1, known_pairs), 1 / _BASES)  # the chance that two bases are the same

    low = 0.0
    high = 0.25
    for _ in range(12):
        middle = (low + high) / 2
        mean = same * math.exp(middle * MATCH) + (1 - same) * math.exp(middle * MISMATCH)
        if mean < 1:
            low = middle
        else:
            high = middle
    return low


@inner
def _words(codes: Codes, codons: int) -> Integers:
    """The word that ends at each position. It skips every third letter, as codons' wobble asks."""
    words = np.zeros(len(codes), np.int64)
    for i in range(1, len(codes)):
        before = words[i - 3] if i > 3 else 0
        words[i] = (before << 4 | (codes[i - 1] & 3) << 2 | codes[i] & 3) & (16**codons - 1)
    return words


@inner
def _extension(x: Codes, y: Codes, i: int, j: int, longest: int, step: int) -> tuple[int, int]:
    """The best score from (i, j) on, and its length."""
    best = 0
    length = 0
    total = 0
    for k in range(longest):
        total += _points(x[np.uint64(i + step * k)], y[np.uint64(j + step * k)])
        length = k + 1 if total > best else length
        best = max(best, total)
        if total < best - _DROP:
            break
    return best, length
