"""PHYLIP. Nothing in a file says how it is laid out, or where a name ends, so each way is tried."""

import re
from collections.abc import Callable, Iterator
from itertools import product

from mealign.errors import MealignError
from mealign.io.formats.sized import Row, check_width, columns_in, entry_of
from mealign.io.records import Entry, Lines, Source, ditto_error
from mealign.io.text import WrongKindOfFile

PHYLIP = re.compile(r"\s*(\d+)\s+(\d+)(\s+[A-Za-z]{1,2})*\s*$")

Text = list[tuple[int, str]]  # lines, with their numbers
Cut = Callable[[str], tuple[str, str]]  # it cuts a line into its name and the rest


def read_phylip(lines: Lines, source: Source) -> Iterator[Entry]:
    text: Text = []
    for number, line in lines:
        if header := PHYLIP.match(line):
            if text:
                yield _entry(text, source)
            check_width(int(header[2]), number, source)
            text = []
        if line.strip():
            text.append((number, line.rstrip()))
    yield _entry(text, source)


def _entry(text: Text, source: Source) -> Entry:
    start, header = text[0]
    body = text[1:]
    count, width = map(int, header.split()[:2])

    entries = []
    faults = []
    layouts = (_interleaved, _sequential)
    cuts = (_at_a_space, _after_ten, _at_two_spaces)
    for layout, cut in product(layouts, cuts):
        rows = layout(body, count, width, cut, source) if 0 < count <= len(body) else []
        if len(rows) != count or any(row.columns != width for row in rows):
            continue
        try:
            entries.append(entry_of("PHYLIP", rows, start, source))
        except MealignError as error:
            faults.append(error)

    if not entries:
        raise faults[0] if faults else _misfit(text, count, width, source)
    readings = {tuple(record.row for record in entry.records) for entry in entries}
    if len(readings) > 1:
        raise source.error(
            start, "this PHYLIP reads as interleaved and as sequential; save it as FASTA"
        )
    for record in entries[0].records:
        if "." in record.row:
            raise ditto_error(source, record.line, record.name)
    return entries[0]


def _at_a_space(line: str) -> tuple[str, str]:
    name, *rest = line.split(None, 1)
    return name, "".join(rest)


def _after_ten(line: str) -> tuple[str, str]:
    return line[:10], line[10:]


def _at_two_spaces(line: str) -> tuple[str, str]:
    """PAML ends a name at two spaces or a tab."""
    name, *rest = re.split(r"  |\t", line.strip(), maxsplit=1)
    return name, "".join(rest)


def _begun(number: int, line: str, cut: Cut, source: Source) -> Row:
    name, letters = cut(line)
    row = Row(source, " ".join(name.split()) or f"line_{number}", number)
    row.add(number, letters)
    return row


def _interleaved(body: Text, count: int, width: int, cut: Cut, source: Source) -> list[Row]:
    """Later blocks may repeat the names, and may have a line of position numbers above them."""
    rows = [_begun(number, line, cut, source) for number, line in body[:count]]
    later = [(number, line) for number, line in body[count:] if columns_in(line)]
    has_names = all(
        cut(line)[0].split() == rows[k % count].name.split() for k, (_, line) in enumerate(later)
    )
    for k, (number, line) in enumerate(later):
        row = rows[k % count]
        row.add(number, cut(line)[1] if has_names else line)
        if row.columns > width:
            break
    return rows


def _sequential(body: Text, count: int, width: int, cut: Cut, source: Source) -> list[Row]:
    rows: list[Row] = []
    for number, line in body:
        if rows and rows[-1].columns < width:
            rows[-1].add(number, line)
        else:
            rows.append(_begun(number, line, cut, source))
    return rows


def _misfit(text: Text, count: int, width: int, source: Source) -> MealignError:
    """Where the rows are one to a line, the error names the first that is not as long as stated."""
    body = text[1:]
    misfits = [
        (number, line)
        for number, line in body
        if all(columns_in(cut(line)[1]) != width for cut in (_at_a_space, _after_ten))
    ]
    if len(body) == count and 0 < len(misfits) < count:
        number, line = misfits[0]
        name, letters = _at_a_space(line)
        cause = f"{name!r} has {columns_in(letters)} columns, and the first line says {width}"
    else:
        number = text[0][0]
        cause = f"there are not {count} rows of {width} columns, whether interleaved or sequential"

    message = f"{source.name}, line {number}: not valid PHYLIP: {cause}"
    has_residues = any(re.search(r"(?i)[ACGTU-]{4}", line) for _, line in body[:2])
    return MealignError(message) if has_residues else WrongKindOfFile(message)
