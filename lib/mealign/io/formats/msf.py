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
    check_width(int(header.split("MSF:")[1].split()[0]), start, source)
    listed = _listed(lines, start, source)
    by_name = dict[str, list[Row]]()
    met = Counter[str]()
    for row, _ in listed:  # truncated names may repeat
        by_name.setdefault(row.name, []).append(row)
    most_words = max((len(name.split()) for name in by_name), default=1)
    for number, line in lines:
        words = line.split()
        starts = (" ".join(words[:size]) for size in range(most_words, 0, -1))
        name = next((own for own in starts if own in by_name), None)
        if not columns_in(line) or line.lstrip().startswith("!"):
            continue
        if name is None:
            raise source.error(number, f"not valid MSF: {words[0]!r} is not among the names listed")
        by_name[name][met[name] % len(by_name[name])].add(
            number, " ".join(words[len(name.split()) :])
        )
        met[name] += 1
    width = max((row.columns for row, _ in listed), default=0)
    for row, length in listed:
        if row.columns < min(length, width) or width < length:
            cause = f"{row.name!r} has {row.columns} columns, and its Len is {length}"
            raise source.error(
                max([row.line, *row.numbers]), f"not valid MSF: {cause}; is the file cut short?"
            )
        row.line = min(row.numbers, default=row.line)
        row.add(row.line, "~" * (width - row.columns))  # GCG leaves out a row's last gaps
    entry = entry_of("MSF", [row for row, _ in listed], start, source)
    records = without_ditto_dots(entry.records, source, dots_are_gaps=True)
    entry.records = [own._replace(row=re.sub("[.~]", "-", own.row)) for own in records]
    yield entry


def _listed(lines: Lines, start: int, source: Source) -> list[tuple[Row, int]]:
    listed = list[tuple[Row, int]]()
    number = start
    for number, line in lines:
        if line.strip().startswith("//"):
            return listed
        if named := _NAME.match(line):
            listed.append((Row(source, " ".join(named[1].split()), number), int(named[2])))
    raise source.error(number, "not valid MSF: no '//' follows the names; is the file cut short?")
