"""The profile of a family that has no alignment yet, by searching and building again.

It starts from the one sequence that shares the most words with the others. Each round aligns some
of those that it found, and searches all with their profile. The rounds see each sequence on one
fixed strand, so the strand on which it was given can change nothing but its verdict's strand.
"""

from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from mealign.alphabet import NO_RESIDUE, Codes, other_strand
from mealign.arrays import Floats, Integers, Sequences
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.model.homology import Homology
from mealign.model.kinds import Model
from mealign.model.machine import Machine
from mealign.msa.backbone.progressive import align_all_pairs
from mealign.msa.corrections import Verdict
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.msa.profile.structure import partners_for
from mealign.msa.screen.extent import family_columns
from mealign.msa.screen.spans import SHORTEST_FLANK
from mealign.msa.screen.verdicts import (
    ENOUGH_MEMBERS,
    HIT,
    UNRELATED,
    Screen,
    Searched,
    both_strands,
)
from mealign.msa.words import representatives, sample_of

_ROUNDS = 5
_WHILE_GROWING = 10  # reads that tile an RNA are found a neighbour at a time
# A member is aligned with some residues round its hit. Until the profile ends where the family
# does, that is so many and the hit's length more; after that, few enough for the global models.
_WIDE = 150
_NARROW = 30
_SAMPLE = 60
_SAMPLE_RESIDUES = 24_000  # that the rounds search, at most; but `_MEMBERS` always
_MEMBERS = 16
_RESIDUES = 16_000  # that a profile is made from, at most; but four sequences always
_READS = 3  # times a usual sequence's length, over which reads are spread
_LONGEST_FOLDED = 200  # a longer sequence shows its family without its base pairs


class _Piece(NamedTuple):
    """A member of the profile, and the part of it that is aligned."""

    row: int
    is_reversed: bool
    start: int
    end: int


def screened(
    each: list[Codes], copies: Integers, votes: Floats, method: Method
) -> tuple[Screen, list[Verdict], list[str]]:
    """A screen for the family, its verdicts on these sequences, and a note if it can tell little.
    The family's strand is that of most `votes`."""
    gathering = _Gathering(each, copies, method)
    screen = gathering.screen()
    found = screen.searched(each, method)
    is_opposite = _is_opposite(found, votes)
    if method.strand != "both" and gathering.turn_back(is_opposite):
        screen = gathering.screen()
        found = screen.searched(each, method)
    screen.is_opposite = is_opposite
    best = found.log_odds.max(axis=1)
    is_hit = found.is_hit
    lengths = np.minimum(np.diff(found.best_spans)[:, 0], screen.length)
    screen.usual = _usual_score((best / lengths)[is_hit], copies[is_hit].sum() / copies.sum())
    screen.weakest = float((best / lengths)[is_hit].min(initial=np.inf))
    screen.members = min(int(copies[is_hit].clip(max=2).sum()), ENOUGH_MEMBERS)

    found = _with_rotations(found, screen, method)
    notes = []
    verdicts = screen.judged(found, method)
    could_be_tested = np.array([len(codes) >= SHORTEST_FLANK for codes in each])
    is_unsettled = could_be_tested & (best <= UNRELATED) & [own.is_related for own in verdicts]
    is_unsettled |= (found.best_spans != [(own.start, own.end) for own in verdicts]).any(axis=1)
    if is_unsettled.any() and not screen.usual:
        notes = ["Most of these sequences show no relation to the rest; the alignment assumes one."]
    elif is_unsettled.any():
        notes = [
            "Some of these sequences share too few bases with the rest to tell whether they are "
            "related, on which strand, and how far. They are kept as given. Adding them to a "
            "trusted alignment of the family may tell."
        ]
    return screen, verdicts, notes


