"""The one reader of sequence files, for the command line and the workflow."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from mealign.alphabet import RNA, Alphabet, canonical
from mealign.io.formats import archives, blocks, fasta, msf, nexus, phylip
from mealign.io.records import (
    Entry,
    Lines,
    Note,
    Record,
    Source,
    print_note,
    require_residues,
    with_residues,
    without_ditto_dots,
)
from mealign.io.text import PathLike, WrongKindOfFile, label, read_lines, unpacked_name

FORMAT_NAMES = "FASTA, Stockholm, Clustal, GenBank, EMBL, FASTQ, PHYLIP, NEXUS or MSF"
NEVER_ALIGNED = ("GenBank", "EMBL", "FASTQ")

_BLANKS = " \t\x0b\x0c\u00a0\u00ad\ufeff" + "".join(
    map(chr, [*range(0x2000, 0x2010), *range(0x202A, 0x2030), *range(0x2060, 0x2070)])
)


class _Format(NamedTuple):
    first_line: re.Pattern[str]
    read: Callable[[Lines, Source], Iterator[Entry]]
    keeps_indents: bool = False


def _stream(
    form: str, read: Callable[[Lines, Source], Iterator[Record]]
) -> Callable[..., Iterator[Entry]]:
    def entries(lines: Lines, source: Source) -> Iterator[Entry]:
        first = next(lines)
        yield Entry(first[0], read(chain([first], lines), source), form)

    return entries


_FASTA = _stream("FASTA", lambda lines, s: without_ditto_dots(fasta.read_fasta(lines, s), s))
_A3M = _stream("A3M", lambda lines, s: without_ditto_dots(fasta.read_a3m(lines, s), s, True))
_FORMATS = (
    _Format(blocks.STOCKHOLM, blocks.read_stockholm),
    _Format(blocks.CLUSTAL, blocks.read_clustal),
    _Format(re.compile(r"LOCUS\s+\S"), _stream("GenBank", archives.read_genbank), True),
    _Format(re.compile(r"ID   \S"), _stream("EMBL", archives.read_embl), True),
    _Format(re.compile("@"), _stream("FASTQ", archives.read_fastq)),
    _Format(phylip.PHYLIP, phylip.read_phylip, True),
    _Format(re.compile(r"(?i)#NEXUS"), nexus.read_nexus),
    _Format(re.compile(r"#Name:"), _stream("dot-bracket", fasta.read_bprna)),
    _Format(msf.MSF, msf.read_msf, True),
)


def read_entries(
    path: PathLike, alphabet: Alphabet = RNA, note: Note = print_note
) -> Iterator[Entry]:
    """The format is known by the content. Titles and comments may stand above the first record."""
    return parse_entries(read_lines(path), label(path), alphabet, note)


def read_sequences(
    path: PathLike, alphabet: Alphabet = RNA, note: Note = print_note, *, by_place: bool = False
) -> Iterator[Record]:
    """Stream a file's records. A row of gaps is left out, or with `by_place` is an error."""
    records = chain.from_iterable(entry.records for entry in read_entries(path, alphabet, note))
    if by_place:
        return (require_residues(record, label(path)) for record in records)
    return with_residues(records, label(path), note)


def described(entry: Entry) -> Iterator[Record]:
    """Its records, with Stockholm's descriptions after their names, as in FASTA."""
    descriptions = defaultdict[int, list[str]](list)
    for row, tag, text in entry.markup.of_sequences:
        descriptions[row] += [text] * (tag == "DE")
    for row, record in enumerate(entry.records):
        yield record._replace(name=" ".join([record.name, *descriptions.get(row, ())]))


def parse_entries(
    text: Iterable[str], name: str, alphabet: Alphabet = RNA, note: Note = print_note
) -> Iterator[Entry]:
    source = Source(name, alphabet, note)
    lines: Lines = enumerate(text, 1)
    is_a3m = unpacked_name(name).lower().endswith((".a2m", ".a3m"))  # nothing in them says so
    first_text = 0
    while numbered := next(lines, None):
        number, line = numbered[0], numbered[1].strip(_BLANKS)
        if line.startswith(">"):
            yield from (_A3M if is_a3m else _FASTA)(_stripped(chain([numbered], lines)), source)
            return
        if found := next((form for form in _FORMATS if form.first_line.match(line)), None):
            ahead = list(islice(lines, 8))
            lines = chain(ahead, lines)
            if found.read == blocks.read_stockholm or not _is_title(ahead):
                rest = chain(
                    [(number, line)], ((k, text.replace("\u00a0", " ")) for k, text in lines)
                )
                yield from found.read(rest if found.keeps_indents else _stripped(rest), source)
                return
        elif _is_sequence(line):
            raise source.error(number, "a sequence with no '>' header line above it")
        is_a3m = is_a3m or line == "#A3M#"
        first_text = first_text or number * bool(line)
    if not first_text:
        raise WrongKindOfFile(f"{name}: the file is empty")
    raise WrongKindOfFile(f"{name}, line {first_text}: not {FORMAT_NAMES}")


def _stripped(lines: Lines) -> Lines:
    return ((number, line.strip(_BLANKS)) for number, line in lines)


def _is_title(following: list[tuple[int, str]]) -> bool:
    """Whether a line that looks like a format's first is only a title above FASTA records."""
    for _, line in _stripped(iter(following)):
        if line.startswith(">") or any(map(_is_sequence, line.split())) or line == "+":
            return line.startswith(">")
    return False


def _is_sequence(line: str) -> bool:
    """Rather than a title, which may be passed over."""
    letters = canonical(re.sub(r"[\s\d\-._~]", "", line))
    bases = sum(letter in "ACGUN" for letter in letters)
    return bases >= max(4, 0.7 * len(letters)) and set(letters) <= {*RNA.symbols, "X"}
