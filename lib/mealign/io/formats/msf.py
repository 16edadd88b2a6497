"""GCG's MSF: a list of names, a line of two slashes, and blocks of any width."""

import re
from collections import Counter
from collections.abc import Iterator

from mealign.io.formats.sized import Row, check_width, columns_in, entry_of
from mealign.io.records import Entry, Lines, Source, without_ditto_dots

MSF = re.compile(r".*\bMSF:\s*(\d+)\s+Type:")
_NAME = re.compile(r"\s*Name:\s*(.+?)(?:\s+oo)?\s+Len:\s*(\d+)")


def read_msf(lines: Lines, source: Source) -> Iterator[Entry]:
    """`lines` start at the line with 'MSF:'. What stands above it differs from writer to writer."""
    start, header = next(lines)
    stated_width = int(header.split("MSF:")[1].split()[0])
    check_width(stated_width, start, source)
    listed = _listed(lines, start, source)
    rows = [row for row, _ in listed]
    _read_blocks(lines, rows, source)

    width = max((row.columns for row in rows), default=0)
    for row, length in listed:
        if row.columns < min(length, width) or width < length:
            last_line = max([row.line, *row.numbers])
            cause = f"{row.name!r} has {row.columns} columns, and its Len is {length}"
            raise source.error(last_line, f"not valid MSF: {cause}; is the file cut short?")
        row.line = min(row.numbers, default=row.line)
        row.add(row.line, "~" * (width - row.columns))  # GCG leaves out a row's last gaps

    entry = entry_of("MSF", rows, start, source)
    records = without_ditto_dots(entry.records, source, dots_are_gaps=True)
    entry.records = [record._replace(row=re.sub("[.~]", "-", record.row)) for record in records]
    yield entry


def _read_blocks(lines: Lines, rows: list[Row], source: Source) -> None:
    """Add each line to the row that it names. Truncated names may repeat, and then take turns."""
    by_name = dict[str, list[Row]]()
    for row in rows:
        by_name.setdefault(row.name, []).append(row)
    most_words = max((len(name.split()) for name in by_name), default=1)

    times_met = Counter[str]()
    for number, line in lines:
        if not columns_in(line) or line.lstrip().startswith("!"):
            continue
        words = line.split()
        prefixes = (" ".join(words[:size]) for size in range(most_words, 0, -1))
        name = next((prefix for prefix in prefixes if prefix in by_name), None)
        if name is None:
            raise source.error(number, f"not valid MSF: {words[0]!r} is not among the names listed")
        namesakes = by_name[name]
        row = namesakes[times_met[name] % len(namesakes)]
        row.add(number, " ".join(words[len(name.split()) :]))
        times_met[name] += 1


def _listed(lines: Lines, start: int, source: Source) -> list[tuple[Row, int]]:
    """An empty row for each name above the '//', with its stated length."""
    listed = list[tuple[Row, int]]()
    number = start
    for number, line in lines:
        if line.strip().startswith("//"):
            return listed
        if named := _NAME.match(line):
            name = " ".join(named[1].split())
            length = int(named[2])
            listed.append((Row(source, name, number), length))
    raise source.error(number, "not valid MSF: no '//' follows the names; is the file cut short?")
