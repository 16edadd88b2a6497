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
    names: list[str]
    descriptions: list[str]
    texts: list[str]
    distinct: list[Codes]  # sorted, so that the input's order decides only a tie of strands
    which: Integers  # for each text: its place among those

    @classmethod
    def of(cls, sequences: SequencesLike, alphabet: Alphabet) -> "Given":
        names, descriptions, texts = named(sequences, alphabet)
        check_size(names, texts)
        keys = [text.encode().translate(alphabet.table) for text in texts]
        places = {key: place for place, key in enumerate(sorted(set(keys)))}
        distinct = [np.frombuffer(bytearray(key), np.uint8) for key in places]
        return cls(names, descriptions, texts, distinct, np.array([places[key] for key in keys]))

    @property
    def copies(self) -> Integers:
        return np.bincount(self.which)

    def part(self, places: Integers) -> "Given":
        """Of the texts at those places."""
        numbers, which = np.unique(self.which[places], return_inverse=True)
        names = [self.names[place] for place in places.tolist()]
        descriptions = [self.descriptions[place] for place in places.tolist()]
        texts = [self.texts[place] for place in places.tolist()]
        return Given(names, descriptions, texts, self.select(numbers), which)

    def select(self, rows: Integers) -> list[Codes]:
        return [self.distinct[row] for row in rows.tolist()]


def named(sequences: SequencesLike, alphabet: Alphabet) -> tuple[list[str], list[str], list[str]]:
    """Their names, their descriptions, and their residues."""
    if _is_one_sequence(sequences):
        raise TypeError("give a list of sequences or the path of a file, not one sequence")
    if isinstance(sequences, str | os.PathLike):
        sequences = read_family([os.fspath(sequences)], alphabet)
    if isinstance(sequences, Mapping):
        given = [(str(name), sequence) for name, sequence in sequences.items()]
    else:
        given = [
            (name_of(sequence, f"seq{k}"), sequence) for k, sequence in enumerate(sequences, 1)
        ]
    if not given:
        raise MealignError("there are no sequences to align")
    texts = []
    for name, sequence in given:
        try:
            texts.append(residues_in(sequence, alphabet))
        except MealignError as error:
            raise MealignError(f"sequence {name}: {error}") from None
    names = [name for name, _ in given]
    return names, [description_of(sequence) for _, sequence in given], texts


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


def _family_in(path: str, alphabet: Alphabet, room: int) -> list[Record]:
    records = list[Record]()
    alignments = 0
    for entry in read_entries(path, alphabet):
        own = with_residues(entry.records, label(path), print_note)
        records += islice(own, room + 1 - len(records))
        alignments += 1
        if len(records) > room:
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
        made = super().__new__(cls, record.residues)
        made.id = record.name
        made.description = record.header
        return made
