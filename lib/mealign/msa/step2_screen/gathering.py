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
from mealign.msa.layout import lengths_in, no_partners
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.msa.profile.structure import partners_for
from mealign.msa.progressive.aligner import align_all_pairs
from mealign.msa.step2_screen.corrections import Verdict
from mealign.msa.step2_screen.family_columns import family_columns
from mealign.msa.step2_screen.screen import ENOUGH_MEMBERS, HIT, Screen, Searched
from mealign.msa.step2_screen.spans import SHORTEST_FLANK
from mealign.msa.step2_screen.verdicts import judge, notes_on
from mealign.msa.words import representatives, sample_of

_ROUNDS = 5
_ROUNDS_WHILE_GROWING = 10  # reads that tile an RNA are found a neighbour at a time
# A member is aligned with some residues round its hit. Until the profile ends where the family
# does, that is so many and the hit's length more; after that, few enough for the global models.
_WIDE_MARGIN = 150
_NARROW_MARGIN = 30
_SAMPLE_ROWS = 60  # that the rounds search, at most
_SAMPLE_RESIDUES = 24_000  # likewise, but always `_MEMBERS` rows
_MEMBERS = 16  # that a profile is made from, at most
_MEMBER_RESIDUES = 16_000  # likewise, but always four rows
_READS = 3  # times a usual sequence's length, over which reads are spread
_LONGEST_FOLDED = 200  # a longer sequence shows its family without its base pairs


class _Piece(NamedTuple):
    """A member of the profile, and the part of it that is aligned."""

    row: int
    is_reversed: bool
    start: int
    end: int


def gather_screen(
    sequences: list[Codes], copies: Integers, votes: Floats, method: Method
) -> tuple[Screen, list[Verdict], list[str]]:
    """A screen for the family, its verdicts on these sequences, and a note if it can tell little.
    The family's strand is that of most `votes`."""
    gathering = _Gathering(sequences, copies, method)
    gathering.run_rounds()
    screen = gathering.screen()
    searched = screen.searched(sequences, method)
    is_opposite = _is_opposite(searched, votes)
    if method.strand != "both" and gathering.turn_back(is_opposite):
        screen = gathering.screen()
        searched = screen.searched(sequences, method)
    screen.is_opposite = is_opposite
    _calibrate(screen, searched, copies)
    searched = _with_rotations(searched, screen, method)
    verdicts = judge(searched, screen, method)
    return screen, verdicts, notes_on(searched, screen, verdicts)


def _calibrate(screen: Screen, searched: Searched, copies: Integers) -> None:
    """Tell the screen what its family's members score."""
    is_hit = searched.is_hit
    lengths = np.minimum(np.diff(searched.best_spans)[:, 0], screen.length)
    scores = (searched.best_log_odds / lengths)[is_hit]
    screen.usual_score = _usual_score(scores, copies[is_hit].sum() / copies.sum())
    screen.weakest_score = float(scores.min(initial=np.inf))
    screen.members = min(int(copies[is_hit].clip(max=2).sum()), ENOUGH_MEMBERS)


def _usual_score(scores_of_hits: Floats, share_of_hits: float) -> float:
    """The median, in which a sequence without a hit has 0. Every copy counts in the share, so only
    a minority can be called unrelated; but copies say nothing of how diverse the members are."""
    if share_of_hits <= 0.5:
        return 0.0
    return float(np.quantile(scores_of_hits, 1 - 0.5 / share_of_hits, method="lower"))


