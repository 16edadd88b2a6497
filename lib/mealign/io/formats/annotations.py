"""Tell the lines that describe a sequence from those that are part of it."""

import re
from collections import Counter

NOTE = "structure, energy and anchor lines are passed over; only the residues are used"

_BRACKETS = set("()[]{}<>")
_MARKS = _BRACKETS | set(".,:|_-~+")  # dot-bracket, RNAfold's -p, and WUSS
_NUMBER = r"[-+]?\d+\.\d+"
# RNAfold's ( -1.20), [-1.50] and {-1.20 d=0.61}, RNAalifold's (-3.1 = -2.9 + -0.2), or bare.
_ENERGY = re.compile(rf"\s*(?:[(\[{{]\s*{_NUMBER}[^()\[\]{{}}]*[)\]}}]|(?<=\s){_NUMBER})$")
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
    body = "".join(_ENERGY.sub("", text).split())
    letters = [character for character in body if character not in _MARKS]
    if _BRACKETS.isdisjoint(body) or not all(c.isascii() and c.isalpha() for c in letters):
        return False
    is_mostly_marks = 2 * sum(c in _BRACKETS or c == "." for c in body) > len(body)
    return _letters_pair_up(body) or is_mostly_marks  # on a wrapped line, some partners are missing


def is_annotation(line: str, columns: int, after_structure: bool) -> bool:
    """Whether a FASTA line is no part of the sequence above it, which has so many `columns`."""
    if is_structure(line) or _ENSEMBLE.match(line):
        return True
    if tag := _TAG.search(line):
        return not line[: tag.start()].strip().isalpha() or after_structure
    body = _ENERGY.sub("", line)
    if set(body) <= _MARKS:
        return body != line or after_structure or not set(body) <= set("-._~")
    is_constraint = set(body) <= set(".x|") and "." in body and len(body) == columns
    return is_constraint or (after_structure and "." in body and _letters_pair_up(body))


def is_closed(structure: str) -> bool:
    """Whether every bracket has its partner."""
    return all(structure.count(a) == structure.count(b) for a, b in ("()", "[]", "<>"))


def _letters_pair_up(text: str) -> bool:
    letters = [c for c in text if c.isalpha() and c != "x"]  # x forbids a pair
    return Counter(c for c in letters if c.islower()) == Counter(
        c.lower() for c in letters if c.isupper()
    )
