"""What a search of the family's profile says of a sequence: its strand, its span, and whether it
belongs. `msa` and `add` differ only in the alignment that the profile is made from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, RNA, Codes, N, other_strand
from mealign.arrays import Bytes, Floats, Integers, Sequences, Truths
from mealign.model.rates import LONG_GAP
from mealign.msa.corrections import Verdict
from mealign.msa.method import Method
from mealign.msa.profile.columns import Columns, columns_of
from mealign.msa.profile.weights import Constants, Lengths
from mealign.msa.screen.search import Hits, search
from mealign.msa.screen.spans import SHORTEST_FLANK, Extents, belonging_parts, overhangs

# `tools/choose_family.py` chose these, but for the gaps' lengths, which must also allow a genome's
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
CLEAR = 200.0
ENOUGH_MEMBERS = 12
_TRIED = 9
_LEFT_OUT_UP_TO = 60  # rows of a trusted alignment; among more, one makes no difference
_FLANK = 1e-4, 0.05  # the weight of a flank, where no member has one and where all have
_NEW_ROWS_FLANKED = 0.1  # a prior, since no row that is added may depend on the others
_FRAGMENT = 0.002, 0.05  # likewise, of a hit that ends before the family does
# A hairpin is much like its reverse complement, so the given strand keeps the benefit of the doubt;
# but less so among flanks, since raw search hits do come on both strands.
_FITS_BETTER = 5.0
_BY_A_SHARE = 0.35
# Of the other strand's score, that a row may have on its own and still be plainly reversed. Rfam's
# hairpins have a third or more.
_ECHO = 0.28


class Searched(NamedTuple):
    """Some sequences' hits. The second axis is the strand, as in `Hits`."""

    each: list[Codes]
    log_odds: Floats
    spans: Integers  # (rows, 2, 2): the part that belongs by that strand's hit, as it was given
    columns: Integers  # (rows, 2, 2): as in `Hits`
    is_rotated: Truths  # for each row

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

    def searched(self, each: list[Codes], method: Method, is_rough: bool = False) -> Searched:
        """A member is searched with a profile of the others. If it `is_rough`, as while members
        gather, a part is only its hit."""
        own_rows = np.array([self.left_out.get(codes.tobytes(), -1) for codes in each])
        hits, (spans, missing) = self._hits(each, own_rows, method)
        is_rotated = np.zeros(len(each), bool)
        if not is_rough:
            is_rotated = self._are_rotated(each, own_rows, hits, Extents(spans, missing), method)
            if not self.has_flanks:
                # A distant member's hit often stops short of the family's end.
                is_distant = hits.log_odds < _CLOSE[1] * np.diff(spans)[..., 0]
                spans[is_distant] += (missing[is_distant] * (-1, 1)).astype(int)
                spans = spans.clip(0, np.array([len(codes) for codes in each])[:, None, None])
        least = float(np.interp(self.flanked, (0, 1), (SHORTEST_FLANK, 1)))
        may_be_cut = (hits.log_odds > HIT) & ~is_rotated[:, None]
        parts = belonging_parts(each, spans, may_be_cut, least)
        return Searched(each, hits.log_odds, parts, hits.columns, is_rotated)

    def _hits(self, each: list[Codes], own_rows: Integers, method: Method) -> tuple[Hits, Extents]:
        flank = float(np.interp(self.flanked, (0, 1), _FLANK))
        fragment = float(np.interp(self.flanked, (0, 1), _FRAGMENT))
        rows = SEARCH.rows * float(np.interp(len(self.table), *_MORE_ROWS))
        by = SEARCH._replace(rows=rows, flank=flank, fragment=fragment)
        sequences = Sequences.of(each)
        hits = Hits.empty(len(each))
        extents = Extents(np.zeros_like(hits.spans), np.zeros(hits.spans.shape))
        for own_row in np.unique(own_rows).tolist():
            these = np.flatnonzero(own_rows == own_row)
            columns = self.columns if own_row < 0 else self._without(own_row)
            found = search(sequences.select(these), columns, by, method)
            hits.log_odds[these] = found.log_odds
            hits.columns[these] = found.columns
            own = Extents.of(found, columns, sequences.lengths[these])
            extents.spans[these], extents.missing[these] = own
        return hits, extents

    def _are_rotated(
        self, each: list[Codes], own_rows: Integers, hits: Hits, extents: Extents, method: Method
    ) -> Truths:
        """Whether what overhangs a row's hit has a hit of its own, on the same strand."""
        is_rotated = np.zeros(len(each), bool)
        rows = []
        pieces = []
        for row in np.flatnonzero(hits.log_odds.max(axis=1) > _BEYOND_CHANCE).tolist():
            strand = int(hits.log_odds[row].argmax())
            first, last = hits.columns[row, strand]
            is_rotated[row] = last < first  # both pieces are within the hit
            span = extents.spans[row, strand]
            if span[1] - span[0] < len(each[row]):
                codes = other_strand(each[row]) if strand else each[row]
                found = overhangs(codes, span, extents.missing[row, strand])
                rows += [row] * len(found)
                pieces += found
        if pieces:
            log_odds = self._hits(pieces, own_rows[rows], method)[0].log_odds[:, 0]
            is_rotated[np.array(rows)[log_odds > _BEYOND_CHANCE]] = True
        return is_rotated

    @property
    def has_flanks(self) -> bool:
        """Whether most members have, as raw search hits do."""
        return self.flanked > 0.5

    def judged(self, found: Searched, method: Method) -> list[Verdict]:
        """A row is on the other strand only where its own fits far worse. Raw search hits do come
        on both strands, so among flanks it takes less, as it does if the caller expects both.

        The scores are against the profile, whose strand may be opposite to the family's. Then a
        row that is on the family's strand fits the profile by its reverse complement."""
        best = found.log_odds.max(axis=1)
        if_kept = found.log_odds[:, int(self.is_opposite)]
        margin = np.maximum(_FITS_BETTER, _BY_A_SHARE * (1 - self.flanked) * if_kept.clip(0))
        is_related = best > np.interp(self.usual, _CLOSE, (UNRELATED, HIT))
        is_reversed = found.is_hit & (best > if_kept + margin)
        if method.strand != "both" and not self.has_flanks:
            is_reversed &= (best > _BEYOND_CHANCE) & (if_kept < HIT + _ECHO * best)
        strands = (is_reversed != self.is_opposite).astype(int)
        spans = found.spans[np.arange(len(strands)), strands]
        for row, codes in enumerate(found.each):
            # Where a member barely has a hit, another may well have none.
            as_weakest = self.weakest * min(len(codes), self.length)
            is_related[row] |= as_weakest < 2 * _BEYOND_CHANCE
            if self.would_show(codes):
                continue
            # Members score little, so a low score shows nothing. Nor do a hit's ends, since their
            # profile may hold only the best conserved part.
            spans[row] = 0, len(codes)
            if best[row] < _BEYOND_CHANCE:
                is_related[row] = True
                is_reversed[row] = False
        fields = is_reversed, is_related, *spans.T, found.is_rotated
        return [Verdict(*row) for row in zip(*(own.tolist() for own in fields), strict=True)]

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


def both_strands(codes: Codes) -> tuple[bytes, bytes]:
    return codes.tobytes(), other_strand(codes).tobytes()
