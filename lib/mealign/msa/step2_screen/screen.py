"""A profile of some of a family's members, and each sequence's hit on either strand of it. `msa`
and `add` differ only in the alignment that the profile is made from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes, other_strand
from mealign.arrays import Bytes, Floats, Integers, Sequences, Truths
from mealign.model.rates import LONG_GAP
from mealign.msa.layout import lengths_in, sequences_in
from mealign.msa.method import Method
from mealign.msa.profile.columns import FamilyProfile, profile_of
from mealign.msa.profile.weights import Constants, LongerGaps
from mealign.msa.step2_screen.search import Hits, search
from mealign.msa.step2_screen.spans import SHORTEST_FLANK, Extents, belonging_parts, overhangs

# `tools/choose_family.py` chose these, but for the gaps' lengths, which must also allow a genome's
# long ones. Their powers are 1, so that sums over paths are odds.
SEARCH = Constants(
    effective_rows=2.8,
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
    longer_gaps=LongerGaps(long=LONG_GAP),
)
HIT = (
    4.0  # nats; chance reaches it on one strand in fifty at most, and in simulation far less often
)
BEYOND_CHANCE = 2 * HIT  # even for a row that was aligned with the profile's own
CLOSE_SCORE = 0.7  # nats a residue, which a close member has
ENOUGH_MEMBERS = 12  # to show how diverse a family is
_TRIED = 9  # rows of a trusted alignment, whose scores tell what is usual
_LEFT_OUT_UP_TO = 60  # rows; among more, a tried row's own makes no difference
_NEW_ROWS_FLANKED = 0.1  # a prior, since no row that is added may depend on the others
_NO_ROW = -1


class Searched(NamedTuple):
    """Some sequences' hits. The second axis is the strand, as in `Hits`."""

    sequences: list[Codes]
    log_odds: Floats
    spans: Integers  # (rows, 2, 2): the part that belongs by that strand's hit, as it was given
    columns: Integers  # (rows, 2, 2): as in `Hits`
    is_rotated: Truths  # for each row

    @property
    def best_log_odds(self) -> Floats:
        return self.log_odds.max(axis=1)

    @property
    def is_hit(self) -> Truths:
        return self.best_log_odds > HIT

    @property
    def best_spans(self) -> Integers:
        """(rows, 2): on the better strand."""
        return self.spans[np.arange(len(self.sequences)), self.log_odds.argmax(axis=1)]


