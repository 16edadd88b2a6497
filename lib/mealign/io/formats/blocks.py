"""Stockholm and Clustal: alignments in blocks, with a name before each piece of a row."""

import re
from collections import Counter
from collections.abc import Iterator

from mealign.alphabet import GAPS, UNKNOWN, canonical
from mealign.io.formats import annotations
from mealign.io.records import (
    Draft,
    Entry,
    Lines,
    Record,
    Source,
    check_aligned,
    without_ditto_dots,
)

STOCKHOLM = re.compile(r"#\s*STOCKHOLM\s+\d", re.IGNORECASE)
CLUSTAL = re.compile(r"CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign).* alignment")

_LOCARNA_ROW = re.compile(r"#(A\d*|C\d*|S|FS)\s")
_WIDE_SPACE = re.compile(r"\s{2,}|\t")


def read_stockholm(lines: Lines, source: Source) -> Iterator[Entry]:
    rows, entry, number = _Rows(source), None, 0
    for number, line in lines:
        if STOCKHOLM.match(line):
            if entry:
                raise source.error(
                    number, f"the alignment from line {entry.line} has no closing '//'"
                )
            rows, entry = _Rows(source), Entry(number, [], "Stockholm")
        elif not entry:
            if line and not line.startswith("#"):
                raise source.error(number, "text after '//' that is not '# STOCKHOLM 1.0'")
        elif line == "//":
            entry.records = rows.records(entry.line)
            yield entry
            entry = None
        elif line.startswith("#"):
            kind, tag, value = (*line.split(None, 2), "", "")[:3]
            if kind == "#=GF":
                entry.tags[tag] = f"{entry.tags[tag]} {value}" if tag in entry.tags else value
            elif (kind, tag) == ("#=GC", "SS_cons"):
                entry.structure += value
        elif not line:
            rows.end_block()
        elif (name := line.split(None, 1)[0]) in rows.in_block:
            raise source.error(number, f"the name {name!r} is repeated within a block")
        else:
            rows.add(number, line)
    if entry:
        raise source.error(
            number,
            f"the alignment from line {entry.line} has no closing '//'; is the file cut short?",
        )


def read_clustal(lines: Lines, source: Source) -> Iterator[Entry]:
    rows, (start, _) = _Rows(source), next(lines)
    for number, line in lines:
        is_header = "alignment" in line or line.startswith("CLUSTAL W ")
        if is_header and CLUSTAL.match(line):
            yield Entry(start, rows.records(start), "Clustal")
            rows, start = _Rows(source), number
        elif not line.strip(" \t*:."):
            rows.end_block()
        elif _LOCARNA_ROW.match(line) or _is_structure_row(line):
            source.note(number, annotations.NOTE)
        else:
            rows.add(number, line)
    yield Entry(start, rows.records(start), "Clustal")


def _is_structure_row(line: str) -> bool:
    return annotations.is_structure(line) or annotations.is_structure(line.split(None, 1)[-1])


class _Rows:
    """The rows of one alignment. Those of one name are told apart by their place in the block."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.drafts: dict[tuple[str, int], Draft] = {}
        self.in_block = Counter[str]()
        self.blocks = 0

    def add(self, number: int, line: str) -> None:
        name, *words = line.split()
        key = name, self.in_block[name]
        self.in_block[name] += 1
        self.blocks += self.in_block.total() == 1
        if key not in self.drafts:
            self.drafts[key] = Draft(self.source, name, number)
        text = " ".join(words)
        if len(words) > 1:
            text = self._without_description(line[len(name) :])
            if len(text.split()) < len(words):
                self.source.note(number, "descriptions after the names of rows are passed over")
        self.drafts[key].add(number, text)

    def end_block(self) -> None:
        self.in_block.clear()

    def records(self, start: int) -> list[Record]:
        if not self.drafts:
            raise self.source.error(start, "the alignment has no sequences")
        drafts = list(self.drafts.values())
        names = [draft.name for draft in drafts]
        period = len(set(names))
        if self.blocks == 1 and 1 < period < len(names) and names[period:] == names[:-period]:
            raise self.source.error(
                drafts[period].line,
                f"the names start again at {names[0]!r}; is a blank line missing between blocks?",
            )
        records = [draft.record() for draft in drafts]
        check_aligned(records, self.source.name)
        filled = (record for record in records if record.residues)
        list(without_ditto_dots(filled, self.source))
        return records

    def _without_description(self, text: str) -> str:
        """From what follows a name. The row itself may be in groups, and end in a count."""
        words = text.split()
        count = [words.pop()] if words[-1].isdigit() else []
        *labels, last = _WIDE_SPACE.split(text.rstrip("0123456789 \t") if count else text)
        described = " ".join(labels).split()
        is_attached = bool(labels and labels[0]) and all(len(word) < 5 for word in described)
        if described and (is_attached or not all(map(self._is_row, described))):
            return " ".join([last, *count])
        if not all(self._is_row(word) or word.isdigit() for word in words[:-1]):
            return " ".join([words[-1], *count])
        return text

    def _is_row(self, word: str) -> bool:
        """Rather than a word of a description, which ambiguity codes can spell too."""
        table = self.source.alphabet.table
        if not self.source.alphabet.is_nucleotide:
            return all(c in GAPS or (c.isupper() and table[ord(c) % 256] != UNKNOWN) for c in word)
        letters = canonical(word)
        plain = sum(letter in "ACGU" + GAPS for letter in letters)
        return "RNA" not in letters[-3:] and (
            plain >= 0.7 * len(word) or set(letters) <= set("ACGUN?" + GAPS)
        )
