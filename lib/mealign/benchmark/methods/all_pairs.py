"""Score every pair within every family, keeping only sums by family and identity band."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, UNKNOWN
from mealign.arrays import Integers
from mealign.benchmark.data.bands import BANDS, band_of
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import VITERBI, Setting
from mealign.engine.batch import Batch
from mealign.io.output import replacing
from mealign.io.progress import progress
from mealign.io.references import Reference
from mealign.io.text import PathLike
from mealign.model.kinds import Model

UNIT = 10**9  # scores are summed as integers, so that the order of summing cannot matter
SUMS = ("n", "cells", *(f"{m}_{decoder}" for decoder in ("viterbi", "mea") for m in METRICS))
_CELLS_AT_ONCE = 10**9


class Pool(NamedTuple):
    """Every sequence, family after family. A sequence pairs with the later ones of its family."""

    codes: np.ndarray
    columns: np.ndarray  # each residue's column in its alignment
    lengths: Integers
    family: Integers  # of each sequence
    names: np.ndarray  # (families, 4): family, group, title and RNA type

    @classmethod
    def of(cls, references: Sequence[Reference]) -> "Pool":
        present = [reference.codes != UNKNOWN for reference in references]
        return cls(
            np.concatenate([r.codes[own] for r, own in zip(references, present, strict=True)]),
            np.concatenate([np.nonzero(own)[1].astype(np.int32) for own in present]),
            np.concatenate([reference.lengths for reference in references]),
            np.repeat(np.arange(len(references)), [len(r.records) for r in references]),
            np.array([(r.family, r.group, r.title, r.rna_type) for r in references]),
        )

    @classmethod
    def load(cls, path: PathLike) -> "Pool":
        with np.load(path) as arrays:
            return cls(**arrays)

    def save(self, path: PathLike) -> None:
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **self._asdict())

    @property
    def ends(self) -> Integers:
        """For each sequence, where its family ends."""
        return np.searchsorted(self.family, self.family, "right")

    @property
    def cells(self) -> Integers:
        """For each sequence, the cells of its pairs."""
        running = self.lengths.cumsum()
        return self.lengths * (running[self.ends - 1] - running)

    def shard(self, shard: int, shards: int) -> Integers:
        """The sequences of shard 1, 2, ..., cut so that all have about equally many cells."""
        cells = self.cells
        middles = (cells.cumsum() - cells / 2) / cells.sum()
        return np.flatnonzero((cells > 0) & ((middles * shards).astype(int) == shard - 1))


def score_shard(pool: Pool, shard: int, shards: int, model: Model, setting: Setting) -> Integers:
    """(families, bands, `SUMS`)"""
    sums = np.zeros((len(pool.names), len(BANDS), len(SUMS)), np.int64)
    recoded = model.alphabet.encode(RNA.symbols)[pool.codes]
    everything = Truth(Batch(recoded, np.empty((0, 4), np.int64)), pool.columns.astype(np.int64))
    starts = pool.lengths.cumsum() - pool.lengths
    own = pool.shard(shard, shards)
    with progress(f"shard {shard} of {shards}", "cells", int(pool.cells[own].sum())) as advance:
        for x, y in _pairs(pool, own):
            n = pool.lengths[x]
            m = pool.lengths[y]
            truth = everything.select(np.stack([starts[x], n, starts[y], m], axis=1))
            scores = evaluate(model, truth, [VITERBI, setting]).reshape(len(x), -1)
            rows = np.column_stack(
                [np.ones_like(n), n * m, np.rint(scores * UNIT).astype(np.int64)]
            )
            np.add.at(sums, (pool.family[x], band_of(truth.identity())), rows)
            advance(int(n @ m))
    return sums


def _pairs(pool: Pool, sequences: Integers) -> Iterator[tuple[Integers, Integers]]:
    ends = pool.ends
    piece = pool.cells[sequences].cumsum() // _CELLS_AT_ONCE
    for k in np.unique(piece):
        own = sequences[piece == k]
        later = np.concatenate([np.arange(x + 1, ends[x]) for x in own])
        yield np.repeat(own, ends[own] - own - 1), later
