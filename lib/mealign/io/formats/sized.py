"""What PHYLIP, NEXUS and MSF share: a header states the size, and each row comes in pieces."""

from collections.abc import Sequence

from mealign.alphabet import MAX_LENGTH
from mealign.io.records import Draft, Entry, Source, check_aligned


class Row(Draft):
    """A draft that counts its columns as they come. Position numbers are not columns."""

    columns = 0

    def add(self, number: int, text: str) -> None:
        super().add(number, text)
        self.columns += columns_in(text)


def columns_in(text: str) -> int:
    return sum(len(word) for word in text.split() if not word.isdigit())


def check_width(columns: int, line: int, source: Source) -> None:
    if columns > MAX_LENGTH:
        raise source.too_long(line, "the alignment")


def entry_of(form: str, rows: Sequence[Row], line: int, source: Source) -> Entry:
    if not rows:
        raise source.error(line, "the alignment has no sequences")
    records = [row.record() for row in rows]
    check_aligned(records, source.name)
    return Entry(line, records, form)
