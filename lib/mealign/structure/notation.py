"""Structures as text: dot-bracket, and the WUSS of Stockholm's SS_cons."""

from collections import defaultdict
from string import ascii_uppercase

import numpy as np

from mealign.arrays import Integers

_OPENING_OF = {">": "<", ")": "(", "]": "[", "}": "{"}


def partners_in(marks: str) -> Integers:
    """Each position's partner, or -1. Pseudoknots, and brackets with no partner, are unpaired.

    >>> partners_in("(<A.>)a]").tolist()
    [5, 4, -1, -1, 1, 0, -1, -1]
    """
    partners = np.full(len(marks), -1)
    opened = list[int]()
    for place, mark in enumerate(marks):
        if mark in "<([{":
            opened.append(place)
        elif mark in _OPENING_OF and opened and marks[opened[-1]] == _OPENING_OF[mark]:
            partners[place] = opened[-1]
            partners[opened[-1]] = place
            opened.pop()
    return partners


def brackets(partners: Integers) -> str:
    places = np.arange(len(partners))
    if_paired = np.where(partners > places, "(", ")")
    return "".join(np.where(partners < 0, ".", if_paired))


def projected(partners: Integers, kept: Integers) -> Integers:
    """The structure of some positions, such as the columns in which a row has residues."""
    new_place = np.full(len(partners) + 1, -1)  # index -1 reads the extra one, and so stays -1
    new_place[kept] = np.arange(len(kept))
    return new_place[partners[kept]]


def partners_with_knots(marks: str) -> Integers:
    """As `partners_in`, with pseudoknots: crossing brackets, or a capital and its small letter.

    >>> partners_with_knots("(A[)a]").tolist()
    [3, 4, 5, 0, 1, 2]
    """
    partners = np.full(len(marks), -1)
    opened = defaultdict[str, list[int]](list)
    for place, mark in enumerate(marks):
        opening = _OPENING_OF.get(mark, mark.upper())
        if mark in "<([{" or mark.isupper():
            opened[mark].append(place)
        elif opened[opening]:
            partners[place] = opened[opening].pop()
            partners[partners[place]] = place
    return partners


def brackets_with_knots(partners: Integers) -> str:
    """Each pair gets the first kind of bracket in which it crosses no other.

    >>> brackets_with_knots(np.array([2, 3, 0, 1]))
    '([)]'
    """
    kinds = ["()", "[]", "{}", *(letter + letter.lower() for letter in ascii_uppercase)]
    marks = ["."] * len(partners)
    closing = [list[int]() for _ in kinds]  # for each kind, where its open brackets will close
    for place, partner in enumerate(partners.tolist()):
        if partner <= place:
            continue
        for kind, waiting in zip(kinds, closing, strict=True):
            while waiting and waiting[-1] < place:
                waiting.pop()
            if not waiting or partner < waiting[-1]:
                marks[place] = kind[0]
                marks[partner] = kind[1]
                waiting.append(partner)
                break
    return "".join(marks)


def in_columns(marks: str, kept: Integers) -> str:
    """Some positions of a structure. A base whose partner is left out becomes unpaired.

    >>> in_columns("<<A>>a", np.array([1, 2, 3, 4]))
    '<.>.'
    """
    partners = partners_with_knots(marks)
    has_lost_partner = (partners[kept] >= 0) & (projected(partners, kept) < 0)
    kept_marks = np.array(list(marks))[kept]
    return "".join(np.where(has_lost_partner, ".", kept_marks))
