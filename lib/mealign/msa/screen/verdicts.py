"""What a search of the family's profile says of a sequence: its strand, its span, and whether it
belongs. `msa` and `add` differ only in the alignment that the profile is made from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, other_strand
from mealign.arrays import Bytes, Floats, Integers, Sequences, Truths
from mealign.model.rates import LONG_GAP
from mealign.msa.corrections import Verdict
from mealign.msa.method import Method
from mealign.msa.profile.columns import Columns, columns_of
from mealign.msa.profile.weights import Constants, Lengths
from mealign.msa.screen.search import Hits, search
from mealign.structure.model import LONGEST_GENE
from mealign.unknown_runs import N

# `bench/choose_family.py` chose these, but for the gaps' lengths, which must also allow a genome's
# long ones. Their powers are 1, so that sums over paths are odds.
SEARCH = Constants(
    rows=2.8,
    base_prior=2.5,
    gap_prior=0.348,
    transitions=0.0663,
    deletion=0.117,
    insertion=0.02,
    near_gaps=3.59,
    in_helix=0.923,
    resume=0.15,
    extend=0.9,
    mispair=0.048,
    lengths=Lengths(long=LONG_GAP),
)
# They were chosen with four rows. Twice as many count twice, so that a hit's ends are sharper.
_MORE_ROWS = (5, 10), (1, 2)
# In nats. Chance reaches it on one strand in fifty at most, and in simulation far less often.
HIT = 4.0
_BEYOND_CHANCE = 2 * HIT  # even for a row that was aligned with the profile's own
UNRELATED = 0.0  # nats; with less, the odds are against a relation
# Members' nats a residue. From the first to the second, `UNRELATED` rises to `HIT`.
_CLOSE = 0.2, 0.7
# To have so little says something only if members have much more. A few rows say little of how
# diverse a family is, so it is the sum over its members, up to a dozen, that must be clear.
CLEAR, ENOUGH_MEMBERS = 200.0, 12
_TRIED, _LEFT_OUT_UP_TO = 9, 60  # rows of a trusted alignment; among more, one makes no difference
_FLANK = 1e-4, 0.05  # the weight of a flank, where no member has one and where all have
_NEW_ROWS_FLANKED = 0.1  # a prior, since no row that is added may depend on the others
_FRAGMENT = 0.002, 0.05  # likewise, of a hit that ends before the family does
# A hairpin is much like its reverse complement, so the given strand keeps the benefit of the doubt;
# but less so among flanks, since raw search hits do come on both strands.
_FITS_BETTER, _BY_A_SHARE = 5.0, 0.35
# Of the other strand's score, that a row may have on its own and still be plainly reversed. Rfam's
# hairpins have a third or more.
_ECHO = 0.28
SHORTEST_FLANK = 20  # known bases; references themselves differ by about as many at their ends
_UNTRANSLATED = 300  # the same for a genome, whose own ends may share nothing with its relatives'
_AGREEING, _NEAR_END = 2, 10  # so many rows must have the hit's last columns, for it to end there


class Searched(NamedTuple):
    """Some sequences' hits. The second axis is the strand, as in `Hits`."""

    each: list[Codes]
    log_odds: Floats
    spans: Integers  # (rows, 2, 2): the part that belongs by that strand's hit, as it was given
    columns: Integers  # (rows, 2, 2): as in `Hits`

    @property
    def is_hit(self) -> Truths:
        return self.log_odds.max(axis=1) > HIT

    @property
    def best_spans(self) -> Integers:
        """(rows, 2): on the better strand."""
        return self.spans[np.arange(len(self.each)), self.log_odds.argmax(axis=1)]


