"""A family's sequences from its files."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from mealign.alphabet import Alphabet
from mealign.errors import MealignError, TooLargeError
from mealign.io.records import Record, print_note, with_residues
from mealign.io.sequences import read_entries
from mealign.io.text import label
from mealign.loading import ModelLike
from mealign.msa.aligner import msa
from mealign.msa.limits import MOST_ROWS
from mealign.msa.method import method_for
from mealign.msa.result import MultipleAlignment


def aligned_files(paths: Sequence[str], *, model: ModelLike, **options: Any) -> MultipleAlignment:
    """All their sequences as one family. The options are those of `msa`."""
    sequences = read_family(paths, method_for(model).model.alphabet)
    try:
        return msa(sequences, model, **options)
    except MealignError as error:
        raise MealignError(f"{', '.join(map(label, paths))}: {error}") from None


def read_family(paths: Sequence[str], alphabet: Alphabet) -> list[str]:
    """Each has an `id` and a `description`."""
    records = list[Record]()
    for path in paths:
        records += _family_in(path, alphabet, MOST_ROWS - len(records))
    return [_Named(record) for record in records]


def _family_in(path: str, alphabet: Alphabet, room: int) -> list[Record]:
    records, alignments = list[Record](), 0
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
