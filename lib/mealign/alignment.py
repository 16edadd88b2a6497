"""A pairwise alignment: two sequences, and which of them each column consumes."""

import copy
import html
from collections.abc import Callable
from enum import IntEnum
from itertools import groupby, zip_longest
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import canonical, is_residue, residues_of, tidy_row
from mealign.errors import MealignError


class Move(IntEnum):
    """What a column, or a state, consumes. Bit 0 is x and bit 1 is y."""

    X = 1
    Y = 2
    MATCH = 3


_X = bytes([Move.X])
_Y = bytes([Move.Y])
_IS_MATCH = bytes(move == Move.MATCH for move in range(256))

# Posteriors of the aligned pairs as float32 bytes, or a function that finds them on first use.
Confidence = bytes | Callable[["Alignment"], NDArray[np.floating]] | None


class _Shade(NamedTuple):
    bound: float  # a confidence gets the first shade whose bound is above it
    ansi: str
    css: str


# The colours are from Okabe and Ito's palette.
SHADES = (
    _Shade(0.5, "31", "#d55e00"),
    _Shade(0.85, "33", "#e69f00"),
    _Shade(np.inf, "34", "#0072b2"),
)


class Route(Protocol):
    """What the model behind a Viterbi alignment can say about its path; see `model.paths`."""

    def states(self, alignment: "Alignment") -> tuple[str, ...]: ...

    def marks(self, alignment: "Alignment") -> list[str]: ...


