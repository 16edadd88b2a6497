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
_CODES = {frozenset(bases): code for code, bases in RNA.ambiguous}
_CODES |= {frozenset(base): base for base in "ACG"}
_NO_SEQUENCES = ("standard", "continuous", "restriction")  # data types
_BLOCKS_READ = ("taxa", "data", "characters")

Pieces = list[tuple[Word, list[Word]]]  # each row's name and its letters


@dataclass
class _Block:
    kind: str
    settings: dict[str, str] = field(default_factory=dict)
    taxa: list[Word] = field(default_factory=list)

    def has(self, setting: str) -> bool:
        return self.settings.get(setting, "no").lower() not in ("no", "false")


def read_nexus(lines: Lines, source: Source) -> Iterator[Entry]:
    start, first_line = next(lines)
    after_header = chain([(start, first_line[len("#NEXUS") :])], lines)
    block = None
    taxa = list[Word]()
    has_sequences = False
    last_line = start
    for head, *words in commands(after_header, source):
        name = head.text.lower()
        last_line = words[-1].line if words else head.line
        if name == "begin" and words:
            block = _Block(words[0].text.lower(), taxa=taxa)
        elif name in ("end", "endblock"):
            block = None
        elif block is None or block.kind not in _BLOCKS_READ:
            continue
        elif name == "taxlabels":
            taxa = _joined(words)
            block.taxa = taxa
        elif name in ("dimensions", "format"):
            block.settings |= _settings(words)
            if block.has("transpose"):
                cause = "a transposed matrix cannot be read; save it as FASTA"
                raise source.error(head.line, cause)
        elif name == "matrix" and _holds_sequences(block, words):
            yield _entry(block, head.line, _joined(words), source)
            has_sequences = True
        elif name == "matrix":
            source.note(head.line, "a matrix that holds no sequences is passed over")

    if block and block.kind in _BLOCKS_READ:
        cause = "not valid NEXUS: a block has no 'end;'; is the file cut short?"
        raise source.error(last_line, cause)
    if not has_sequences:
        raise source.error(start, "not valid NEXUS: it has no data block of sequences")


def _holds_sequences(block: _Block, words: list[Word]) -> bool:
    """A matrix that ends in a word of letters has sequences, whatever data type is stated."""
    if block.settings.get("datatype", "").lower() not in _NO_SEQUENCES:
        return True
    last_word = words[-1].text if words else ""
    return sum(map(str.isalpha, last_word)) > 3


def _settings(words: list[Word]) -> dict[str, str]:
    """Each `key = value` of a command. A key that stands alone has the value "yes"."""
    texts = [word.text for word in words]
    settings = {}
    for place, key in enumerate(texts):
        is_value = place > 0 and texts[place - 1] == "="
        if key == "=" or is_value:
            continue
        has_value = place + 2 < len(texts) and texts[place + 1] == "="
        settings[key.lower()] = texts[place + 2] if has_value else "yes"
    return settings


def _joined(words: list[Word]) -> list[Word]:
    """Here "=" is part of a name, and a set of states is one word though it has spaces."""
    joined: list[Word] = []
    for word in words:
        before = ""
        if joined and not joined[-1].is_quoted and joined[-1].line == word.line:
            before = joined[-1].text
        if before and (word.is_attached or _continues_set(before, word.text)):
            joined[-1] = joined[-1]._replace(text=before + word.text)
        else:
            joined.append(word)
    return joined


def _continues_set(before: str, text: str) -> bool:
    """Whether `before` leaves a set of states open, and `text` starts with one more state."""
    if not re.search(r"[({][A-Za-z,]*$", before[-20:]):
        return False
    within_set = text.partition(")")[0].partition("}")[0]
    return len(within_set) <= 2


def _entry(block: _Block, line: int, words: list[Word], source: Source) -> Entry:
    if not block.settings.get("nchar", "").isdigit():
        raise source.error(line, "not valid NEXUS: no 'dimensions nchar=' stands before the matrix")
    width = int(block.settings["nchar"])
    stated = block.settings.get("ntax", "")
    count = int(stated) if stated.isdigit() else None
    check_width(width, line, source)

    # Some writers interleave without saying so, and some say so without doing it.
    layouts = [_interleaved, _sequential]
    if not block.has("interleave"):
        layouts.reverse()
    faults = []
    for layout in layouts:
        try:
            pieces = layout(block, words, count or len(block.taxa), width)
            rows = _rows(pieces, block, width, source)
            if count not in (None, len(rows)):
                cause = f"the matrix has {len(rows)} rows, and ntax is {count}"
                raise source.error(line, f"not valid NEXUS: {cause}")
            entry = entry_of("NEXUS", rows, line, source)
            list(without_ditto_dots(entry.records, source))  # only for the error that it may raise
            return entry
        except MealignError as error:
            faults.append(error)
    raise faults[0]


