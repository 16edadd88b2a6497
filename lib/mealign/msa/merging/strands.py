"""Put alignments on the strand of the first, and find those that are unrelated."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes, is_residue, reverse_complement
from mealign.io.joined_markup import on_other_strand
from mealign.msa.layout import no_partners, sequences_in
from mealign.msa.merging.tables import few_rows
from mealign.msa.method import Method
from mealign.msa.result.spelling import spellings_in
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.corrections import Corrections, Verdict
from mealign.msa.step2_screen.screen import Screen
from mealign.msa.step2_screen.verdicts import verdicts_on


class Oriented(NamedTuple):
    parts: list[Trusted]
    unrelated: set[int]  # the indices of those that have no hit in any before them
    notes: list[str]


def on_one_strand(parts: list[Trusted], method: Method) -> Oriented:
    oriented = Oriented([parts[0]], set(), [])
    screens = []
    with_t = spellings_in(row for part in parts for row in part.rows) == {"dna"}
    for index, part in enumerate(parts[1:], 1):
        previous = few_rows(oriented.parts[-1].sample())
        screens.append(Screen.of_trusted(previous, no_partners(previous.shape[1]), method))
        sequences = sequences_in(few_rows(part.sample()))
        related = _related_in(sequences, screens, method)
        is_reversed = 2 * sum(verdict.is_reversed for verdict in related) > len(sequences)
        name = f"Alignment {index + 1}"
        if not related:
            oriented.unrelated.add(index)
            oriented.notes.append(
                f"{name} shows no evidence of a relation to those before it, and so "
                f"stands in columns of its own."
            )
        elif is_reversed and method.strand == "forward":
            oriented.notes.append(f"{name} is on the other strand, and is left so.")
        elif is_reversed:
            oriented.notes.append(f"{name} is on the other strand, and so is reversed.")
            part = _reversed(part, with_t)
        oriented.parts.append(part)
    return oriented


def _related_in(sequences: list[Codes], screens: list[Screen], method: Method) -> list[Verdict]:
    """The verdicts of relation that the first screen to give any gives."""
    for screen in screens:
        verdicts = verdicts_on(sequences, screen, method)
        if related := [verdict for verdict in verdicts if verdict.is_related]:
            return related
    return []


def _reversed(part: Trusted, with_t: bool) -> Trusted:
    """Its rows' names say so, as after `msa`."""
    names = []
    for name, row in zip(part.names, part.rows, strict=True):
        length = int(is_residue(row).sum())
        member = Verdict.whole(length, is_reversed=True).member(name, 0.0, length)
        names.append(Corrections(reverse=True).row_name(member) if length else name)
    return replace(
        part,
        names=names,
        rows=[reverse_complement(row, with_t) for row in part.rows],
        markup=part.markup.with_columns(on_other_strand),
        insert_columns=tuple(np.flatnonzero(~part.is_match[::-1]).tolist()),
    )
