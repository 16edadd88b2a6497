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
from mealign.io.rows import descriptions_by_row

STOCKHOLM = re.compile(r"#\s*STOCKHOLM\s+\d", re.IGNORECASE)
CLUSTAL = re.compile(r"CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython|EASEL).* alignment")

_NAME_AND_ROW = re.compile(r"[^#\s]\S*\s+[A-Za-z-]+")
_LOCARNA_ROW = re.compile(r"\S*#(A\d*|C\d*|S|FS)\s+\S*\.|#(A\d*|S|FS)\s|alifold\s")


def read_stockholm(lines: Lines, source: Source) -> Iterator[Entry]:
    rows = _Rows(source)
    entry = None
    number = 0
    row_markup: list[tuple[int, str]] = []  # it waits until the rows that it names are known
    for number, line in lines:
        if STOCKHOLM.match(line):
            if entry:
                cause = f"the alignment from line {entry.line} has no closing '//'"
                raise source.error(number, cause)
            rows = _Rows(source, dots_are_gaps=True)
            entry = Entry(line=number, records=[], form="Stockholm")
            row_markup.clear()
        elif not entry:
            if line and not line.startswith("#"):
                raise source.error(number, "text after '//' that is not '# STOCKHOLM 1.0'")
        elif line == "//":
            entry.records = rows.records(entry.line)
            _attach(row_markup, entry)
            yield entry
            entry = None
        elif line.startswith("#"):
            kind, tag, value = (*line.split(None, 2), "", "")[:3]
            if kind == "#=GF":
                entry.tags[tag] = f"{entry.tags[tag]} {value}" if tag in entry.tags else value
                entry.markup.of_file.append((tag, value))
            elif kind == "#=GC":
                entry.markup.of_columns[tag] = entry.markup.of_columns.get(tag, "") + value
                entry.structure = entry.markup.of_columns.get("SS_cons", "")
            elif kind in ("#=GS", "#=GR"):
                row_markup.append((number, line))
            else:
                entry.markup.of_file.append(("", line))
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


def _attach(lines: list[tuple[int, str]], entry: Entry) -> None:
    """Put the #=GS and #=GR lines into the entry's markup, and their descriptions on its rows."""
    rows = {record.name: row for row, record in enumerate(entry.records)}
    markup = entry.markup
    for number, line in lines:
        kind, name, tag, value = (*line.split(None, 3), "", "", "")[:4]
        if name not in rows:
            entry.stray_markup = entry.stray_markup or number
        elif kind == "#=GS":
            markup.of_sequences.append((rows[name], tag, value))
        else:
            key = rows[name], tag
            markup.of_residues[key] = markup.of_residues.get(key, "") + value

    descriptions = descriptions_by_row(markup, len(rows))
    entry.records = [
        record._replace(description=text) if text else record
        for record, text in zip(entry.records, descriptions, strict=True)
    ]


def read_clustal(lines: Lines, source: Source) -> Iterator[Entry]:
    rows = _Rows(source)
    start, _ = next(lines)
    for number, line in lines:
        is_header = "alignment" in line or line.startswith("CLUSTAL W ")
        if is_header and CLUSTAL.match(line):
            yield Entry(start, rows.records(start), "Clustal")
            rows = _Rows(source)
            start = number
        elif not line.strip(" \t*:."):
            rows.end_block()
        elif _is_annotation(line):
            source.note(number, annotations.NOTE)
        else:
            rows.add(number, line)
    yield Entry(start, rows.records(start), "Clustal")


def _is_annotation(line: str) -> bool:
    """Whether a line is a structure or LocARNA's anchors, not a row whose name looks like one."""
    if _NAME_AND_ROW.fullmatch(line):
        return False
    if _LOCARNA_ROW.match(line):
        return True
    return annotations.is_structure(line) or annotations.is_folding(line.split(None, 1)[-1])


class _Rows:
    """The rows of one alignment. Those of one name are told apart by their place in the block."""

    def __init__(self, source: Source, dots_are_gaps: bool = False) -> None:
        self.source = source
        self.dots_are_gaps = dots_are_gaps
        self.drafts: dict[tuple[str, int], Draft] = {}
        self.in_block = Counter[str]()
        self.blocks = 0

    def add(self, number: int, line: str) -> None:
        name, *words = line.split()
        key = name, self.in_block[name]
        if not self.in_block:
            self.blocks += 1
        self.in_block[name] += 1
        if key not in self.drafts:
            self.drafts[key] = Draft(self.source, name, number)

        if len(words) > 1 and words[-1].isdigit():  # a running count
            words.pop()
        if len(words) > 1:
            row = self._row_among(words)
            if len(row) < len(words):
                self.source.note(number, "descriptions beside the rows are passed over")
            words = row
        self.drafts[key].add(number, " ".join(words))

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
        # This runs only for the error that it may raise.
        list(without_ditto_dots(records, self.source, self.dots_are_gaps))
        return records

    def _row_among(self, words: list[str]) -> list[str]:
        """The words that are the row, rather than a description, which can spell residues too.

        A row in groups has them of one size, but for a shorter last. So the row is the last such
        run round the word that is most like residues. Words of plain capitals beside it are kept,
        unless something else shows that there is a description.
        """
        if all(map(self._is_plain, words)) and len({word.islower() for word in words}) == 1:
            is_label = len(words) == 2 and len(words[0]) in (1, 3) and len(words[1]) > 5
            return words[1:] if is_label else words  # a chain, or an anticodon

        likeliest = max(range(len(words)), key=lambda k: (self._likeness(words[k]), k))
        size = len(words[likeliest])
        first = likeliest
        while first > 0:
            before = words[first - 1]
            if len(before) != size or not self._is_spelled(before, like=words[likeliest]):
                break
            first -= 1
        last = likeliest
        while len(words[last]) == size and last + 1 < len(words):
            after = words[last + 1]
            if len(after) > size or not self._is_spelled(after, like=words[first]):
                break
            last += 1
        return words[first : last + 1]

    def _is_plain(self, word: str) -> bool:
        return not canonical(word).strip("ACGU" + GAPS)

    def _is_spelled(self, word: str, like: str) -> bool:
        """Whether it could be a group of the same row: known letters, in the same case."""
        letters = word.strip(GAPS)
        table = self.source.alphabet.table
        is_known = all(
            c in GAPS + "?" or (c.isascii() and table[ord(c)] != UNKNOWN) for c in letters
        )
        if like.isupper():
            has_case = letters == letters.upper()
        elif like.islower():
            has_case = letters == letters.lower()
        else:
            has_case = True
        return is_known and has_case and canonical(word) not in ("RNA", "DNA")

    def _likeness(self, word: str) -> int:
        """How many of a word's letters are usual in a row."""
        if not self.source.alphabet.is_nucleotide:
            return len(word)
        return sum(letter in "ACGUNX" + GAPS for letter in canonical(word))