def _with_rotations(found: Searched, screen: Screen, method: Method) -> Searched:
    """Several circles that start elsewhere lengthen the profile, and then fit it whole. So if it is
    longer than any member, they are sought with a member that starts where most do."""
    is_filled = screen.table != NO_RESIDUE
    if screen.columns.position[-1] < is_filled.sum(axis=1).max() + SHORTEST_FLANK:
        return found
    middle = np.argsort(is_filled.argmax(axis=1), kind="stable")[len(is_filled) // 2]
    table = screen.table[middle, is_filled[middle]][None]
    by_one = Screen(table, np.full(table.shape[1], -1)).searched(found.each, method)
    return found._replace(is_rotated=found.is_rotated | by_one.is_rotated)


def _is_opposite(found: Searched, votes: Floats) -> bool:
    """Whether most hits are on the other strand than the profile's."""
    on_other = found.log_odds[:, 1] > found.log_odds[:, 0]
    return bool(votes[found.is_hit & on_other].sum() > votes[found.is_hit & ~on_other].sum())


def _usual_score(of_hits: Floats, share_of_hits: float) -> float:
    """The median, in which a sequence without a hit has 0. Every copy counts in the share, so only
    a minority can be called unrelated; but copies say nothing of how diverse the members are."""
    if share_of_hits <= 0.5:
        return 0.0
    return float(np.quantile(of_hits, 1 - 0.5 / share_of_hits, method="lower"))


class _Gathering:
    """The members of the profile, from a sample of the sequences."""

    def __init__(self, given: list[Codes], copies: Integers, method: Method) -> None:
        self.as_given = {codes.tobytes() for codes in given}
        self.each, self.copies = _sample_on_one_strand(given, copies)
        self.method = Method(_local_machine(), threads=method.threads, limit=method.limit)
        seed = _best_linked(self.each, self.copies)
        self.pieces = [_Piece(seed, False, 0, len(self.each[seed]))]
        self._screen: Screen | None = None
        knows_ends = False
        for round_ in range(_WHILE_GROWING):
            screen = self.screen()
            before = len(self.pieces)
            found = screen.searched(self.each, self.method, is_rough=True)
            if round_ == 0 and _lie_apart(found, seed):
                break
            # A few members may differ at their ends, so those are believed once all have gathered.
            knows_ends = screen.has_flanks and (knows_ends or found.is_hit.sum() <= before)
            members = _members(found, self.copies, before, knows_ends)
            if members == self.pieces or (round_ >= _ROUNDS and len(members) <= before):
                break
            model: Model = _local_machine()
            if knows_ends:
                is_short = screen.length <= _LONGEST_FOLDED
                model = load_model(FAMILY_MODEL if is_short else DEFAULT_MODEL)
            self.method = self.method._replace(model=model)
            self.pieces = members
            self._screen = None

    def screen(self) -> Screen:
        if self._screen is None:
            self._screen = _screen_of(self.pieces, self.each, self.copies, self.method)
        return self._screen

    def turn_back(self, is_opposite: bool) -> bool:
        """Members that were taken in without a hit have either strand, and vouch for each other.
        So one that lies against its given strand must be found by those that do not, or else goes
        back to that. Gives whether any did."""
        against = [piece for piece in self.pieces if not self._is_as_given(piece, is_opposite)]
        while 0 < len(against) < len(self.pieces):
            sure = [piece for piece in self.pieces if piece not in against]
            screen = _screen_of(sure, self.each, self.copies, self.method)
            found = screen.searched([_codes_of(own, self.each) for own in against], self.method)
            is_found = found.log_odds[:, 0] > HIT
            if not is_found.any():
                self.pieces = [
                    piece._replace(is_reversed=piece.is_reversed != (piece in against))
                    for piece in self.pieces
                ]
                self._screen = None
                return True
            against = list(compress(against, ~is_found))
        return False

    def _is_as_given(self, piece: _Piece, is_opposite: bool) -> bool:
        strands = both_strands(self.each[piece.row])
        return strands[piece.is_reversed != is_opposite] in self.as_given


def _lie_apart(found: Searched, seed: int) -> bool:
    """Whether most sequences are reads from different parts of the seed. It then is the profile,
    since a few of them would take all else of it for flanks."""
    rows = np.setdiff1d(np.flatnonzero(found.is_hit), seed)
    if 2 * len(rows) < len(found.each):
        return False
    columns = found.columns[rows, found.log_odds[rows].argmax(axis=1)]
    return bool(np.ptp(columns) > _READS * np.median([len(found.each[row]) for row in rows]))


@cache
def _local_machine() -> Machine:
    """Under it flanks cost nothing, and so are not forced together."""
    return Homology().machine()


def _sample_on_one_strand(each: list[Codes], copies: Integers) -> tuple[list[Codes], Integers]:
    """It always has the best linked one, which may be the only genome among its reads."""
    counts = dict[bytes, int]()
    for codes, count in zip(each, copies.tolist(), strict=True):
        key = min(both_strands(codes))
        counts[key] = counts.get(key, 0) + count
    keys = sorted(counts)
    most = int(np.clip(_SAMPLE_RESIDUES // max(map(len, keys)), _MEMBERS, _SAMPLE))
    each = [np.frombuffer(bytearray(key), np.uint8) for key in keys]
    every_count = np.array([counts[key] for key in keys])
    rows, copies = sample_of(every_count, most)
    if len(rows) < len(each) and (centre := _best_linked(each, every_count)) not in rows:
        rows = np.append(rows, centre)
        copies = np.append(copies, 1)
    return [each[row] for row in rows.tolist()], copies


def _best_linked(each: list[Codes], copies: Integers) -> int:
    both = [*each, *map(other_strand, each)]
    return int(representatives(both, np.tile(copies, 2), 4, 1)[0]) % len(each)


def _members(found: Searched, copies: Integers, before: int, knows_ends: bool) -> list[_Piece]:
    """Of those that were found. Once those are no more than `before`, the better half is taken in
    any case, so that a distant family can gather."""
    each = found.each
    best = found.log_odds.max(axis=1)
    order = np.argsort(-best, kind="stable")
    is_in_better_half = copies[order].cumsum() - copies[order] <= copies.sum() / 2
    is_in_better_half &= found.is_hit.sum() <= before
    pieces = []
    spans = found.best_spans
    for row in np.sort(order[is_in_better_half | found.is_hit[order]]).tolist():
        start, end = spans[row].tolist()
        margin = _NARROW if knows_ends else _WIDE + end - start
        start = max(start - margin, 0)
        end = min(end + margin, len(each[row]))
        pieces.append(_Piece(row, bool(found.log_odds[row].argmax()), start, end))
    parts = [_codes_of(piece, each) for piece in pieces]
    most = int(np.clip(_RESIDUES // max(map(len, parts)), 4, _MEMBERS))
    if len(pieces) <= most:
        return pieces
    chosen = representatives(parts, copies[[piece.row for piece in pieces]], 4, most)
    return [pieces[k] for k in np.sort(chosen).tolist()]


def _codes_of(piece: _Piece, each: list[Codes]) -> Codes:
    codes = each[piece.row][piece.start : piece.end]
    return other_strand(codes) if piece.is_reversed else codes


def _screen_of(pieces: list[_Piece], each: list[Codes], copies: Integers, method: Method) -> Screen:
    parts = [_codes_of(piece, each) for piece in pieces]
    aligned = align_all_pairs(Sequences.of(parts), method)
    is_cut = np.array([(piece.start > 0, piece.end < len(each[piece.row])) for piece in pieces])
    whole = aligned.table()
    own = family_columns(aligned, is_cut)
    before, after = (
        (part != NO_RESIDUE).sum(axis=1) for part in (whole[:, : own.start], whole[:, own.stop :])
    )
    table = whole[:, own]
    flanked = float(np.mean(before + after >= SHORTEST_FLANK))
    on_both_sides = float(np.mean(np.minimum(before, after) >= SHORTEST_FLANK / 2))
    is_inside = (table != NO_RESIDUE).any(axis=1)
    table = table[is_inside]
    rows = np.array([piece.row for piece in pieces])[is_inside]
    partners = np.full(table.shape[1], -1)
    left_out = dict[bytes, int]()
    if len(table) > 1:
        if np.median((table != NO_RESIDUE).sum(axis=1)) <= _LONGEST_FOLDED:
            partners = partners_for(table, method)
        for place in np.flatnonzero(copies[rows] == 1).tolist():  # or a copy vouches for it
            left_out |= dict.fromkeys(both_strands(each[rows[place]]), place)
    return Screen(table, partners, left_out, flanked, on_both_sides)
