"""What goes into the engine and what comes out, as plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Flag, IntEnum, auto
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import Alphabet, Codes
from mealign.engine.band import Band, Integers, Singles
from mealign.model.machine import Floats

Bytes = NDArray[np.uint8]
LONGEST_NARROW = 700  # residues in a sequence, for the float32 kernels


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
        """From x, y, x, y, and so on, which hold nothing but residues."""
        lengths = np.fromiter(map(len, sequences), np.int64, len(sequences))
        spans = np.stack([lengths.cumsum() - lengths, lengths], axis=1).reshape(-1, 4)
        return cls(alphabet.encode("".join(sequences)), spans, first)

    @classmethod
    def single(cls, x: Codes, y: Codes) -> "Batch":
        return cls(np.concatenate([x, y]), np.array([[0, len(x), len(x), len(y)]]))

    def __len__(self) -> int:
        return len(self.spans)

    def pair(self, index: int) -> tuple[Codes, Codes]:
        x, n, y, m = self.spans[index].tolist()
        return self.codes[x : x + n], self.codes[y : y + m]

    def some(self, pairs: Integers) -> "Batch":
        """Without the evidence."""
        return Batch(self.codes, self.spans[pairs], self.first)


class EvidenceSource(Protocol):
    """Any number of threads may use one at once."""

    def size(self, n: int, m: int) -> int:
        """The most bytes that a pair's evidence takes to find, besides its passes."""

    def __call__(self, batch: Batch, limit: int) -> Band:
        """The evidence for each pair."""


class Paths(NamedTuple):
    """An alignment for each pair and decoding.

    `bounds[pair, decoding]` gives its slice of `moves` and then its slice of `confidence`. A
    traceback fills both from the far end. Where the confidence was left out, it starts at -1.
    """

    scores: Floats  # (pairs, decodings)
    bounds: Integers  # (pairs, decodings, 4)
    moves: Bytes
    confidence: Singles  # empty unless asked for
    aligned: Singles  # likewise; one for each of the batch's codes

    @classmethod
    def empty(cls, batch: Batch, decodings: int, detail: Detail) -> "Paths":
        spans, confidence = batch.spans, Detail.PAIRS in detail
        n, m = np.repeat(spans[:, 1], decodings), np.repeat(spans[:, 3], decodings)
        columns, pairs = (n + m).cumsum(), np.minimum(n, m).cumsum() * confidence
        return cls(
            np.zeros((len(spans), decodings)),
            np.stack([columns, columns, pairs, pairs], axis=1).reshape(len(spans), decodings, 4),
            np.empty(columns.max(initial=0), np.uint8),
            np.empty(pairs.max(initial=0), np.float32),
            np.zeros(len(batch.codes) * (Detail.RESIDUES in detail), np.float32),
        )

    def moves_of(self, pair: int, decoding: int) -> NDArray[np.uint8]:
        return self.moves[slice(*self.bounds[pair, decoding, :2])]

    def confidence_of(self, pair: int, decoding: int) -> NDArray[np.float32]:
        return self.confidence[slice(*self.bounds[pair, decoding, 2:])]
