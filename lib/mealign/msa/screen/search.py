"""Search both strands of some sequences with a profile. One score decides strand and belonging:

    log odds = log Z(x) - log Z(N...N) + sum over paired columns c, d of log E[w(x_c, x_d)] / E0[w]

Z is the sum over all paths, with odds against the sequence's own composition. A sequence of N has
the mean Z of random sequences, so the difference is a log likelihood ratio, and chance reaches t
nats with a probability of at most e**-t. In the last term, w is the weight of two bases as a pair,
E is the mean under the posterior, and E0 the mean under the two columns' emissions. The paths know
nothing of base pairs, so that term too has odds of about 1 by chance.

Bisulfite turns C into T, and other treatments and enzymes make other transitions. So a sequence
that lacks a base is also searched with that base and its transition partner read as one.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.alphabet import COMPLEMENTS, RNA, Codes, N
from mealign.arrays import Floats, Integers, Sequences
from mealign.engine.cells import Cells
from mealign.engine.jit import entry, inner
from mealign.msa.method import Method
from mealign.msa.profile.anchors import Room, cells_round, chains_of, window_of
from mealign.msa.profile.batches import in_batches, room_for
from mealign.msa.profile.columns import Columns
from mealign.msa.profile.passes import Table, expected_letters, forward, ones, posterior
from mealign.msa.profile.weights import (
    Constants,
    Weights,
    mean_pair_weight,
    pair_weight,
    weights_of_all,
    within,
)

# A strand whose chain of anchors has less of the other's score is passed over, and so counts as not
# fitting. It must be well below what a hairpin has.
_OUTCLASSED = 0.15
_FAR_AHEAD = 1000.0  # nats; so is one that trails by more, as with a plastome's inverted repeat
_BEYOND_DOUBT = 60.0  # nats; log Z by chance is within a few of 0, and so is then not computed
_EITHER = RNA.encode("RYRY")  # for each base: the code for it and its transition partner
_LACKING = 0.5  # of the share that a base should have of those two
_CONVERTED = math.log(1 / 4)  # the prior for each base


class Hits(NamedTuple):
    """The second axis is the strand: as given, and its reverse complement."""

    log_odds: Floats  # (rows, 2); -inf where a strand was passed over
    spans: Integers  # (rows, 2, 2): where the hit starts and ends, along that strand
    columns: Integers  # (rows, 2, 2): those of its first and last residue

    @classmethod
    def empty(cls, rows: int) -> "Hits":
        return cls(np.full((rows, 2), -np.inf), *np.zeros((2, rows, 2, 2), np.int64))


def search(sequences: Sequences, columns: Columns, by: Constants, method: Method) -> Hits:
    hits = Hits.empty(len(sequences.spans))
    weights = weights_of_all(columns, by)

    def kernel(rows: Integers) -> int:
        return _search_rows(sequences, rows, columns, weights, by, room_for(method), hits)

    in_batches(sequences, kernel, method, "screening")
    return hits


@entry
def _search_rows(
    sequences: Sequences,
    rows: Integers,
    columns: Columns,
    weights: Weights,
    by: Constants,
    room: Room,
    hits: Hits,
) -> int:
    has_pairs = False
    for partner in columns.partners:
        has_pairs |= partner >= 0
    for row in rows:
        start = sequences.spans[row, 0]
        n = sequences.spans[row, 1]
        given = sequences.codes[start : start + n]
        opposite = np.zeros(n, np.uint8)
        for i in range(n):
            opposite[i] = COMPLEMENTS[given[n - 1 - i]]
        chains = chains_of(given, columns, room)[0], chains_of(opposite, columns, room)[0]
        best = -np.inf
        for strand in range(2):
            anchors, score = chains[strand]
            rival = chains[1 - strand].score
            if score < _OUTCLASSED * rival or score < rival - _FAR_AHEAD:
                continue
            cells = cells_round(anchors, columns.position)
            if not score and cells.start[n] > room.unanchored:
                continue
            if cells.start[n] > room.most:
                return cells.start[n]
            x = opposite if strand else given
            table = _table_for(x, cells, columns, weights)
            found = forward(table)
            log_odds = found.log_total - _by_chance(table, found.log_total)
            lacking = _lacking_base(x, columns.background)
            if lacking >= 0:
                other_table = _table_for(_with_either(x, lacking), cells, columns, weights)
                other = forward(other_table)
                if_converted = other.log_total - _by_chance(other_table, other.log_total)
                if if_converted + _CONVERTED > log_odds:
                    table = other_table
                    found = other
                    log_odds = if_converted + _CONVERTED
            if log_odds > min(best, 0.0) or has_pairs:
                p = posterior(table, found)
                _find_span(cells, p, hits.spans[row, strand], hits.columns[row, strand])
                if has_pairs:
                    log_odds += by.of_pairing * _log_odds_of_pairs(table, p, columns, by.mispair)
            hits.log_odds[row, strand] = log_odds
            best = max(best, log_odds)
    return 0


@inner
def _table_for(x: Codes, cells: Cells, columns: Columns, weights: Weights) -> Table:
    """Its odds are against the sequence's own composition."""
    by_symbol = ones(len(COMPLEMENTS))
    counts = ones(4)
    for symbol in x:
        if symbol != N:
            for base in range(4):
                counts[base] += 0.5 * columns.meanings[symbol, base]
    total = counts[0] + counts[1] + counts[2] + counts[3]
    for symbol in range(len(by_symbol)):
        usual = own = 0.0
        for base in range(4):
            if columns.meanings[symbol, base]:
                usual += columns.background[base]
                own += counts[base] / total
        by_symbol[symbol] = usual / own
    first, stop = window_of(cells)
    return Table(x, cells, within(weights, first, stop), by_symbol)


