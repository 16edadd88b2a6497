"""FASTA, as folding programs annotate it too; and A2M and A3M, which are written like it."""

import re
from collections.abc import Iterable, Iterator

from mealign.alphabet import is_tidy
from mealign.io.formats import annotations
from mealign.io.records import Draft, Lines, Record, Source


def read_fasta(lines: Lines, source: Source) -> Iterator[Record]:
    """`lines` start at a header."""
    current, file_has_structures = _Annotated(source, *next(lines)), False
    for number, line in lines:
        if line.startswith(">") and not current.is_continued_by(line):
            file_has_structures = file_has_structures or bool(current.structure)
            yield from current.finish(file_has_structures)
            current = _Annotated(source, number, line)
        elif line and not line.startswith((";", "#")):
            current.add(number, line)
    yield from current.finish(file_has_structures)


class _Annotated:
    """One record's lines: its sequence, and any structure under it."""

    def __init__(self, source: Source, number: int, header: str) -> None:
        self.source, self.structure = source, ""
        self.draft = Draft(source, " ".join(header[1:].split()) or f"line_{number}", number)

    def is_continued_by(self, line: str) -> bool:
        """A wrapped structure's line may start with the bracket '>'."""
        is_open = self.structure.count("<") > self.structure.count(">")
        return is_open and annotations.is_structure(line)

    def add(self, number: int, line: str) -> None:
        draft = self.draft
        if not line.isalpha() and self._is_annotation(line):
            self.source.note(number, annotations.NOTE)
            if not self.structure:
                self._drop_unpaired_lines(len(line.split()[0]))
            self.structure += line
        elif ">" in line:
            raise self.source.error(
                number,
                f"record {draft.name!r} has a '>' within a line; is a line break missing, as "
                "when files are joined?",
            )
        elif self.structure and annotations.is_closed(self.structure):
            raise self.source.error(
                number, f"a sequence with no '>' header line, after the structure of {draft.name!r}"
            )
        else:
            draft.add(number, line)

    def finish(self, file_has_structures: bool) -> Iterator[Record]:
        is_consensus = re.search(r"(?i)ss_cons|struct|consensus", self.draft.name)
        if self.structure and not self.draft.parts and is_consensus:
            return
        if file_has_structures and not self.structure:
            self._drop_unpaired_lines(0)
        yield self.draft.record()

    def _is_annotation(self, line: str) -> bool:
        if is_tidy(line) and not self.structure and "x" not in line:
            return False
        columns = sum(map(len, self.draft.parts)) if "x" in line else 0
        return annotations.is_annotation(line, columns, bool(self.structure))

    def _drop_unpaired_lines(self, marked: int) -> None:
        """Lines of dots alone are gaps, unless they are needed for a structure's full length."""
        sizes = [len(part) for part in self.draft.parts]
        dotted = 0
        while dotted < len(sizes) and not self.draft.parts[-1 - dotted].strip("."):
            dotted += 1
        if dotted and sum(sizes[:-dotted]) >= sum(sizes[-dotted:]) + marked:
            for _ in range(dotted):
                self.draft.drop_last()


def with_insertions(records: Iterable[Record]) -> Iterator[Record]:
    """A2M and A3M: capitals and '-' are columns, and small letters are inserted between them.

    The rows are padded to one width. Where they share no set of columns they are left as they are,
    since they still serve as sequences.
    """
    records = list(records)
    pieces = [re.split(r"([A-Z-])", record.row.replace(".", "")) for record in records]
    if len({len(own) for own in pieces}) > 1:
        yield from (record._replace(has_insertions=True) for record in records)
        return
    widths = [max(map(len, column)) for column in zip(*pieces, strict=True)]
    for record, own in zip(records, pieces, strict=True):
        row = "".join(piece.ljust(width, ".") for piece, width in zip(own, widths, strict=True))
        yield record._replace(row=row, has_insertions=True)
