"""The sequences that a caller gave, checked, and the different ones among them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from mealign.aligner.chunks import SequenceLike, name_of, residues_in
from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Integers
from mealign.errors import MealignError, TooLargeError
from mealign.io.records import Record, description_of, print_note, with_residues
from mealign.io.sequences import read_entries
from mealign.io.text import PathLike, label
from mealign.msa.limits import MOST_ROWS, check_size

SequencesLike = Iterable[SequenceLike] | Mapping[str, SequenceLike] | PathLike


class Given(NamedTuple):
    """Copies are aligned once. So the later steps know a sequence by its *number*, which is its
    place in `distinct`."""

    names: list[str]
    descriptions: list[str]
    texts: list[str]
    distinct: list[Codes]  # sorted, so that the input's order decides only a tie of strands
    numbers: Integers  # for each text

    @classmethod
    def of(cls, sequences: SequencesLike, alphabet: Alphabet) -> "Given":
        names, descriptions, texts = named(sequences, alphabet)
        check_size(names, texts)
        keys = [text.encode().translate(alphabet.table) for text in texts]
        number_of = {key: number for number, key in enumerate(sorted(set(keys)))}
        distinct = [np.frombuffer(bytearray(key), np.uint8) for key in number_of]
        numbers = np.array([number_of[key] for key in keys])
        return cls(names, descriptions, texts, distinct, numbers)

    @property
    def copies(self) -> Integers:
        """For each number."""
        return np.bincount(self.numbers)

    def part(self, positions: Integers) -> "Given":
        """Of the texts at those positions, with new numbers."""
        old_numbers, numbers = np.unique(self.numbers[positions], return_inverse=True)
        names = [self.names[position] for position in positions.tolist()]
        descriptions = [self.descriptions[position] for position in positions.tolist()]
        texts = [self.texts[position] for position in positions.tolist()]
        return Given(names, descriptions, texts, self.select(old_numbers), numbers)

    def select(self, numbers: Integers) -> list[Codes]:
        return [self.distinct[number] for number in numbers.tolist()]


def named(sequences: SequencesLike, alphabet: Alphabet) -> tuple[list[str], list[str], list[str]]:
    """Their names, their descriptions, and their residues."""
    if _is_one_sequence(sequences):
        raise TypeError("give a list of sequences or the path of a file, not one sequence")
    if isinstance(sequences, str | os.PathLike):
        sequences = read_family([os.fspath(sequences)], alphabet)
    if isinstance(sequences, Mapping):
        names = list(map(str, sequences))
        records = list(sequences.values())
    else:
        records = list(sequences)
        names = [name_of(record, f"seq{k}") for k, record in enumerate(records, 1)]
    if not records:
        raise MealignError("there are no sequences to align")
    texts = []
    for name, record in zip(names, records, strict=True):
        try:
            texts.append(residues_in(record, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {name}: {error}") from None
    return names, list(map(description_of, records)), texts


def _is_one_sequence(sequences: SequencesLike) -> bool:
    if isinstance(sequences, str):
        return sequences.isalpha() and not os.path.exists(sequences)
    return hasattr(sequences, "upper")


def read_family(paths: Sequence[str], alphabet: Alphabet) -> list[str]:
    """Each has an `id` and a `description`."""
    records = list[Record]()
    for path in paths:
        records += _family_in(path, alphabet, MOST_ROWS - len(records))
    return [_Named(record) for record in records]


def _family_in(path: str, alphabet: Alphabet, most: int) -> list[Record]:
    records = list[Record]()
    alignments = 0
    for entry in read_entries(path, alphabet):
        not_empty = with_residues(entry.records, label(path), print_note)
        records += islice(not_empty, most + 1 - len(records))
        alignments += 1
        if len(records) > most:
            raise TooLargeError(
                f"{label(path)}: a family may have at most {MOST_ROWS:,} sequences; "
                f"mealign add takes any number"
            )
    if alignments > 1:
        print_note(
            f"{label(path)} holds {alignments:,} alignments; their rows are taken as one family."
        )
    return records


class _Named(str):
    """Residues that are named as a `SeqRecord` is; names may repeat, so a dict will not do."""

    id: str
    description: str

    def __new__(cls, record: Record) -> "_Named":
        residues = super().__new__(cls, record.residues)
        residues.id = record.name
        residues.description = record.header
        return residues
