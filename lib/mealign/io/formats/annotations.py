"""Tell the lines that describe a sequence from those that are part of it."""

import re
from collections import Counter

NOTE = "structure, energy and anchor lines are passed over; only the residues are used"

_BRACKETS = set("()[]{}<>")
_MARKS = _BRACKETS | set(".,:|_-~+")  # dot-bracket, RNAfold's -p, and WUSS
# RNAfold's ( -1.20), [-1.50] and {-1.20 d=0.61}, CentroidFold's (g=1,e=-1.2), or a bare number.
_ENERGY = re.compile(
    r"\s*(?:[(\[{][ a-z=]*[-+]?\d[^()\[\]{}]*[)\]}]|(?<=\s)[-+]?\d+\.\d+)(?: *kcal/mol)?$"
)
_TAG = re.compile(r"\s#(S|FS|A?\d+)$")  # LocARNA's constraints and anchors
_ENSEMBLE = re.compile(r"(frequency of mfe structure|free energy of ensemble|ensemble diversity)")


def is_structure(text: str) -> bool:
    """Whether this is a structure with a bracket in it, whatever follows it.

    Letters mark pseudoknots, a capital for each small one. A sequence with a bracketed base, such
    as AC[m6A]G, is no structure.

    >>> is_structure("((..AA..))..aa (-1.20)"), is_structure("ACG[AG]UU")
    (True, False)
    """
    if _BRACKETS.isdisjoint(text):
        return False
    body = "".join(_ENERGY.sub("", text).replace("&", "").split())
    letters = [character for character in body if character not in _MARKS]
    if _BRACKETS.isdisjoint(body) or not all(c.isascii() and c.isalpha() for c in letters):
        return False
    is_mostly_marks = 2 * sum(c in _BRACKETS or c == "." for c in body) > len(body)
    return _letters_pair_up(body) or is_mostly_marks  # on a wrapped line, some partners are missing


def is_folding(text: str) -> bool:
    """Whether this is a structure, which may have no pairs if its energy follows."""
    body = _ENERGY.sub("", text)
    return is_structure(text) or (body != text and set(body) <= _MARKS)


def is_annotation(line: str, columns: int, structure: str) -> bool:
    """Whether a FASTA line is no part of the sequence above it, which has so many `columns`, and
    perhaps the start of a `structure` under it."""
    if is_folding(line) or _ENSEMBLE.match(line):
        return True
    if tag := _TAG.search(line):
        marks = line[: tag.start()].strip()
        return len(marks) == columns or "." in line or bool(structure)
    if set(line) <= _MARKS:
        return bool(structure) or not set(line) <= set("-._~")
    if set(line) <= set(".x|") and columns:  # constraints, unless they are masked residues
        return "|" in line or len(line) == columns or (bool(structure) and "." in line)
    if _MARKS.isdisjoint(line) or "-" in line or not columns:
        return False

    # What is left has both letters and marks: a structure with a pseudoknot, or a row with dots.
    if 0 < len(structure) < columns:  # the structure is unfinished
        return True
    # cmalign wraps rows into lines such as "Cc....", at a width that is a multiple of ten.
    is_lone_page = len(line) == columns and columns % 10 > 0 and "A" in line
    return (bool(structure) or is_lone_page) and _letters_pair_up(line)


def is_closed(structure: str) -> bool:
    """Whether every bracket has its partner."""
    return all(structure.count(a) == structure.count(b) for a, b in ("()", "[]", "<>"))


def _letters_pair_up(text: str) -> bool:
    letters = [c for c in text if c.isalpha() and c != "x"]  # x forbids a pair
    closing = Counter(c for c in letters if c.islower())
    opening = Counter(c.lower() for c in letters if c.isupper())
    return closing == opening