def _with_rotations(searched: Searched, screen: Screen, method: Method) -> Searched:
    """Several circles that start elsewhere lengthen the profile, and then fit it whole. So if it is
    longer than any member, they are sought with a member that starts where most do."""
    if screen.profile.position[-1] < lengths_in(screen.table).max() + SHORTEST_FLANK:
        return searched
    is_filled = screen.table != NO_RESIDUE
    by_first_column = np.argsort(is_filled.argmax(axis=1), kind="stable")
    middle = by_first_column[len(by_first_column) // 2]
    member = screen.table[middle, is_filled[middle]]
    again = Screen(member[None], no_partners(len(member))).searched(searched.sequences, method)
    return searched._replace(is_rotated=searched.is_rotated | again.is_rotated)


def _is_opposite(searched: Searched, votes: Floats) -> bool:
    """Whether most hits are on the other strand than the profile's."""
    is_reversed = searched.log_odds[:, 1] > searched.log_odds[:, 0]
    for_other_strand = votes[searched.is_hit & is_reversed].sum()
    for_this_strand = votes[searched.is_hit & ~is_reversed].sum()
    return bool(for_other_strand > for_this_strand)


class _Gathering:
    """The members of the profile, from a sample of the sequences."""

    def __init__(self, sequences: list[Codes], copies: Integers, method: Method) -> None:
        self.as_given = {codes.tobytes() for codes in sequences}
        self.sequences, self.copies = _sample_on_one_strand(sequences, copies)
        self.method = Method(_local_machine(), threads=method.threads, limit=method.limit)
        self.seed = _best_linked(self.sequences, self.copies)
        self.pieces = [_Piece(self.seed, False, 0, len(self.sequences[self.seed]))]
        self._screen: Screen | None = None

    def run_rounds(self) -> None:
        knows_ends = False
        for round_ in range(_ROUNDS_WHILE_GROWING):
            screen = self.screen()
            searched = screen.searched(self.sequences, self.method, is_rough=True)
            if round_ == 0 and _lie_apart(searched, self.seed):
                return
            # A few members may differ at their ends, so those count only once all have gathered.
            has_stalled = searched.is_hit.sum() <= len(self.pieces)
            knows_ends = screen.has_flanks and (knows_ends or has_stalled)
            pieces = _members(searched, self.copies, has_stalled, knows_ends)
            has_grown = len(pieces) > len(self.pieces)
            if pieces == self.pieces or (round_ >= _ROUNDS and not has_grown):
                return
            model: Model = _local_machine()
            if knows_ends:
                is_short = screen.length <= _LONGEST_FOLDED
                model = load_model(FAMILY_MODEL if is_short else DEFAULT_MODEL)
            self.method = self.method._replace(model=model)
            self.pieces = pieces
            self._screen = None

    def screen(self) -> Screen:
        if self._screen is None:
            self._screen = _screen_of(self.pieces, self.sequences, self.copies, self.method)
        return self._screen

    def turn_back(self, is_opposite: bool) -> bool:
        """Members that were taken in without a hit have either strand, and vouch for each other.
        So one that lies against its given strand must be found by those that do not, or else goes
        back to that. Gives whether any did."""
        unproven = [piece for piece in self.pieces if not self._is_as_given(piece, is_opposite)]
        while 0 < len(unproven) < len(self.pieces):
            proven = [piece for piece in self.pieces if piece not in unproven]
            screen = _screen_of(proven, self.sequences, self.copies, self.method)
            parts = [_codes_of(piece, self.sequences) for piece in unproven]
            is_found = screen.searched(parts, self.method).log_odds[:, 0] > HIT
            if not is_found.any():
                for k, piece in enumerate(self.pieces):
                    if piece in unproven:
                        self.pieces[k] = piece._replace(is_reversed=not piece.is_reversed)
                self._screen = None
                return True
            unproven = list(compress(unproven, ~is_found))
        return False

    def _is_as_given(self, piece: _Piece, is_opposite: bool) -> bool:
        strands = _both_strands(self.sequences[piece.row])
        return strands[piece.is_reversed != is_opposite] in self.as_given


def _lie_apart(searched: Searched, seed: int) -> bool:
    """Whether most sequences are reads from different parts of the seed. It then is the profile,
    since a few of them would take all else of it for flanks."""
    rows = np.setdiff1d(np.flatnonzero(searched.is_hit), seed)
    if 2 * len(rows) < len(searched.sequences):
        return False
    columns = searched.columns[rows, searched.log_odds[rows].argmax(axis=1)]
    usual_length = np.median([len(searched.sequences[row]) for row in rows])
    return bool(np.ptp(columns) > _READS * usual_length)


@cache
def _local_machine() -> Machine:
    """Under it flanks cost nothing, and so are not forced together."""
    return Homology().machine()


def _both_strands(codes: Codes) -> tuple[bytes, bytes]:
    return codes.tobytes(), other_strand(codes).tobytes()


def _sample_on_one_strand(sequences: list[Codes], copies: Integers) -> tuple[list[Codes], Integers]:
    """It always has the best linked one, which may be the only genome among its reads."""
    counts = dict[bytes, int]()
    for codes, count in zip(sequences, copies.tolist(), strict=True):
        key = min(_both_strands(codes))
        counts[key] = counts.get(key, 0) + count
    keys = sorted(counts)
    distinct = [np.frombuffer(bytearray(key), np.uint8) for key in keys]
    distinct_copies = np.array([counts[key] for key in keys])

    most = int(np.clip(_SAMPLE_RESIDUES // max(map(len, keys)), _MEMBERS, _SAMPLE_ROWS))
    rows, stands_for = sample_of(distinct_copies, most)
    if len(rows) < len(distinct):
        centre = _best_linked(distinct, distinct_copies)
        if centre not in rows:
            rows = np.append(rows, centre)
            stands_for = np.append(stands_for, 1)
    return [distinct[row] for row in rows.tolist()], stands_for


def _best_linked(sequences: list[Codes], copies: Integers) -> int:
    """The one that shares the most words with the others, on either strand."""
    strands = [*sequences, *map(other_strand, sequences)]
    (best,) = representatives(strands, np.tile(copies, 2), letters=4, count=1)
    return int(best) % len(sequences)


def _members(
    searched: Searched, copies: Integers, has_stalled: bool, knows_ends: bool
) -> list[_Piece]:
    """Of those that were found. Once a round `has_stalled`, the better half is taken in any case,
    so that a distant family can gather."""
    sequences = searched.sequences
    is_taken = searched.is_hit
    if has_stalled:
        order = np.argsort(-searched.best_log_odds, kind="stable")
        copies_ahead = copies[order].cumsum() - copies[order]
        is_taken[order[copies_ahead <= copies.sum() / 2]] = True

    spans = searched.best_spans
    pieces = []
    for row in np.flatnonzero(is_taken).tolist():
        start, end = spans[row].tolist()
        margin = _NARROW_MARGIN if knows_ends else _WIDE_MARGIN + end - start
        piece = _Piece(
            row=row,
            is_reversed=bool(searched.log_odds[row].argmax()),
            start=max(start - margin, 0),
            end=min(end + margin, len(sequences[row])),
        )
        pieces.append(piece)

    parts = [_codes_of(piece, sequences) for piece in pieces]
    most = int(np.clip(_MEMBER_RESIDUES // max(map(len, parts)), 4, _MEMBERS))
    if len(pieces) <= most:
        return pieces
    chosen = representatives(parts, copies[is_taken], letters=4, count=most)
    return [pieces[k] for k in np.sort(chosen).tolist()]


def _codes_of(piece: _Piece, sequences: list[Codes]) -> Codes:
    codes = sequences[piece.row][piece.start : piece.end]
    return other_strand(codes) if piece.is_reversed else codes


def _screen_of(
    pieces: list[_Piece], sequences: list[Codes], copies: Integers, method: Method
) -> Screen:
    parts = [_codes_of(piece, sequences) for piece in pieces]
    aligned = align_all_pairs(Sequences.of(parts), method)
    is_cut = [(piece.start > 0, piece.end < len(sequences[piece.row])) for piece in pieces]
    extent = family_columns(aligned, np.array(is_cut))
    with_flanks = aligned.table()
    before = lengths_in(with_flanks[:, : extent.start])
    after = lengths_in(with_flanks[:, extent.stop :])
    is_inside = lengths_in(with_flanks[:, extent]) > 0
    table = with_flanks[is_inside, extent]
    rows = np.array([piece.row for piece in pieces])[is_inside]

    partners = no_partners(table.shape[1])
    left_out = dict[bytes, int]()
    if len(table) > 1:
        if np.median(lengths_in(table)) <= _LONGEST_FOLDED:
            partners = partners_for(table, method)
        for table_row in np.flatnonzero(copies[rows] == 1).tolist():  # or a copy vouches for it
            left_out |= dict.fromkeys(_both_strands(sequences[rows[table_row]]), table_row)
    return Screen(
        table=table,
        partners=partners,
        left_out=left_out,
        flanked=float(np.mean(before + after >= SHORTEST_FLANK)),
        flanked_on_both_sides=float(np.mean(np.minimum(before, after) >= SHORTEST_FLANK / 2)),
    )
