"""What goes into the engine and what comes out, as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Flag, IntEnum, auto
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Bytes, Floats, Integers, Sequences, Singles
from mealign.engine.band.values import Band
from mealign.engine.memory import Budget
from mealign.model.automaton import Automaton
from mealign.model.machine import Machine

Plain = Machine | Automaton
LONGEST_SHORT = 700  # residues in a sequence, for the short form
X_START, X_LENGTH, Y_START, Y_LENGTH = range(4)  # the slots of a span
MOVES_START, MOVES_END, CONFIDENCE_START, CONFIDENCE_END = range(4)  # the slots of a path's bounds


class Detail(Flag):
    """What a caller wants to know of the posterior, besides the alignments."""

    NONE = 0
    PAIRS = auto()  # the probability of each aligned pair
    RESIDUES = auto()  # that of each residue's being aligned at all; no two pairs may share one
    OPTIONAL = auto()  # leave them out for Viterbi's path, rather than refuse a large pair


class Basis(IntEnum):
    """What an MEA weight is computed from."""

    PROBABILITY = 0  # w = slope * P + offset
    LOG = 1  # w = 2 ** (slope * log2(P))
    LOG_ODDS = 2  # w = slope * log2(P / (1 - P)) + offset


class Weighting(NamedTuple):
    """An MEA weighting in the form that the kernels take."""

    basis: Basis
    slope: float
    offset: float = 0.0

    @property
    def break_even(self) -> float:
        """The posterior below which a weight is negative."""
        if self.basis == Basis.LOG_ODDS:
            return 1 / (1 + 2 ** (self.offset / self.slope))
        return -self.offset / self.slope


Decoding = Weighting | None  # None is Viterbi


@dataclass(frozen=True)
class Batch:
    """Pairs as slices of one pool of codes."""

    codes: Codes
    spans: Integers  # (pairs, 4): where x starts, its length, where y starts, its length
    first: int = 0  # the number of the first pair, for messages
    evidence: Band | None = None  # a log weight to add to each match

    @classmethod
    def of(cls, alphabet: Alphabet, sequences: Sequence[str], first: int = 0) -> "Batch":
        """`sequences` is x, y, x, y, and so on, which hold nothing but residues."""
        lengths = np.fromiter(map(len, sequences), np.int64, len(sequences))
        starts = lengths.cumsum() - lengths
        spans = np.stack([starts, lengths], axis=1).reshape(-1, 4)
        return cls(alphabet.encode("".join(sequences)), spans, first)

    @classmethod
    def single(cls, x: Codes, y: Codes) -> "Batch":
        return cls(np.concatenate([x, y]), np.array([[0, len(x), len(x), len(y)]]))

    @classmethod
    def among(cls, sequences: Sequences, pairs: Integers, evidence: Band | None = None) -> "Batch":
        """`pairs` is (pairs, 2): which of the sequences."""
        return cls(sequences.codes, sequences.spans[pairs].reshape(-1, 4), evidence=evidence)

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def lengths(self) -> Integers:
        """(pairs, 2)"""
        return self.spans[:, X_LENGTH::2]

    def pair(self, index: int) -> tuple[Codes, Codes]:
        x_start, n, y_start, m = self.spans[index].tolist()
        return self.codes[x_start : x_start + n], self.codes[y_start : y_start + m]

    def select(self, pairs: Integers) -> "Batch":
        """A batch of these pairs alone, without the evidence."""
        return Batch(self.codes, self.spans[pairs], self.first)


class EvidenceSource(Protocol):
    """What finds a batch's evidence. Any number of threads may use one at once."""

    def least_size(self, n: int, m: int) -> int:
        """Bytes that a pair's evidence takes to find, whatever its residues."""

    def __call__(self, batch: Batch, budget: Budget) -> Band:
        """The evidence for each pair."""


class Staged(NamedTuple):
    """A machine, and where it gets its evidence."""

    machine: Machine
    source: EvidenceSource


Runnable = Plain | Staged


class Part(NamedTuple):
    """Some pairs of a batch, and how they are to be aligned."""

    machine: Machine
    decodings: Sequence[Decoding]
    pairs: Integers


class Paths(NamedTuple):
    """An alignment for each pair and decoding.

    `bounds[pair, decoding]` gives its slice of `moves` and then its slice of `confidence`. A
    traceback fills both from the far end. Where the confidence was left out, it starts at -1.
    """

    scores: Floats  # (pairs, decodings)
    bounds: Integers  # (pairs, decodings, 4)
    moves: Bytes
    confidence: Singles  # empty unless asked for
    aligned: Singles  # empty unless asked for; a probability for each of the batch's codes
    log_totals: Floats  # log Z under the short form's weights, where that form served; else NaN

    @classmethod
    def empty(cls, batch: Batch, decodings: int, detail: Detail) -> "Paths":
        n, m = np.repeat(batch.lengths, decodings, axis=0).T
        moves_end = (n + m).cumsum()
        if Detail.PAIRS in detail:
            confidence_end = np.minimum(n, m).cumsum()
        else:
            confidence_end = np.zeros_like(moves_end)
        bounds = np.stack([moves_end, moves_end, confidence_end, confidence_end], axis=1)
        residues = len(batch.codes) if Detail.RESIDUES in detail else 0
        return cls(
            scores=np.zeros((len(batch), decodings)),
            bounds=bounds.reshape(len(batch), decodings, 4),
            moves=np.empty(moves_end.max(initial=0), np.uint8),
            confidence=np.empty(confidence_end.max(initial=0), np.float32),
            aligned=np.zeros(residues, np.float32),
            log_totals=np.full(len(batch), np.nan),
        )

    def moves_of(self, pair: int, decoding: int) -> NDArray[np.uint8]:
        start = self.bounds[pair, decoding, MOVES_START]
        end = self.bounds[pair, decoding, MOVES_END]
        return self.moves[start:end]

    def confidence_of(self, pair: int, decoding: int) -> NDArray[np.float32]:
        start = self.bounds[pair, decoding, CONFIDENCE_START]
        end = self.bounds[pair, decoding, CONFIDENCE_END]
        return self.confidence[start:end]