@dataclass
class Screen:
    """A profile of some members of a family."""

    table: Bytes  # their alignment, as in `columns_of`
    partners: Integers
    left_out: dict[bytes, int] = field(default_factory=dict)  # a sequence's own row of the table
    flanked: float = 0.0  # the share of them that have flanks
    on_both_sides: float = 0.0  # likewise, as search hits have; one alone may be a variable end
    usual: float = 0.0  # a member's log odds for each residue
    weakest: float = np.inf  # the same, of the least of them that has a hit
    members: int = 0  # that had a hit, as they count for `CLEAR`; all copies of one count as two
    is_opposite: bool = False  # whether the family's strand is the other one

    @classmethod
    def of_trusted(cls, table: Bytes, partners: Integers, method: Method) -> "Screen":
        """Whoever gives an alignment vouches that it shows the family's diversity."""
        screen = cls(table, partners, flanked=_NEW_ROWS_FLANKED, members=2 * ENOUGH_MEMBERS)
        rows = np.random.default_rng(0).permutation(len(table))[:_TRIED].tolist()
        each = [table[row][table[row] != NO_RESIDUE] for row in rows]
        if 1 < len(table) <= _LEFT_OUT_UP_TO:
            screen.left_out = {codes.tobytes(): row for codes, row in zip(each, rows, strict=True)}
        log_odds = screen.searched(each, method).log_odds.max(axis=1).clip(0)
        screen.usual = float(np.median(log_odds / [len(codes) for codes in each]))
        screen.left_out = {}
        return screen

    def __post_init__(self) -> None:
        self.columns = columns_of(self.table, RNA, self.partners)

    def verdicts(self, each: list[Codes], method: Method) -> list[Verdict]:
        return self.judged(self.searched(each, method), method)

    def searched(self, each: list[Codes], method: Method) -> Searched:
        """A member is searched with a profile of the others."""
        sequences, hits = Sequences.of(each), Hits.empty(len(each))
        shortest = float(np.interp(self.flanked, (0, 1), (SHORTEST_FLANK, 1)))
        flank, fragment = (
            float(np.interp(self.flanked, (0, 1), own)) for own in (_FLANK, _FRAGMENT)
        )
        rows = SEARCH.rows * float(np.interp(len(self.table), *_MORE_ROWS))
        by = SEARCH._replace(rows=rows, flank=flank, fragment=fragment)
        own_rows = np.array([self.left_out.get(codes.tobytes(), -1) for codes in each])
        for own_row in sorted(set(own_rows.tolist())):
            these = np.flatnonzero(own_rows == own_row)
            columns = self.columns if own_row < 0 else self._without(own_row)
            found = search(sequences.some(these), columns, by, method)
            hits.log_odds[these], hits.columns[these] = found.log_odds, found.columns
            hits.spans[these] = _to_family_ends(found, columns, sequences.lengths[these])
        return Searched(each, hits.log_odds, _belonging_parts(each, hits, shortest), hits.columns)

    def judged(self, found: Searched, method: Method) -> list[Verdict]:
        """A row is on the other strand only where its own fits far worse. Raw search hits do come
        on both strands, so among flanks it takes less, as it does if the caller expects both.

        The scores are against the profile, whose strand may be opposite to the family's. Then a
        row that is on the family's strand fits the profile by its reverse complement."""
        best, if_kept = found.log_odds.max(axis=1), found.log_odds[:, int(self.is_opposite)]
        margin = np.maximum(_FITS_BETTER, _BY_A_SHARE * (1 - self.flanked) * if_kept.clip(0))
        is_related = best > np.interp(self.usual, _CLOSE, (UNRELATED, HIT))
        is_reversed = found.is_hit & (best > if_kept + margin)
        if method.strand != "both" and self.flanked <= 0.5:
            is_reversed &= (best > _BEYOND_CHANCE) & (if_kept < HIT + _ECHO * best)
        strands = (is_reversed != self.is_opposite).astype(int)
        spans = found.spans[np.arange(len(strands)), strands]
        # Where members barely have a hit, another may well have none.
        # Where members themselves score little, a low score shows nothing either way; and their
        # profile may hold only the best conserved part, so that a hit's ends show nothing either.
        for row, codes in enumerate(found.each):
            is_related[row] |= self.weakest * min(len(codes), self.length) < _BEYOND_CHANCE + HIT
            if self.would_show(codes):
                continue
            spans[row] = 0, len(codes)
            if best[row] < _BEYOND_CHANCE:
                is_related[row], is_reversed[row] = True, False
        rows = zip(is_reversed.tolist(), is_related.tolist(), *spans.T.tolist(), strict=True)
        return [Verdict(*row) for row in rows]

    def would_show(self, codes: Codes) -> bool:
        """Whether a member with so many known bases would have a clear score."""
        expected = self.usual * min(int(np.count_nonzero(codes != N)), self.length)
        return bool(expected * self.members >= CLEAR / (1 + 3 * self.on_both_sides))

    def _without(self, row: int) -> Columns:
        return columns_of(np.delete(self.table, row, axis=0), RNA, self.partners)

    @cached_property
    def length(self) -> float:
        """That of a usual member."""
        return float(np.median((self.table != NO_RESIDUE).sum(axis=1)))


def _to_family_ends(hits: Hits, columns: Columns, lengths: Integers) -> Integers:
    """Reads that tile a longer RNA stop one after another, so that what lies beyond the last but
    one is no flank. The family ends only where several rows do."""
    depth = (columns.states > 0).sum(axis=1)
    inner = (hits.columns + np.array([_NEAR_END, -_NEAR_END])).clip(0, len(depth) - 1)
    is_end = (depth[inner] >= min(_AGREEING, depth.max())) & (hits.spans[..., 1:] > 0)
    whole = np.stack([0 * lengths, lengths], axis=1)[:, None]
    return np.where(is_end, hits.spans, whole)


def _belonging_parts(each: list[Codes], hits: Hits, shortest: float) -> Integers:
    """All of a sequence, unless it has a hit with enough known bases beyond it to be a flank."""
    parts = np.array([[(0, len(codes))] * 2 for codes in each])
    has_room = parts[..., 1] - (hits.spans[..., 1] - hits.spans[..., 0]) >= shortest
    for row, strand in np.argwhere(has_room & (hits.log_odds > HIT)).tolist():
        is_known, (start, end) = each[row] != N, hits.spans[row, strand]
        least = shortest if end - start <= LONGEST_GENE else _UNTRANSLATED
        if strand:
            start, end = len(is_known) - end, len(is_known) - start
        if is_known[:start].sum() >= least:
            parts[row, strand, 0] = start
        if is_known[end:].sum() >= least:
            parts[row, strand, 1] = end
    return parts


def both_strands(codes: Codes) -> tuple[bytes, bytes]:
    return codes.tobytes(), other_strand(codes).tobytes()
