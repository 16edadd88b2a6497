"""Gapped rows as FASTA, Stockholm, Clustal, PHYLIP, NEXUS or A2M."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import GAPS, canonical
from mealign.io.markup import Markup

# A row whose name starts like this would be taken for markup, or for another file's header.
_RESERVED = re.compile(r"#|//|[*:.]+$|(CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython)")
_BLOCK = 60  # columns in a block of Clustal
_DASHES = str.maketrans(dict.fromkeys(GAPS, "-"))


def fasta_text(names: Sequence[str], rows: Sequence[str]) -> str:
    return "".join(f">{name}\n{row}\n" for name, row in zip(names, rows, strict=True))


def stockholm_text(
    title: str,
    words: Sequence[str],
    rows: Sequence[str],
    marks: Sequence[str] = (),
    markup: Markup | None = None,
) -> str:
    """`marks` has the PP of each residue, for each row or for none."""
    markup = markup or Markup()
    pp_lines = {
        (row, "PP"): under_residues(rows[row], row_marks)
        for row, row_marks in enumerate(marks)
        if row_marks
    }
    markup = replace(markup, of_residues=markup.of_residues | pp_lines)
    width = stockholm_margin(words, markup)
    return (
        stockholm_head(title, words, markup)
        + stockholm_rows(words, rows, markup, width)
        + stockholm_foot(markup, width)
    )


def stockholm_margin(words: Sequence[str], markup: Markup) -> int:
    """The width of the longest label before a row or a line of marks."""
    row_tags = ["PP", *(tag for _, tag in markup.of_residues)]
    column_tags = ["SS_cons", *markup.of_columns]
    longest_word = max(map(len, words), default=0)
    row_label = len("#=GR  ") + longest_word + max(map(len, row_tags))
    column_label = len("#=GC ") + max(map(len, column_tags))
    return max(column_label, row_label)


def stockholm_head(title: str, words: Sequence[str], markup: Markup) -> str:
    lines = ["# STOCKHOLM 1.0"]
    if "ID" not in dict(markup.of_file):
        lines.append(f"#=GF ID {title}")  # cmbuild wants a name
    for tag, text in markup.of_file:
        lines.append(f"#=GF {tag} {text}".rstrip() if tag else text)  # a comment has no tag
    lines += [f"#=GS {words[row]} {tag} {text}" for row, tag, text in markup.of_sequences]
    return "\n".join(lines) + "\n\n"


def stockholm_rows(words: Sequence[str], rows: Sequence[str], markup: Markup, width: int) -> str:
    """Every gap is a dash, since Biopython refuses a column that has two kinds."""
    lines_by_row = [
        [f"{word:<{width}} {with_dashes(row)}\n"] for word, row in zip(words, rows, strict=True)
    ]
    for (row, tag), marks in markup.of_residues.items():
        label = f"#=GR {words[row]} {tag}"
        lines_by_row[row].append(f"{label:<{width}} {marks}\n")
    return "".join(chain.from_iterable(lines_by_row))


def stockholm_foot(markup: Markup, width: int) -> str:
    lines = []
    for tag, marks in markup.of_columns.items():
        label = f"#=GC {tag}"
        lines.append(f"{label:<{width}} {marks}\n")
    return "".join(lines) + "//\n"


def descriptions_in(names: Sequence[str]) -> list[tuple[int, str, str]]:
    """What follows each name's first word, as `Markup.of_sequences`."""
    return description_lines("".join(name.split(None, 1)[1:]) for name in names)


def description_lines(descriptions: Iterable[str], first: int = 0) -> list[tuple[int, str, str]]:
    """The descriptions of the rows from `first` on, as `Markup.of_sequences`."""
    return [(row, "DE", text) for row, text in enumerate(descriptions, first) if text]


def descriptions_by_row(markup: Markup, count: int) -> list[str]:
    descriptions = [""] * count
    for row, tag, text in markup.of_sequences:
        if tag == "DE":
            descriptions[row] = " ".join(f"{descriptions[row]} {text}".split())
    return descriptions


def phylip_text(words: Sequence[str], rows: Sequence[str]) -> str:
    """Relaxed and sequential. Names of up to ten characters make it strict PHYLIP too."""
    return f"{len(rows)} {len(rows[0])}\n{_matrix(words, rows)}"


