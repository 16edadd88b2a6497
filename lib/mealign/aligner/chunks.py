"""Sequences as callers give them, checked and cut into the engine's batches."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, Protocol

import numpy as np

from mealign.alphabet import ODD_LETTERS, Alphabet, residues_of
from mealign.arrays import Floats
from mealign.engine.batch import Batch
from mealign.errors import MealignError, PairError

_BATCH_PAIRS = 4096


class BioSequence(Protocol):
    """A Biopython `Seq`, `MutableSeq` or `SeqRecord`."""

    def __len__(self) -> int: ...
    def upper(self) -> Any: ...


SequenceLike = str | BioSequence
Pairs = Iterable[tuple[SequenceLike, SequenceLike]]


@dataclass(frozen=True)
class Chunk:
    sequences: list[str]  # x, y, x, y, ...
    names: list[str]  # empty if all are x and y
    batch: Batch
    strands: Sequence[str] = ()  # empty if all are as given


def chunks_of(
    pairs: Iterator[Any], alphabet: Alphabet, columns: int, cells: int
) -> Iterator[Chunk]:
    """Batches that grow to `_BATCH_PAIRS`, or until they hold that many columns or cells."""
    first = 0
    wanted = 64
    while True:
        taken: list[Any] = []
        used = 0.0  # the share of a batch's columns or cells
        while used < 0.5 and len(taken) < _BATCH_PAIRS:
            more = list(islice(pairs, min(wanted, _BATCH_PAIRS - len(taken))))
            if not more:
                break
            lengths = _lengths(more, first + len(taken))
            column_share = lengths.sum() / columns
            cell_share = lengths.prod(axis=1).sum() / cells
            share = max(column_share, cell_share, 1e-9)
            taken += more
            used += share

            half_a_batch = max(1, len(more) / share / 2)  # of pairs like these
            wanted = int(min(half_a_batch, 4 * len(more), _BATCH_PAIRS // 4))
        if not taken:
            return
        yield chunk_of(taken, alphabet, first)
        first += len(taken)


def _lengths(pairs: list[Any], first: int) -> Floats:
    try:
        if set(map(len, pairs)) == {2} and str not in set(map(type, pairs)):
            return np.fromiter(map(len, chain.from_iterable(pairs)), float).reshape(-1, 2)
    except TypeError:
        pass
    raise TypeError(
        f"among pairs {first + 1} to {first + len(pairs)}: each must be an (x, y) of str, Seq or "
        "SeqRecord"
    )


def chunk_of(pairs: list[Any], alphabet: Alphabet, first: int) -> Chunk:
    unchecked = list(chain.from_iterable(pairs))
    try:
        if all(unchecked):
            return Chunk(unchecked, [], Batch.of(alphabet, unchecked, first))
    except (TypeError, MealignError):
        pass  # not all plain strings of residues

    sequences = []
    names = []
    for k, sequence in enumerate(unchecked):
        names.append(name_of(sequence, "xy"[k % 2]))
        try:
            sequences.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise PairError(first + k // 2, f"sequence {names[-1]}: {error}") from None
    return Chunk(sequences, names, Batch.of(alphabet, sequences, first))


def name_of(sequence: Any, otherwise: str) -> str:
    identifier = getattr(sequence, "id", None)
    return otherwise if identifier in (None, "", "<unknown id>") else str(identifier)


def residues_in(sequence: Any, alphabet: Alphabet) -> str:
    """A sequence's residues as a string, checked against an alphabet."""
    letters = getattr(sequence, "seq", sequence)
    if isinstance(letters, bytes | bytearray) or not hasattr(letters, "upper"):
        raise TypeError(f"a sequence is a str, Seq or SeqRecord, not {type(letters).__name__}")
    as_spelled = residues_of(str(letters))
    residues = alphabet.respelled(as_spelled)
    if not residues:
        raise MealignError("it has no residues")
    if residues != as_spelled:
        warnings.warn(ODD_LETTERS, stacklevel=2)
    return residues
