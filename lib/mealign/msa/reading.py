"""A family's sequences from its files."""

from collections.abc import Sequence
from itertools import islice

from mealign.alphabet import Alphabet
from mealign.errors import TooLargeError
from mealign.io.records import Record, print_note, with_residues
from mealign.io.sequences import described, read_entries
from mealign.io.text import label
from mealign.msa.limits import MOST_ROWS


def read_family(paths: Sequence[str], alphabet: Alphabet, with_descriptions: bool) -> list[str]:
    """Each has its name as an `id`. `with_descriptions` adds Stockholm's to the names."""
    records = list[Record]()
    for path in paths:
        records += _family_in(path, alphabet, MOST_ROWS - len(records), with_descriptions)
    return [_Named(record.name, record.residues) for record in records]


def _family_in(path: str, alphabet: Alphabet, room: int, with_descriptions: bool) -> list[Record]:
    records, alignments = list[Record](), 0
    for entry in read_entries(path, alphabet):
        own = with_residues(
            described(entry) if with_descriptions else entry.records, label(path), print_note
        )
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
    """Residues with an `id`, as a `SeqRecord` has; names may repeat, so a dict will not do."""

    id: str

    def __new__(cls, name: str, residues: str) -> "_Named":
        made = super().__new__(cls, residues)
        made.id = name
        return made