class Alignment:
    """Two sequences with their columns.

    `moves` holds a `Move` for each column. `score` is the decoder's objective. `strand` is "-"
    where `y` is the reverse complement of the sequence that was given.

    >>> a = Alignment.from_rows("GGAC-U", "GG-CAU")
    >>> a.pairs.tolist(), a.cigar
    ([[0, 0], [1, 1], [3, 2], [4, 4]], '2M1D1M1I1M')
    """

    __slots__ = ("_confidence", "_route", "moves", "names", "score", "strand", "x", "y")

    def __init__(
        self,
        x: str,
        y: str,
        moves: bytes,
        score: float = float("nan"),
        confidence: Confidence = None,
        names: tuple[str, str] = ("x", "y"),
        route: Route | None = None,
    ) -> None:
        self.x = x
        self.y = y
        self.moves = moves
        self.score = score
        self._confidence = confidence
        self.names = names
        self._route = route
        self.strand = "+"

    @classmethod
    def from_rows(cls, row_x: str, row_y: str, names: tuple[str, str] = ("x", "y")) -> "Alignment":
        """Read two gapped rows. Columns that are gaps in both are removed."""
        row_x = tidy_row(row_x)
        row_y = tidy_row(row_y)
        if len(row_x) != len(row_y):
            raise MealignError(f"the rows have {len(row_x)} and {len(row_y)} columns")
        moves = (is_residue(row_x) + 2 * is_residue(row_y)).astype(np.uint8)
        return cls(residues_of(row_x), residues_of(row_y), moves[moves > 0].tobytes(), names=names)

    def with_moves(self, moves: bytes, confidence: Confidence = None) -> "Alignment":
        """The same sequences in other columns. Without a `confidence`, a pair that is new has 0."""
        moved = copy.copy(self)
        moved.moves = moves
        moved._route = None
        if confidence is not None:
            moved._confidence = confidence
        elif isinstance(self._confidence, bytes):
            old_i, old_j = self.pairs.T
            old_partner = np.full(len(self.x), -1)
            old_partner[old_i] = old_j
            old_confidence = np.zeros(len(self.x), np.float32)
            old_confidence[old_i] = self.confidence

            i, j = moved.pairs.T
            is_kept = old_partner[i] == j
            moved._confidence = (old_confidence[i] * is_kept).tobytes()
        return moved

    @property
    def columns(self) -> NDArray[np.int64]:
        """(columns, 2): the position in x and in y of each column, from 0, or -1 for a gap."""
        moves = np.frombuffer(self.moves, np.uint8)
        consumed = (moves[:, None] & np.array([Move.X, Move.Y])) > 0
        return np.where(consumed, consumed.cumsum(axis=0) - 1, -1)

    @property
    def pairs(self) -> NDArray[np.int64]:
        """(k, 2): the aligned positions, from 0."""
        # Without the columns of y alone there is one move for each residue of x, and vice versa.
        x_is_aligned = np.frombuffer(self.moves.translate(_IS_MATCH, _Y), bool)
        y_is_aligned = np.frombuffer(self.moves.translate(_IS_MATCH, _X), bool)
        return np.array([x_is_aligned.nonzero()[0], y_is_aligned.nonzero()[0]]).T.copy()

    @property
    def rows(self) -> tuple[str, str]:
        """The two gapped strings, in the letters that came in."""
        return _gapped(self.x, self.moves.split(_Y)), _gapped(self.y, self.moves.split(_X))

    @property
    def has_confidence(self) -> bool:
        return self._confidence is not None

    @property
    def confidence(self) -> NDArray[np.float64]:
        """(k,): the posterior probability of each aligned pair."""
        if self._confidence is None:
            raise MealignError("this alignment was not made by a model, so it has no confidence")
        if not isinstance(self._confidence, bytes):
            self._confidence = self._confidence(self).astype(np.float32).tobytes()
        return np.frombuffer(self._confidence, np.float32).astype(np.float64)

    @property
    def expected_accuracy(self) -> float:
        """The expected share of the aligned pairs that are right: their mean confidence."""
        confidence = self.confidence
        return float(confidence.mean()) if confidence.size else 0.0

    @property
    def identity(self) -> float:
        """Identical aligned pairs over the shorter length."""
        return self.identity_line.count("|") / max(1, min(len(self.x), len(self.y)))

    @property
    def cigar(self) -> str:
        """Run lengths with x as the reference: D is a residue of x alone, I one of y alone."""
        return "".join(f"{len(list(run))}{' DIM'[move]}" for move, run in groupby(self.moves))

    @property
    def identity_line(self) -> str:
        """A mark a column: `|` where the two residues are the same."""
        row_x, row_y = self.rows
        top = np.frombuffer(canonical(row_x).encode(), np.uint8)
        bottom = np.frombuffer(canonical(row_y).encode(), np.uint8)
        return np.where(top == bottom, b"|", b" ").tobytes().decode()

    @property
    def states(self) -> tuple[str, ...] | None:
        """The state of Viterbi's path in each column; for an automaton, the one that the column's
        arc leads to. None if Viterbi did not make the alignment."""
        return self._route.states(self) if self._route else None

    @property
    def mark_line(self) -> str:
        """`identity_line`, but with its arc's mark in each column whose arc has one."""
        marks = self._route.marks(self) if self._route else []
        return "".join(mark or bar for mark, bar in zip_longest(marks, self.identity_line))

    @property
    def confidence_line(self) -> str:
        """A mark a column, as in Stockholm's PP: tenths, `*` from 0.95, and `.` at a gap."""
        marks = iter(tenths(self.confidence))
        return "".join(next(marks) if move == Move.MATCH else "." for move in self.moves)

    def to_biopython(self) -> Any:
        """The same alignment as a `Bio.Align.Alignment` of two `SeqRecord`s."""
        from Bio import Align
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        corners = [(0, 0)]
        for move, run in groupby(self.moves):
            length = len(list(run))
            i, j = corners[-1]
            if move != Move.Y:
                i += length
            if move != Move.X:
                j += length
            corners.append((i, j))

        records = [
            SeqRecord(Seq(residues), id=name, description="")
            for residues, name in zip((self.x, self.y), self.names, strict=True)
        ]
        converted = Align.Alignment(records, np.array(corners).T)
        converted.score = self.score
        return converted

    def view(self, width: int = 60, colour: bool = False) -> str:
        """Blocks of `width` columns: x, identities, y and confidence. `colour` is ANSI."""
        return self._layout(width, escape=str, paint=_in_ansi if colour else _unpainted)

    def _repr_html_(self) -> str:
        body = self._layout(80, escape=html.escape, paint=_in_html)
        return f"<pre>{body}</pre>"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _layout(
        self, width: int, escape: Callable[[str], str], paint: Callable[[str, _Shade], str]
    ) -> str:
        rows = self.rows
        bars = self.mark_line
        marks = "" if self._confidence is None else self.confidence_line
        margin = max(len(name) for name in self.names)
        digits = len(str(max(len(self.x), len(self.y))))
        indent = " " * (margin + digits + 2)

        blocks = []
        residues_shown = [0, 0]
        for start in range(0, len(self.moves), width):
            window = slice(start, start + width)
            lines = []
            for side, row in enumerate(rows):
                piece = row[window]
                last = residues_shown[side] + len(piece) - piece.count("-")
                first = min(residues_shown[side] + 1, last)  # a piece may be all gaps
                residues_shown[side] = last
                label = f"{self.names[side]:<{margin}} {first:>{digits}}"
                lines.append(escape(f"{label} {piece} {last}"))
            lines.insert(1, escape(indent + bars[window]).rstrip())
            if marks:
                lines.append(indent + _painted(marks[window], paint))
            blocks.append("\n".join(lines))
        return "\n\n".join(blocks)

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        """A pickle from an earlier version lacks the later slots."""
        slots = {"strand": "+", "_route": None} | state[1]
        for slot, value in slots.items():
            setattr(self, slot, value)

    def __str__(self) -> str:
        return self.view()

    def __repr__(self) -> str:
        row_x, row_y = self.rows
        return f"Alignment({_shortened(row_x)!r}, {_shortened(row_y)!r}, score={self.score:.4g})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Alignment):
            return NotImplemented
        return (self.x, self.y, self.moves) == (other.x, other.y, other.moves)

    def __hash__(self) -> int:
        return hash((self.x, self.y, self.moves))


