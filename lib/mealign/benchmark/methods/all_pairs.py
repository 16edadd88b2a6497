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
        codes = []
        columns = []
        for reference in references:
            is_residue = reference.codes != UNKNOWN
            codes.append(reference.codes[is_residue])
            columns.append(np.nonzero(is_residue)[1].astype(np.int32))
        sizes = [len(reference.records) for reference in references]
        return cls(
            codes=np.concatenate(codes),
            columns=np.concatenate(columns),
            lengths=np.concatenate([reference.lengths for reference in references]),
            family=np.repeat(np.arange(len(references)), sizes),
            names=np.array([(r.family, r.group, r.title, r.rna_type) for r in references]),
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
        later_residues = running[self.ends - 1] - running  # of its family
        return self.lengths * later_residues

    def shard(self, shard: int, shards: int) -> Integers:
        """The sequences of shard 1, 2, ..., cut so that all have about equally many cells."""
        cells = self.cells
        middles = (cells.cumsum() - cells / 2) / cells.sum()
        is_in_shard = (middles * shards).astype(int) == shard - 1
        return np.flatnonzero((cells > 0) & is_in_shard)


def score_shard(pool: Pool, shard: int, shards: int, model: Model, setting: Setting) -> Integers:
    """The sums over a shard's pairs, as (families, bands, `SUMS`)."""
    sums = np.zeros((len(pool.names), len(BANDS), len(SUMS)), np.int64)
    recoded = model.alphabet.encode(RNA.symbols)[pool.codes]
    without_pairs = Batch(recoded, np.empty((0, 4), np.int64))
    everything = Truth(without_pairs, pool.columns.astype(np.int64))
    starts = pool.lengths.cumsum() - pool.lengths
    sequences = pool.shard(shard, shards)
    cell_count = int(pool.cells[sequences].sum())

    with progress(f"shard {shard} of {shards}", "cells", cell_count) as advance:
        for x, y in _pairs(pool, sequences):
            n = pool.lengths[x]
            m = pool.lengths[y]
            truth = everything.select(np.stack([starts[x], n, starts[y], m], axis=1))
            scores = evaluate(model, truth, [VITERBI, setting]).reshape(len(x), -1)
            integer_scores = np.rint(scores * UNIT).astype(np.int64)
            rows = np.column_stack([np.ones_like(n), n * m, integer_scores])
            np.add.at(sums, (pool.family[x], band_of(truth.identity())), rows)
            advance(int(n @ m))
    return sums


def _pairs(pool: Pool, sequences: Integers) -> Iterator[tuple[Integers, Integers]]:
    """Each sequence with every later one of its family, as x and y, a piece at a time."""
    ends = pool.ends
    piece = pool.cells[sequences].cumsum() // _CELLS_AT_ONCE
    for k in np.unique(piece):
        firsts = sequences[piece == k]
        later_counts = ends[firsts] - firsts - 1
        later = np.concatenate([np.arange(x + 1, ends[x]) for x in firsts])
        yield np.repeat(firsts, later_counts), later
