"""Gapped rows as FASTA, Stockholm or Clustal, for pairs and for families."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from mealign.alphabet import canonical

# A row whose name starts like this would be taken for markup, or for another file's header.
_RESERVED = re.compile(r"#|//|[*:.]+$|(CLUSTAL|MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython)")
_BLOCK = 60


def fasta_text(names: Sequence[str], rows: Sequence[str]) -> str:
    return "".join(f">{name}\n{row}\n" for name, row in zip(names, rows, strict=True))


def stockholm_text(
    title: str,
    words: Sequence[str],
    rows: Sequence[str],
    marks: Sequence[str] = (),
    structure: str = "",
) -> str:
    """`marks` has, for each row, the PP of each residue."""
    width = max(len("#=GC SS_cons"), max(map(len, words)) + len("#=GR  PP"))
    lines = ["# STOCKHOLM 1.0", f"#=GF ID {title}", ""]  # cmbuild wants a name
    for k, (word, row) in enumerate(zip(words, rows, strict=True)):
        lines.append(f"{word:<{width}} {row}")
        if marks:
            lines.append(f"{f'#=GR {word} PP':<{width}} {under_residues(row, marks[k])}")
    if structure:
        lines.append(f"{'#=GC SS_cons':<{width}} {structure}")
    return "\n".join([*lines, "//\n"])


def clustal_text(names: Sequence[str], rows: Sequence[str]) -> str:
    """Names are made ASCII: Easel lines rows up by bytes, and Biopython by characters."""
    words = words_for([_ascii(name) for name in names])
    width = max(map(len, words)) + 6
    columns = zip(*map(canonical, rows), strict=True)
    stars = "".join("*" if len(set(own)) == 1 else " " for own in columns)
    lines = ["CLUSTAL W multiple sequence alignment", ""]
    for start in range(0, len(stars), _BLOCK):
        block = zip((*words, ""), (*rows, stars), strict=True)
        lines += ["", *(f"{word:<{width}}{row[start : start + _BLOCK]}" for word, row in block)]
    return "\n".join(lines) + "\n\n"


def under_residues(row: str, marks: str) -> str:
    """A mark for each residue, spread out to stand under the row.

    >>> under_residues("AC--G", "9*5")
    '9*..5'
    """
    remaining = iter(marks)
    return "".join("." if letter == "-" else next(remaining) for letter in row)


def words_for(names: Sequence[str]) -> list[str]:
    """Different names of one word each, which no parser takes for markup.

    >>> words_for(["a first", "b one", "b two", "c", "c"])
    ['a', 'b_one', 'b_two', 'c_1', 'c_2']
    """
    split = [name.split() or ["_"] for name in names]
    firsts = Counter(own[0] for own in split)
    words = [own[0] if firsts[own[0]] == 1 else "_".join(own) for own in split]
    words = [f"_{word}" if _RESERVED.match(word) else word for word in words]
    counts, numbers = Counter(words), Counter[str]()
    for k, word in enumerate(words):
        while counts[word] > 1 and words[k] in counts:
            numbers[word] += 1
            words[k] = f"{word}_{numbers[word]}"
    return words


def _ascii(name: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.sub(r"[^ -~]", "_", plain)
