"""The one reader of sequence files, for the command line and the workflow."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import PurePath
from typing import NamedTuple

from mealign.alphabet import RNA, Alphabet, canonical, is_tidy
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

# By their endings: what people take for files of sequences, and a way from each to one.
_TO_CONVERT = {
    (".ab1", ".abi"): "an ABI trace; export its bases as FASTQ or FASTA, as Biopython's "
    "SeqIO.convert(trace, 'abi', out, 'fastq') does",
    (".scf", ".ztr"): "a sequencer's trace; export its bases as FASTQ or FASTA",
    (".sam", ".bam", ".cram"): "a file of mapped reads; convert it with samtools fastq",
    (".vcf", ".bcf"): "a file of variants; make sequences of it with bcftools consensus",
    (".dna", ".geneious"): "a SnapGene or Geneious document; export it as GenBank or FASTA",
    (".sra",): "an SRA archive; convert it with fasterq-dump",
    (".2bit",): "a 2bit genome; convert it with twoBitToFa",
}

# With Unicode's spaces and invisible marks, which come with pasted text.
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
    """A reader of records as a reader of entries, to which the whole file is one entry."""

    def entries(lines: Lines, source: Source) -> Iterator[Entry]:
        first = next(lines)
        records = read(chain([first], lines), source)
        yield Entry(line=first[0], records=records, form=form)

    return entries


def _fasta_stream(
    form: str, read: Callable[[Lines, Source], Iterator[Record]], dots_are_gaps: bool
) -> Callable[..., Iterator[Entry]]:
    def checked(lines: Lines, source: Source) -> Iterator[Record]:
        return without_ditto_dots(read(lines, source), source, dots_are_gaps)

    return _stream(form, checked)


_FASTA = _fasta_stream("FASTA", fasta.read_fasta, dots_are_gaps=False)
_A2M = _fasta_stream("A2M", fasta.read_a2m, dots_are_gaps=True)
_A3M = _fasta_stream("A3M", fasta.read_a3m, dots_are_gaps=True)
_LIKE_FASTA = {".a2m": _A2M, ".a3m": _A3M}  # nothing in them says what they are
_FORMATS = (
    _Format(blocks.STOCKHOLM, blocks.read_stockholm),
    _Format(blocks.CLUSTAL, blocks.read_clustal),
    _Format(
        re.compile(r"LOCUS\s+\S"), _stream("GenBank", archives.read_genbank), keeps_indents=True
    ),
    _Format(re.compile(r"ID   \S"), _stream("EMBL", archives.read_embl), keeps_indents=True),
    _Format(re.compile("@(?!(HD|SQ|RG|PG)\t)"), _stream("FASTQ", archives.read_fastq)),  # no SAM
    _Format(phylip.PHYLIP, phylip.read_phylip, keeps_indents=True),
    _Format(re.compile(r"(?i)#NEXUS"), nexus.read_nexus),
    _Format(re.compile(r"#Name:"), _stream("dot-bracket", fasta.read_bprna)),
    _Format(msf.MSF, msf.read_msf, keeps_indents=True),
)


def read_entries(
    path: PathLike, alphabet: Alphabet = RNA, note: Note = print_note
) -> Iterator[Entry]:
    """The format is known by the content. Titles and comments may stand above the first record."""
    try:
        yield from parse_entries(read_lines(path), label(path), alphabet, note)
    except WrongKindOfFile:
        for endings, kind in _TO_CONVERT.items():
            if _ending(label(path)) in endings:
                raise WrongKindOfFile(f"{label(path)}: by its name this is {kind}") from None
        raise


def read_sequences(
    path: PathLike, alphabet: Alphabet = RNA, note: Note = print_note, *, by_place: bool = False
) -> Iterator[Record]:
    """Stream a file's records. A row of gaps is left out, or with `by_place` is an error."""
    records = chain.from_iterable(entry.records for entry in read_entries(path, alphabet, note))
    if by_place:
        return (require_residues(record, label(path)) for record in records)
    return with_residues(records, label(path), note)


def parse_entries(
    text: Iterable[str], name: str, alphabet: Alphabet = RNA, note: Note = print_note
) -> Iterator[Entry]:
    source = Source(name, alphabet, note)
    lines: Lines = enumerate(text, 1)
    read_fasta = _LIKE_FASTA.get(_ending(name), _FASTA)
    first_with_text = 0  # the number of the first line that is not blank
    while numbered := next(lines, None):
        number = numbered[0]
        line = numbered[1].strip(_BLANKS)
        if line.startswith(">"):
            yield from read_fasta(_stripped(chain([numbered], lines)), source)
            return

        if form := _format_starting_with(line):
            ahead = list(islice(lines, 8))
            lines = chain(ahead, lines)
            if form.read == blocks.read_stockholm or not _is_title(line, ahead):
                rest = chain([(number, line)], _with_plain_spaces(lines))
                yield from form.read(rest if form.keeps_indents else _stripped(rest), source)
                return
        elif _is_sequence(line):
            raise source.error(number, "a sequence with no '>' header line above it")

        if line == "#A3M#":
            read_fasta = _A3M
        if line and not first_with_text:
            first_with_text = number

    if not first_with_text:
        raise WrongKindOfFile(f"{name}: the file is empty")
    raise WrongKindOfFile(f"{name}, line {first_with_text}: not {FORMAT_NAMES}")


def _format_starting_with(line: str) -> _Format | None:
    return next((form for form in _FORMATS if form.first_line.match(line)), None)


def _ending(name: str) -> str:
    return PurePath(unpacked_name(name)).suffix.lower()


def _stripped(lines: Lines) -> Lines:
    return ((number, line.strip(_BLANKS)) for number, line in lines)


def _with_plain_spaces(lines: Lines) -> Lines:
    return ((number, line.replace("\u00a0", " ")) for number, line in lines)


def _is_title(first: str, following: list[tuple[int, str]]) -> bool:
    """Whether a line that looks like a format's first is only a title above FASTA records."""
    for _, line in _stripped(iter(following)):
        if line.startswith(">"):
            return not _is_row(line, first)
        if any(map(_is_sequence, line.split())) or line == "+":
            return False
    return False


def _is_row(line: str, first: str) -> bool:
    """Whether it is a name and a row, of the PHYLIP or Clustal that starts with `first`."""
    words = line.split()
    if len(words) != 2 or not is_tidy(words[1]):
        return False
    if size := phylip.PHYLIP.match(first):
        return len(words[1]) == int(size[2])
    return first.startswith("CLUSTAL W")


def _is_sequence(line: str) -> bool:
    """Whether a line is residues, rather than a title, which may be passed over."""
    letters = canonical(re.sub(r"[\s\d\-._~]", "", line))
    bases = sum(letter in "ACGUN" for letter in letters)
    return bases >= max(4, 0.7 * len(letters)) and set(letters) <= {*RNA.symbols, "X"}