@inner
def _lacking_base(x: Codes, background: Floats) -> int:
    """The one that is rarest beside its transition partner, or -1 if none is rare."""
    counts = ones(len(COMPLEMENTS))
    for symbol in x:
        counts[symbol] += 1
    lacking = -1
    least = _LACKING
    for base in range(4):
        partner = (base + 2) % 4
        share = counts[base] / (counts[base] + counts[partner])
        usual = background[base] / (background[base] + background[partner])
        if share / usual < least:
            lacking = base
            least = share / usual
    return lacking


@inner
def _with_either(x: Codes, base: int) -> Codes:
    read = x.copy()
    for i in range(len(x)):
        if x[i] == base or x[i] == (base + 2) % 4:
            read[i] = _EITHER[base]
    return read


@inner
def _by_chance(table: Table, log_total: float) -> float:
    """log Z(N...N)"""
    if log_total > _BEYOND_DOUBT:
        return 0.0
    unknown = np.zeros(len(table.x), np.uint8)
    for i in range(len(unknown)):
        unknown[i] = N
    return forward(Table(unknown, table.cells, table.weights, table.by_symbol)).log_total


@inner
def _log_odds_of_pairs(table: Table, p: Floats, columns: Columns, mispair: float) -> float:
    log_odds = 0.0
    background = columns.background
    odds = table.weights.odds
    first = table.cells.low[0]
    expected = expected_letters(table.x, table.cells, p, len(odds), 4)
    for c in range(len(expected)):
        d = columns.partners[first + c] - first
        if not c < d < len(expected):
            continue
        by_chance = 0.0
        gain = 1.0
        for b in range(4):
            by_chance += (
                odds[d, b] * background[b] * mean_pair_weight(odds[c], background, b, mispair)
            )
        for a in range(4):
            for b in range(4):
                gain += (
                    expected[c, a] * expected[d, b] * (pair_weight(a, b, mispair) / by_chance - 1)
                )
        log_odds += columns.pairing[first + c] * math.log(gain)
    return log_odds


@inner
def _find_span(cells: Cells, p: Floats, span: Integers, end_columns: Integers) -> None:
    """From the first residue to the last that is matched half as surely as the surest. So two
    copies of a family, which share the posterior, are both within."""
    low, start = cells
    n = len(cells.low)
    matched = np.zeros(n)
    likeliest = np.zeros(n, np.int64)
    surest = 0.0
    for i in range(n):
        for cell in range(start[i], start[i + 1]):
            matched[i] += p[cell]
            if p[cell] > p[start[i] + likeliest[i]]:
                likeliest[i] = cell - start[i]
        surest = max(surest, matched[i])
    for i in range(n):
        if matched[i] > surest / 2:
            if not span[1]:
                span[0] = i
                end_columns[0] = low[i] + likeliest[i]
            span[1] = i + 1
            end_columns[1] = low[i] + likeliest[i]