@dataclass
class Screen:
    table: Bytes  # the members' alignment, as in `profile_of`
    partners: Integers
    left_out: dict[bytes, int] = field(default_factory=dict)  # a sequence's own row of the table
    flanked: float = 0.0  # the share of the members that have flanks
    flanked_on_both_sides: float = 0.0  # as search hits are; one side alone may be a variable end
    usual_score: float = 0.0  # a member's log odds for each residue
    weakest_score: float = np.inf  # the same, of the least of them that has a hit
    members: int = 0  # that had a hit, up to `ENOUGH_MEMBERS`; all copies of one count as two
    is_opposite: bool = False  # whether the family's strand is the other one

    @classmethod
    def of_trusted(cls, table: Bytes, partners: Integers, method: Method) -> "Screen":
        """Whoever gives an alignment vouches that it shows the family's diversity."""
        screen = cls(table, partners, flanked=_NEW_ROWS_FLANKED, members=2 * ENOUGH_MEMBERS)
        rows = np.random.default_rng(0).permutation(len(table))[:_TRIED].tolist()
        tried = sequences_in(table[rows])
        if 1 < len(table) <= _LEFT_OUT_UP_TO:
            screen.left_out = {codes.tobytes(): row for codes, row in zip(tried, rows, strict=True)}
        log_odds = screen.searched(tried, method).best_log_odds.clip(0)
        screen.usual_score = float(np.median(log_odds / [len(codes) for codes in tried]))
        screen.left_out = {}
        return screen

    def __post_init__(self) -> None:
        self.profile = profile_of(self.table, RNA, self.partners)

    @cached_property
    def length(self) -> float:
        """That of a usual member."""
        return float(np.median(lengths_in(self.table)))

    @property
    def has_flanks(self) -> bool:
        """Whether most members have, as raw search hits do."""
        return self.flanked > 0.5

    def searched(self, sequences: list[Codes], method: Method, is_rough: bool = False) -> Searched:
        """A member is searched with a profile of the others. If it `is_rough`, as while members
        gather, a part is only its hit."""
        left_out = np.array([self.left_out.get(codes.tobytes(), _NO_ROW) for codes in sequences])
        hits, extents = self._hits(sequences, left_out, method)
        spans = extents.spans
        is_rotated = np.zeros(len(sequences), bool)
        if not is_rough:
            is_rotated = self._are_rotated(sequences, left_out, hits, extents, method)
            if not self.has_flanks:
                spans = _to_family_ends(sequences, hits, extents)
        shortest_flank = self._by_flanks(if_none=SHORTEST_FLANK, if_all=1)
        may_be_cut = (hits.log_odds > HIT) & ~is_rotated[:, None]
        parts = belonging_parts(sequences, spans, may_be_cut, shortest_flank)
        return Searched(sequences, hits.log_odds, parts, hits.columns, is_rotated)

    def _by_flanks(self, if_none: float, if_all: float) -> float:
        """A value between these, by the share of the members that have flanks."""
        return float(np.interp(self.flanked, (0, 1), (if_none, if_all)))

    def _hits(
        self, sequences: list[Codes], left_out: Integers, method: Method
    ) -> tuple[Hits, Extents]:
        constants = SEARCH._replace(
            effective_rows=_effective_rows(len(self.table)),
            flank=self._by_flanks(if_none=1e-4, if_all=0.05),
            fragment=self._by_flanks(if_none=0.002, if_all=0.05),
        )
        packed = Sequences.of(sequences)
        hits = Hits.empty(len(sequences))
        extents = Extents(np.zeros_like(hits.spans), np.zeros(hits.spans.shape))
        for table_row in np.unique(left_out).tolist():
            rows = np.flatnonzero(left_out == table_row)
            profile = self._profile_without(table_row)
            their_hits = search(packed.select(rows), profile, constants, method)
            their_extents = Extents.of(their_hits, profile, packed.lengths[rows])
            hits.log_odds[rows] = their_hits.log_odds
            hits.columns[rows] = their_hits.columns
            extents.spans[rows] = their_extents.spans
            extents.missing[rows] = their_extents.missing
        return hits, extents

    def _profile_without(self, row: int) -> FamilyProfile:
        if row == _NO_ROW:
            return self.profile
        return profile_of(np.delete(self.table, row, axis=0), RNA, self.partners)

    def _are_rotated(
        self,
        sequences: list[Codes],
        left_out: Integers,
        hits: Hits,
        extents: Extents,
        method: Method,
    ) -> Truths:
        """Whether what overhangs a row's hit has a hit of its own, on the same strand."""
        is_rotated = np.zeros(len(sequences), bool)
        pieces = []
        owners = []
        for row in np.flatnonzero(hits.log_odds.max(axis=1) > BEYOND_CHANCE).tolist():
            strand = int(hits.log_odds[row].argmax())
            first, last = hits.columns[row, strand]
            is_rotated[row] = last < first  # both pieces are within the hit
            span = extents.spans[row, strand]
            if span[1] - span[0] < len(sequences[row]):
                codes = other_strand(sequences[row]) if strand else sequences[row]
                for piece in overhangs(codes, span, extents.missing[row, strand]):
                    pieces.append(piece)
                    owners.append(row)
        if pieces:
            piece_hits, _ = self._hits(pieces, left_out[owners], method)
            has_hit = piece_hits.log_odds[:, 0] > BEYOND_CHANCE
            is_rotated[np.array(owners)[has_hit]] = True
        return is_rotated


def _effective_rows(rows: int) -> float:
    """`SEARCH` was chosen with four rows. From five to ten they come to count twice as much, so
    that a hit's ends are sharper."""
    return SEARCH.effective_rows * float(np.interp(rows, (5, 10), (1, 2)))


def _to_family_ends(sequences: list[Codes], hits: Hits, extents: Extents) -> Integers:
    """The spans. A distant member's hit often stops short, and so gets what it is missing."""
    spans = extents.spans.copy()
    is_distant = hits.log_odds < CLOSE_SCORE * np.diff(spans)[..., 0]
    spans[is_distant] += (extents.missing[is_distant] * (-1, 1)).astype(int)
    lengths = np.array([len(codes) for codes in sequences])
    return spans.clip(0, lengths[:, None, None])
