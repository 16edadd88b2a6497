"""NEXUS's blocks of characters. As the standard asks, other blocks and commands are skipped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby

from mealign.alphabet import RNA, canonical
from mealign.errors import MealignError
from mealign.io.formats.nexus_words import Word, commands
from mealign.io.formats.sized import Row, check_width, entry_of
from mealign.io.records import Entry, Lines, Source, without_ditto_dots

_SET = re.compile(r"[({]([^(){}]*)[)}]")  # several states in one column
_CODES = {
    frozenset(bases): code for code, bases in (*RNA.ambiguous, *zip("ACG", "ACG", strict=True))
}
_NO_SEQUENCES = ("standard", "continuous", "restriction")

Pieces = list[tuple[Word, list[Word]]]  # each row's name and its letters


@dataclass
class _Block:
    kind: str
    settings: dict[str, str] = field(default_factory=dict)
    taxa: list[Word] = field(default_factory=list)

    def has(self, setting: str) -> bool:
        return self.settings.get(setting, "no").lower() not in ("no", "false")


def read_nexus(lines: Lines, source: Source) -> Iterator[Entry]:
    start, first = next(lines)
    block = None
    taxa = list[Word]()
    found = 0
    last = start
    for head, *words in commands(chain([(start, first[len("#NEXUS") :])], lines), source):
        name = head.text.lower()
        last = (words or [head])[-1].line
        if name == "begin" and words:
            block = _Block(words[0].text.lower(), taxa=taxa)
        elif name in ("end", "endblock"):
            block = None
        elif block is None or block.kind not in ("taxa", "data", "characters"):
            continue
        elif name == "taxlabels":
            taxa = block.taxa = _joined(words)
        elif name in ("dimensions", "format"):
            block.settings |= _settings(words)
            if block.has("transpose"):
                raise source.error(
                    head.line, "a transposed matrix cannot be read; save it as FASTA"
                )
        elif name == "matrix" and _holds_sequences(block, words):
            yield _entry(block, head.line, _joined(words), source)
            found += 1
        elif name == "matrix":
            source.note(head.line, "a matrix that holds no sequences is passed over")
    if block and block.kind in ("taxa", "data", "characters"):
        raise source.error(last, "not valid NEXUS: a block has no 'end;'; is the file cut short?")
    if not found:
        raise source.error(start, "not valid NEXUS: it has no data block of sequences")


def _holds_sequences(block: _Block, words: list[Word]) -> bool:
    is_other = block.settings.get("datatype", "").lower() in _NO_SEQUENCES
    return not is_other or sum(map(str.isalpha, words[-1].text if words else "")) > 3


def _settings(words: list[Word]) -> dict[str, str]:
    texts = [word.text for word in words]
    found = {}
    for place, key in enumerate(texts):
        if key != "=" and texts[place - 1 : place] != ["="]:
            has_value = texts[place + 1 : place + 2] == ["="] and place + 2 < len(texts)
            found[key.lower()] = texts[place + 2] if has_value else "yes"
    return found


def _joined(words: list[Word]) -> list[Word]:
    """Here "=" is part of a name, and a set of states is one word though it has spaces."""
    joined: list[Word] = []
    for word in words:
        before = (
            joined[-1].text
            if joined and not joined[-1].is_quoted and joined[-1].line == word.line
            else ""
        )
        is_in_set = (
            re.search(r"[({][A-Za-z,]*$", before[-20:]) is not None
            and len(word.text.partition(")")[0].partition("}")[0]) <= 2
        )
        if before and (word.is_attached or is_in_set):
            joined[-1] = joined[-1]._replace(text=before + word.text)
        else:
            joined.append(word)
    return joined


def _entry(block: _Block, line: int, words: list[Word], source: Source) -> Entry:
    if not block.settings.get("nchar", "").isdigit():
        raise source.error(line, "not valid NEXUS: no 'dimensions nchar=' stands before the matrix")
    width = int(block.settings["nchar"])
    stated = block.settings.get("ntax", "")
    count = int(stated) if stated.isdigit() else None
    check_width(width, line, source)
    faults = []
    # Some writers interleave without saying so, and some say so without doing it.
    for layout in (_interleaved, _sequential)[:: 1 if block.has("interleave") else -1]:
        try:
            rows = _rows(
                layout(block, words, count or len(block.taxa), width), block, width, source
            )
            if count not in (None, len(rows)):
                raise source.error(
                    line, f"not valid NEXUS: the matrix has {len(rows)} rows, and ntax is {count}"
                )
            entry = entry_of("NEXUS", rows, line, source)
            list(without_ditto_dots(entry.records, source))
            return entry
        except MealignError as error:
            faults.append(error)
    raise faults[0]


def _has_labels(block: _Block) -> bool:
    return not block.has("nolabels") and block.settings.get("labels", "yes").lower() != "no"


def _label(block: _Block, row: int, line: int) -> Word:
    return Word(block.taxa[row].text if row < len(block.taxa) else f"line_{line}", line)


def _sequential(block: _Block, words: list[Word], count: int, width: int) -> Pieces:
    """A word that starts a line and cannot be letters starts a row, so that a short one is
    found."""
    rows = Pieces()
    columns = width
    taxa = {word.text for word in block.taxa}
    for place, word in enumerate(words):
        starts_line = not place or words[place - 1].line != word.line
        has_letters = bool(rows and rows[-1][1])
        is_name = word.is_quoted or (
            has_letters and (word.text in taxa or re.search(r"[\d_/|]", word.text) is not None)
        )
        next_is_long = (
            place + 1 < len(words)
            and words[place + 1].line == word.line
            and len(words[place + 1].text) >= width - 2
        )
        if (columns >= width and (starts_line or columns == width)) or (
            starts_line and (is_name or (has_letters and next_is_long))
        ):
            rows.append((word if _has_labels(block) else _label(block, len(rows), word.line), []))
            columns = 0
            if _has_labels(block):
                continue
        rows[-1][1].append(word)
        columns += len(_SET.sub("N", word.text))
    return rows


def _interleaved(block: _Block, words: list[Word], count: int, width: int) -> Pieces:
    rows = Pieces()
    by_name = dict[str, int]()
    taken = 0
    waiting = list[Word]()
    for line, own in groupby(words, lambda word: word.line):
        labels = [] if _has_labels(block) else [_label(block, taken % max(1, count), line)]
        name, *letters = waiting = [*waiting, *labels, *own]
        if not letters:  # a name on a line of its own
            continue
        row = by_name.get(name.text.lower(), len(rows))
        if count and (taken == len(rows) < count or _is_turn_of(name, rows, taken % count)):
            row = taken % count  # names may repeat
        if row == len(rows):
            by_name.setdefault(name.text.lower(), row)
            rows.append((name, []))
        rows[row][1].extend(letters)
        taken = taken + 1
        waiting = []
    return rows + [(name, []) for name in waiting]


def _is_turn_of(name: Word, rows: Pieces, turn: int) -> bool:
    return turn < len(rows) and rows[turn][0].text == name.text


def _rows(pieces: Pieces, block: _Block, width: int, source: Source) -> list[Row]:
    settings = block.settings
    rows = []
    first = ""
    marks = dict(re.findall(r"(\S)\s*=\s*([({][^)}]*[)}]|\S)", settings.get("equate", "")))
    marks |= {settings.get("missing", "?"): "?", settings.get("gap", "-"): "-", "-": "-"}
    table = {ord(symbol): meaning for symbol, meaning in marks.items() if len(symbol) == 1}
    same = settings.get("matchchar")
    for name, words in pieces:
        row = Row(source, " ".join(name.text.split()) or f"line_{name.line}", name.line)
        for word in words:
            letters = _SET.sub(_code_for, word.text.translate(table))
            if same and same in letters and first:
                above = first[row.columns : row.columns + len(letters)].ljust(len(letters), "-")
                letters = "".join(
                    a if b == same else b for a, b in zip(above, letters, strict=True)
                )
            row.add(word.line, letters)
        if row.columns != width:
            cause = f"{row.name!r} has {row.columns} columns, and nchar is {width}"
            raise source.error(max([row.line, *row.numbers]), f"not valid NEXUS: {cause}")
        first = first or "".join(row.parts)
        rows.append(row)
    return rows


def _code_for(states: re.Match[str]) -> str:
    letters = re.sub(r"[\s,]", "", states[1])
    return letters if len(letters) == 1 else _CODES.get(frozenset(canonical(letters)), "N")