def tenths(probabilities: NDArray[np.floating]) -> str:
    """Stockholm's marks for probabilities.

    >>> tenths(np.array([0.04, 0.5, 0.96]))
    '05*'
    """
    places = np.floor(np.clip(probabilities, 0, 1) * 10 + 0.5).astype(int)
    return np.frombuffer(b"0123456789*", np.uint8)[places].tobytes().decode()


def _gapped(residues: str, stretches: list[bytes]) -> str:
    """A row, from the stretches of moves that lie between its gaps."""
    pieces = []
    start = 0
    for stretch in stretches:
        end = start + len(stretch)
        pieces.append(residues[start:end])
        start = end
    return "-".join(pieces)


def _shortened(row: str) -> str:
    return row if len(row) <= 60 else row[:57] + "..."


def _painted(marks: str, paint: Callable[[str, _Shade], str]) -> str:
    """Marks of confidence, each run in its shade."""
    pieces = []
    for shade, run in groupby(marks, _shade_of):
        text = "".join(run)
        pieces.append(paint(text, shade) if shade else text)
    return "".join(pieces)


def _shade_of(mark: str) -> _Shade | None:
    confidence = "0123456789*".find(mark) / 10
    if confidence < 0:  # a gap's mark
        return None
    return next(shade for shade in SHADES if confidence < shade.bound)


def _unpainted(text: str, shade: _Shade) -> str:
    return text


def _in_ansi(text: str, shade: _Shade) -> str:
    return f"\033[{shade.ansi}m{text}\033[0m"


def _in_html(text: str, shade: _Shade) -> str:
    return f'<span style="color:{shade.css}">{text}</span>'


class DetailedAlignment(Alignment):
    """An alignment with, for x and for y, the probability that each residue is unaligned."""

    __slots__ = ("unaligned",)
    unaligned: tuple[NDArray[np.float32], NDArray[np.float32]]
