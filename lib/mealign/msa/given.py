"""The sequences that a caller gave, checked, and the different ones among them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Alphabet, Codes
from mealign.arrays import Integers
from mealign.chunks import SequenceLike, name_of, residues_in
from mealign.errors import MealignError
from mealign.io.records import description_of
from mealign.msa.limits import check_size

SequencesLike = Iterable[SequenceLike] | Mapping[str, SequenceLike]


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
        return Given(names, descriptions, texts, self.some(numbers), which)

    def some(self, rows: Integers) -> list[Codes]:
        return [self.distinct[row] for row in rows.tolist()]


def named(sequences: SequencesLike, alphabet: Alphabet) -> tuple[list[str], list[str], list[str]]:
    """Their names, their descriptions, and their residues."""
    if isinstance(sequences, str) or hasattr(sequences, "upper"):
        raise TypeError("give a list of sequences, not one sequence")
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
