"""The memory and time that a job asks a cluster for, from the pairs that it will work on.

Nothing here reads another job's output, except `pairs.tsv`, which is made before any submission.
On the machine of docs/performance.md, jobs use under a fifth of this time and half of this memory.
"""

import math
import os
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from mealign.benchmark.analysis.jackknife import refits
from mealign.engine.memory import Size, memory_limit
from mealign.io.tables import read_rows
from mealign.io.text import unpacked_name
from mealign.model.automaton import Automaton
from mealign.model.kinds import Model
from mealign.model.machine import Machine

_START_MB = 700  # Python, numba and a compile; and a second Snakemake, which starts the job
_START_SECONDS = 240  # a node may have to compile its own kernels
_PACKED = 20  # residues a byte; a family's sequences are alike, and so compress well


class Need(NamedTuple):
    mem_mb: int
    runtime: int  # minutes

    @classmethod
    def of(cls, megabytes: float, seconds: float) -> "Need":
        """What the work itself takes, with what it takes to start a job added."""
        return cls(
            mem_mb=math.ceil(_START_MB + megabytes),
            runtime=math.ceil((_START_SECONDS + seconds) / 60),
        )


class Load(NamedTuple):
    """The size of a data set."""

    pairs: int = 0
    residues: int = 0
    cells: int = 0
    largest: int = 0  # cells of one pair
    train_families: int = 0

    @classmethod
    def of(cls, path: str) -> "Load":
        """It is empty while Snakemake is only planning, and the table is still to be made."""
        if not os.path.exists(path):
            return cls()
        return _read(path, os.stat(path).st_mtime_ns)

    @property
    def resident_mb(self) -> float:
        """The pairs themselves, and the work space for the largest."""
        work_space = min(100 + 40e-6 * self.largest, memory_limit() / 2**20)
        return 40e-6 * self.residues + work_space


@lru_cache(16)
def _read(path: str, changed: int) -> Load:
    """`changed` is only a key of the cache, so that a table that is made anew is read anew."""
    sizes = []
    families = set()
    for row in read_rows(path):
        sizes.append((int(row["len_x"]), int(row["len_y"])))
        if row["split"] == "train":
            families.add(row["family"])
    cells = [n * m for n, m in sizes]
    return Load(
        pairs=len(sizes),
        residues=sum(map(sum, sizes)),
        cells=sum(cells),
        largest=max(cells, default=0),
        train_families=len(families),
    )


def for_fit(load: Load) -> Need:
    """Training passes over the train side some thirty times, in float64. Its folds take twice as
    long again."""
    training_seconds = 0.05 * load.pairs + 6e-6 * load.cells
    return Need.of(megabytes=load.resident_mb + 200, seconds=3 * training_seconds)


def for_decoding(
    load: Load, models: Sequence[Model | None], settings: int, shards: int = 1
) -> Need:
    """A model that is still to be fitted is None. A shard may get every long pair."""
    cells = min(load.cells, load.cells / shards + 20 * load.largest)
    rows = load.pairs / shards * settings * len(models)
    seconds_a_cell = sum(_seconds_a_cell(model) + 4e-9 * settings for model in models)
    is_lean = all(model is None or _has_vector_kernels(model) for model in models)
    whole_tables_mb = 0 if is_lean else min(300e-6 * load.largest, memory_limit() / 2**20)
    return Need.of(
        megabytes=load.resident_mb + whole_tables_mb + 1e-4 * rows,
        seconds=seconds_a_cell * cells + 1e-4 * rows,
    )


def for_aligner(load: Load, shards: int) -> Need:
    """MAFFT takes a third of a second to start, and ProbCons and FSA much memory."""
    seconds = (1.5 * load.pairs + 4e-6 * load.cells) / shards + 1e-5 * load.largest
    return Need.of(megabytes=300 + 160e-6 * load.largest, seconds=seconds)


def for_tables(load: Load, settings: int) -> Need:
    """`settings` counts those of every model."""
    rows = load.pairs * settings
    return Need.of(megabytes=40e-6 * load.residues + 6e-4 * rows, seconds=1e-4 * rows)


def for_jackknife(load: Load, models: int) -> Need:
    runs = models * (refits(load.train_families) + 1)
    seconds_a_run = 2e-8 * load.cells + 1e-4 * load.pairs
    return Need.of(megabytes=2 * load.resident_mb, seconds=runs * seconds_a_run)


def for_family_sets(path: str, shards: int, is_ours: bool) -> Need:
    """`path` is that of sets.tsv. The other aligners' time grows with the cube of a set's size."""
    sets = []
    if os.path.exists(path):
        sets = [(int(row["size"]), int(row["length"])) for row in read_rows(path)]

    if is_ours:
        times = [1 + 3e-7 * size * min(size, 60) * length**2 for size, length in sets]
    else:
        times = [2 + 1e-6 * (size * length) ** 2 + 4e-6 * size**3 * length for size, length in sets]
    seconds = min(sum(times), 1.5 * sum(times) / shards + max(times, default=0))

    cells = [size * min(size, 300) * length + 2 * length**2 for size, length in sets]
    megabytes = 200 + 2e-4 * max(cells, default=0)
    return Need.of(megabytes, seconds)


def for_alignment(path: str, share: float, limit: Size) -> Need:
    """A job of the `align` target, which holds the whole family and places a `share` of it. The
    ten minutes are for a backbone of long RNAs."""
    residues = _residues_in(path)
    megabytes = memory_limit(limit) / 2**20 + 60e-6 * residues
    seconds = 600 + (2e-6 + 1e-4 * share) * residues
    return Need.of(megabytes, seconds)


def for_batch(paths: Iterable[str], limit: Size) -> Need:
    """Loci, one after another. A backbone takes up to a millisecond for each residue."""
    residues = [_residues_in(path) for path in paths]
    megabytes = memory_limit(limit) / 2**20 + 60e-6 * max(residues, default=0)
    seconds = sum(min(1e-3 * count, 600) + 1e-4 * count for count in residues)
    return Need.of(megabytes, seconds)


def _residues_in(path: str) -> int:
    is_packed = unpacked_name(path) != path
    return os.path.getsize(path) * (_PACKED if is_packed else 1)


def _has_vector_kernels(model: Model) -> bool:
    machine = model.as_machine if isinstance(model, Automaton) else model
    return isinstance(machine, Machine) and not machine.is_large


def _seconds_a_cell(model: Model | None) -> float:
    if model is None or _has_vector_kernels(model):
        return 6e-8
    if isinstance(model, Automaton):
        return 2e-7 * len(model.arcs)
    if isinstance(model, Machine):
        return 2e-8 * len(model.states) ** 2
    return 4e-7 if getattr(model, "grammar", None) else 2e-5  # ViennaRNA is slow