def _has_labels(block: _Block) -> bool:
    return not block.has("nolabels") and block.settings.get("labels", "yes").lower() != "no"


def _label(block: _Block, row: int, line: int) -> Word:
    """The name of a row in a matrix that has no names."""
    name = block.taxa[row].text if row < len(block.taxa) else f"line_{line}"
    return Word(name, line)


def _sequential(block: _Block, words: list[Word], count: int, width: int) -> Pieces:
    """A word that starts a line and cannot be letters starts a row, so that a short one is
    found."""
    rows = Pieces()
    columns = width  # in the latest row; as if one were full, so that the first word starts a row
    taxa = {word.text for word in block.taxa}
    for place, word in enumerate(words):
        starts_line = place == 0 or words[place - 1].line != word.line
        has_letters = bool(rows and rows[-1][1])
        next_is_long = (
            place + 1 < len(words)
            and words[place + 1].line == word.line
            and len(words[place + 1].text) >= width - 2
        )
        is_name = word.is_quoted or (has_letters and (next_is_long or _looks_like_name(word, taxa)))
        starts_row = columns == width or (starts_line and (columns > width or is_name))

        if starts_row:
            columns = 0
            if _has_labels(block):
                rows.append((word, []))
                continue
            rows.append((_label(block, len(rows), word.line), []))
        rows[-1][1].append(word)
        columns += len(_SET.sub("N", word.text))
    return rows


def _looks_like_name(word: Word, taxa: set[str]) -> bool:
    return word.text in taxa or re.search(r"[\d_/|]", word.text) is not None


def _interleaved(block: _Block, words: list[Word], count: int, width: int) -> Pieces:
    rows = Pieces()
    by_name = dict[str, int]()
    pieces_read = 0
    waiting = list[Word]()  # a name on a line of its own waits here for its letters
    for line, words_on_line in groupby(words, lambda word: word.line):
        if not _has_labels(block):
            waiting.append(_label(block, pieces_read % max(1, count), line))
        waiting.extend(words_on_line)
        name, *letters = waiting
        if not letters:
            continue
        waiting = []

        row = by_name.get(name.text.lower(), len(rows))
        if count:  # names may repeat, so the order of the rows counts for more
            turn = pieces_read % count
            is_first_block = pieces_read == len(rows) < count
            if is_first_block or _is_turn_of(name, rows, turn):
                row = turn
        if row == len(rows):
            by_name.setdefault(name.text.lower(), row)
            rows.append((name, []))
        rows[row][1].extend(letters)
        pieces_read += 1
    return rows + [(name, []) for name in waiting]


def _is_turn_of(name: Word, rows: Pieces, turn: int) -> bool:
    return turn < len(rows) and rows[turn][0].text == name.text


def _rows(pieces: Pieces, block: _Block, width: int, source: Source) -> list[Row]:
    meanings = _symbol_meanings(block.settings)
    ditto = block.settings.get("matchchar")  # it stands for the first row's letter
    rows = []
    first_row = ""
    for name, words in pieces:
        row = Row(source, " ".join(name.text.split()) or f"line_{name.line}", name.line)
        for word in words:
            letters = _SET.sub(_code_for, word.text.translate(meanings))
            if ditto and ditto in letters and first_row:
                above = first_row[row.columns : row.columns + len(letters)].ljust(len(letters), "-")
                columns = zip(above, letters, strict=True)
                letters = "".join(a if b == ditto else b for a, b in columns)
            row.add(word.line, letters)
        if row.columns != width:
            last_line = max([row.line, *row.numbers])
            cause = f"{row.name!r} has {row.columns} columns, and nchar is {width}"
            raise source.error(last_line, f"not valid NEXUS: {cause}")
        first_row = first_row or "".join(row.parts)
        rows.append(row)
    return rows


def _symbol_meanings(settings: dict[str, str]) -> dict[int, str]:
    """What the symbols that a block defines stand for, as a table for `str.translate`."""
    meanings = dict(re.findall(r"(\S)\s*=\s*([({][^)}]*[)}]|\S)", settings.get("equate", "")))
    meanings[settings.get("missing", "?")] = "?"
    meanings[settings.get("gap", "-")] = "-"
    meanings["-"] = "-"
    return {ord(symbol): meaning for symbol, meaning in meanings.items() if len(symbol) == 1}


def _code_for(states: re.Match[str]) -> str:
    letters = re.sub(r"[\s,]", "", states[1])
    if len(letters) == 1:
        return letters
    return _CODES.get(frozenset(canonical(letters)), "N")
