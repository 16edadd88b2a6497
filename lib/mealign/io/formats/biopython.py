"""Hand Biopython one record or alignment at a time, so that a fault can be given its line."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from mealign.errors import MealignError
from mealign.io.records import Draft, Record, Source

Text = list[tuple[int, str]]  # lines, with their numbers


def record_of(name: str, letters: str, text: Text, source: Source, start: int) -> Record:
    """Biopython has joined the lines. If the letters are at fault, find those lines again."""
    name = " ".join(name.split()) or f"line_{start}"

    def record_from(pieces: Text) -> Record:
        draft = Draft(source, name, start)
        for number, piece in pieces:
            draft.add(number, piece)
        return draft.record()

    try:
        return record_from([(start, letters)])
    except MealignError:
        lines = [(number, line) for number, line in text if number >= start]
        record_from(list(_pieces(letters, lines, start)))  # it raises, naming the line at fault
        raise


def _pieces(letters: str, text: Text, number: int) -> Iterator[tuple[int, str]]:
    """Cut a row where its lines ended: a line's last words are the row's next letters."""
    for number, line in text:
        words = re.sub(r"\s\d+\s*$", "", line).upper().replace(".", "-").split()
        for skipped in range(len(words)):
            piece = "".join(words[skipped:])
            if letters[: len(piece)].upper() == piece and len(piece) >= min(5, len(letters)):
                yield number, letters[: len(piece)]
                letters = letters[len(piece) :]
                break
        if not letters:
            return
    first_line = text[0][0] if text else number
    yield first_line, letters


class Unparsed(MealignError):
    """Biopython could not read the text."""


@contextmanager
def parsing(form: str, text: Text, source: Source) -> Iterator[io.StringIO]:
    """Hand `text` to a parser. Its failures, and its warnings of lost residues, become errors."""
    whole = "".join(f"{line}\n" for _, line in text)
    handle = io.StringIO(whole)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.filterwarnings("error", ".*(Expected sequence length|Premature end)")
        try:
            yield handle
        except MemoryError:
            raise
        except Exception as error:  # on damaged text, the parsers raise nearly every kind
            lines_read = whole.count("\n", 0, handle.tell())
            line = text[max(0, lines_read - 1)][0]
            complaint = str(error).strip().splitlines()
            cause = complaint[0][:200] if complaint else "it cannot be parsed"
            raise Unparsed(f"{source.name}, line {line}: not valid {form}: {cause}") from None
