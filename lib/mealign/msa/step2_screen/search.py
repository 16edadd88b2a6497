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
from mealign.msa.profile.anchors import CellLimits, cells_round, chains_of, window_of
from mealign.msa.profile.batches import in_batches, limits_for
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.profile.passes import Forward, Table, expected_letters, forward, ones, posterior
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
_CERTAIN = 60.0  # nats; log Z by chance is within a few of 0, and so is then not computed
_EITHER = RNA.encode("RYRY")  # for each base: the code for it and its transition partner
_LACKING = 0.5  # of the share that a base should have of those two
_CONVERTED = math.log(1 / 4)  # the prior for each base
_NO_BASE = -1


class Hits(NamedTuple):
    """The second axis is the strand: as given, and its reverse complement."""

    log_odds: Floats  # (rows, 2); -inf where a strand was passed over
    spans: Integers  # (rows, 2, 2): where the hit starts and ends, along that strand
    columns: Integers  # (rows, 2, 2): those of its first and last residue

    @classmethod
    def empty(cls, rows: int) -> "Hits":
        return cls(
            log_odds=np.full((rows, 2), -np.inf),
            spans=np.zeros((rows, 2, 2), np.int64),
            columns=np.zeros((rows, 2, 2), np.int64),
        )


def search(
    sequences: Sequences, profile: FamilyProfile, constants: Constants, method: Method
) -> Hits:
    hits = Hits.empty(len(sequences.spans))
    weights = weights_of_all(profile, constants)

    def kernel(rows: Integers) -> int:
        return _search_rows(sequences, rows, profile, weights, constants, limits_for(method), hits)

    in_batches(sequences, kernel, method, "screening")
    return hits


@entry
def _search_rows(
    sequences: Sequences,
    rows: Integers,
    profile: FamilyProfile,
    weights: Weights,
    constants: Constants,
    limits: CellLimits,
    hits: Hits,
) -> int:
    """Fills `hits`, and gives what `in_batches` expects."""
    has_pairs = False
    for partner in profile.partners:
        has_pairs |= partner >= 0
    for row in rows:
        start = sequences.spans[row, 0]
        n = sequences.spans[row, 1]
        as_given = sequences.codes[start : start + n]
        reverse = np.zeros(n, np.uint8)
        for i in range(n):
            reverse[i] = COMPLEMENTS[as_given[n - 1 - i]]
        chains = chains_of(as_given, profile, limits)[0], chains_of(reverse, profile, limits)[0]

        best = -np.inf
        for strand in range(2):
            anchors, score = chains[strand]
            rival = chains[1 - strand].score
            if score < _OUTCLASSED * rival or score < rival - _FAR_AHEAD:
                continue
            cells = cells_round(anchors, profile.position)
            cell_count = cells.start[n]
            has_anchors = score > 0
            if not has_anchors and cell_count > limits.without_anchors:
                continue
            if cell_count > limits.most:
                return cell_count

            x = reverse if strand else as_given
            table, summed, log_odds = _best_reading(x, cells, profile, weights)
            if log_odds > min(best, 0.0) or has_pairs:
                posteriors = posterior(table, summed)
                _find_span(cells, posteriors, hits.spans[row, strand], hits.columns[row, strand])
                if has_pairs:
                    by_pairs = _log_odds_of_pairs(table, posteriors, profile, constants.mispair)
                    log_odds += constants.pairing_power * by_pairs
            hits.log_odds[row, strand] = log_odds
            best = max(best, log_odds)
    return 0


@inner
def _best_reading(
    x: Codes, cells: Cells, profile: FamilyProfile, weights: Weights
) -> tuple[Table, Forward, float]:
    """The sequence as it is, or as converted, whichever has the higher log odds; and those."""
    table = _table_for(x, cells, profile, weights)
    summed = forward(table)
    log_odds = summed.log_total - _by_chance(table, summed.log_total)
    lacking = _lacking_base(x, profile.background)
    if lacking != _NO_BASE:
        converted = _table_for(_with_either(x, lacking), cells, profile, weights)
        converted_sum = forward(converted)
        if_converted = converted_sum.log_total - _by_chance(converted, converted_sum.log_total)
        if if_converted + _CONVERTED > log_odds:
            return converted, converted_sum, if_converted + _CONVERTED
    return table, summed, log_odds