def nexus_text(words: Sequence[str], rows: Sequence[str], is_nucleotide: bool) -> str:
    """The `words` must be names that need no quotes."""
    molecule, rows = as_one_molecule(rows, is_nucleotide)
    return (
        f"#NEXUS\nbegin data;\ndimensions ntax={len(rows)} nchar={len(rows[0])};\n"
        f"format datatype={molecule.lower()} missing=? gap=-;\n"
        f"matrix\n{_matrix(words, rows)};\nend;\n"
    )


def _matrix(words: Sequence[str], rows: Sequence[str]) -> str:
    """For PAML, a name ends at two spaces."""
    width = max(8, *map(len, words))
    return "".join(f"{word:<{width}}  {row}\n" for word, row in zip(words, rows, strict=True))


def as_one_molecule(rows: Sequence[str], is_nucleotide: bool) -> tuple[str, list[str]]:
    """Biopython's name for the molecule, and rows as NEXUS allows: never both T and U, nor X."""
    if not is_nucleotide:
        return "protein", list(rows)
    is_dna = any("T" in row.upper() for row in rows)
    spelling = str.maketrans("XxUu", "NnTt" if is_dna else "NnUu")
    molecule = "DNA" if is_dna else "RNA"
    return molecule, [row.translate(spelling) for row in rows]


def a2m_row(row: str, is_match: NDArray[np.bool_]) -> str:
    """Capitals and dashes in match columns, and small letters and dots in the others.

    >>> a2m_row("A-c-", np.array([False, False, True, True]))
    'a.C-'
    """
    as_match = np.frombuffer(row.upper().encode(), np.uint8)
    as_insertion = np.frombuffer(row.lower().replace("-", ".").encode(), np.uint8)
    return np.where(is_match, as_match, as_insertion).tobytes().decode()


def with_dashes(row: str) -> str:
    return row.translate(_DASHES)


def clustal_text(names: Sequence[str], rows: Sequence[str]) -> str:
    """Names are made ASCII: Easel lines rows up by bytes, and Biopython by characters."""
    words = words_for([in_ascii(name) for name in names])
    width = max(map(len, words)) + 6
    columns = zip(*map(canonical, rows), strict=True)
    stars = "".join("*" if len(set(column)) == 1 else " " for column in columns)
    labelled_rows = [*zip(words, rows, strict=True), ("", stars)]

    lines = ["CLUSTAL W multiple sequence alignment", ""]
    for start in range(0, len(stars), _BLOCK):
        lines.append("")
        lines += [f"{word:<{width}}{row[start : start + _BLOCK]}" for word, row in labelled_rows]
    return "\n".join(lines) + "\n\n"


def under_residues(row: str, marks: str) -> str:
    """A mark for each residue, spread out to stand under the row.

    >>> under_residues("AC--G", "9*5")
    '9*..5'
    """
    remaining = iter(marks)
    return "".join("." if letter in GAPS else next(remaining) for letter in row)


def words_for(names: Sequence[str]) -> list[str]:
    """Different names of one word each, which no parser takes for markup.

    >>> words_for(["a first", "b one", "b two", "c", "c"])
    ['a', 'b_one', 'b_two', 'c_1', 'c_2']
    """
    split_names = [name.split() or ["_"] for name in names]
    first_words = Counter(parts[0] for parts in split_names)
    words = [parts[0] if first_words[parts[0]] == 1 else "_".join(parts) for parts in split_names]
    words = list(map(unreserved, words))

    # Words that are still the same get the next number that makes no other row's word.
    counts = Counter(words)
    numbers = Counter[str]()
    for k, word in enumerate(words):
        while counts[word] > 1 and words[k] in counts:
            numbers[word] += 1
            words[k] = f"{word}_{numbers[word]}"
    return words


def unreserved(word: str) -> str:
    """A word that can start a line. Readers strip an invisible character from there."""
    is_invisible = unicodedata.category(word[0]) in ("Cc", "Cf")
    return f"_{word}" if is_invisible or _RESERVED.match(word) else word


def in_ascii(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "_", plain)