@inner
def _table_for(x: Codes, cells: Cells, profile: FamilyProfile, weights: Weights) -> Table:
    """Its odds are against the sequence's own composition."""
    counts = ones(4)
    for symbol in x:
        if symbol != N:
            for base in range(4):
                counts[base] += 0.5 * profile.meanings[symbol, base]
    total = counts[0] + counts[1] + counts[2] + counts[3]
    by_symbol = ones(len(COMPLEMENTS))
    for symbol in range(len(by_symbol)):
        in_profile = in_sequence = 0.0
        for base in range(4):
            if profile.meanings[symbol, base]:
                in_profile += profile.background[base]
                in_sequence += counts[base] / total
        by_symbol[symbol] = in_profile / in_sequence
    first, stop = window_of(cells)
    return Table(x, cells, within(weights, first, stop), by_symbol)


@inner
def _lacking_base(x: Codes, background: Floats) -> int:
    """The one that is rarest beside its transition partner, or `_NO_BASE` if none is rare."""
    counts = ones(len(COMPLEMENTS))
    for symbol in x:
        counts[symbol] += 1
    lacking = _NO_BASE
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
    reading = x.copy()
    for i in range(len(x)):
        if x[i] == base or x[i] == (base + 2) % 4:
            reading[i] = _EITHER[base]
    return reading


@inner
def _by_chance(table: Table, log_total: float) -> float:
    """log Z(N...N)"""
    if log_total > _CERTAIN:
        return 0.0
    unknown = np.zeros(len(table.x), np.uint8)
    for i in range(len(unknown)):
        unknown[i] = N
    return forward(Table(unknown, table.cells, table.weights, table.by_symbol)).log_total


@inner
def _log_odds_of_pairs(
    table: Table, posteriors: Floats, profile: FamilyProfile, mispair: float
) -> float:
    background = profile.background
    odds = table.weights.odds
    first = table.cells.low[0]
    expected = expected_letters(table.x, table.cells, posteriors, len(odds), 4)
    log_odds = 0.0
    for c in range(len(expected)):
        d = profile.partners[first + c] - first
        if not c < d < len(expected):
            continue
        by_chance = 0.0
        for b in range(4):
            mean_weight = mean_pair_weight(odds[c], background, b, mispair)
            by_chance += odds[d, b] * background[b] * mean_weight
        gain = 1.0
        for a in range(4):
            for b in range(4):
                surplus = pair_weight(a, b, mispair) / by_chance - 1
                gain += expected[c, a] * expected[d, b] * surplus
        log_odds += profile.pairing[first + c] * math.log(gain)
    return log_odds


@inner
def _find_span(cells: Cells, posteriors: Floats, span: Integers, end_columns: Integers) -> None:
    """From the first residue to the last that is matched half as surely as the surest. So two
    copies of a family, which share the posterior, are both within."""
    low, start = cells
    n = len(low)
    matched = np.zeros(n)
    likeliest = np.zeros(n, np.int64)  # of each row's cells, from its first
    surest = 0.0
    for i in range(n):
        for cell in range(start[i], start[i + 1]):
            matched[i] += posteriors[cell]
            if posteriors[cell] > posteriors[start[i] + likeliest[i]]:
                likeliest[i] = cell - start[i]
        surest = max(surest, matched[i])
    for i in range(n):
        if matched[i] > surest / 2:
            if not span[1]:
                span[0] = i
                end_columns[0] = low[i] + likeliest[i]
            span[1] = i + 1
            end_columns[1] = low[i] + likeliest[i]
