"""Join alignments one after another, as a backbone's groups are: by the posteriors of some rows."""

from dataclasses import replace

import numpy as np

from mealign.alphabet import NO_RESIDUE, is_residue, reverse_complement
from mealign.arrays import Integers
from mealign.engine.memory import require
from mealign.io.joined_markup import joined_markup, on_other_strand
from mealign.msa.adding.trusted import Trusted
from mealign.msa.backbone.tables import Joined, few_rows, join_tables, rows_in
from mealign.msa.choose_model import with_model_for
from mealign.msa.corrections import Corrections, Verdict
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.method import Method
from mealign.msa.profile.structure import folder_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.screen.verdicts import Screen
from mealign.msa.spelling import spellings_in


def merged(parts: list[Trusted], method: Method) -> MultipleAlignment:
    """A residue's confidence takes its own alignment to be right."""
    parts, strangers, notes = _on_one_strand(parts, method)
    tables = [few_rows(part.sample()) for part in parts]
    related = [table for number, table in enumerate(tables) if number not in strangers]
    each = [row for table in related for row in rows_in(table)]
    method, of_model = with_model_for(each, method, max(map(len, each)))
    notes += of_model
    depths = [np.sum([is_residue(row) for row in part.rows], axis=0) for part in parts]
    # For each part so far: where its columns are, and how many others there belong with a residue.
    places = [np.arange(len(depths[0]))]
    right = [depths[0] - 1.0]
    table = tables[0]
    depth = depths[0]
    for number in range(1, len(parts)):
        if number in strangers:
            joined = Joined.side_by_side(table, tables[number])
        else:
            joined = join_tables(table, tables[number], method)
        width = len(joined.posterior)
        depth = _spread(depth, joined.of_one, width)
        added = _spread(depths[number], joined.of_other, width)
        places = [joined.of_one[own] for own in places]
        right = [
            old + (added * joined.posterior)[own] for old, own in zip(right, places, strict=True)
        ]
        places.append(joined.of_other)
        right.append(depths[number] - 1 + (depth * joined.posterior)[joined.of_other])
        both = (table, joined.of_one), (tables[number], joined.of_other)
        table = np.concatenate([_spread(side, own, width, NO_RESIDUE) for side, own in both])
        table = few_rows(table)
        depth = depth + added

    count = sum(len(part.rows) for part in parts)
    width = len(depth)
    require(5 * count * width, method.limit, f"holding {count:,} rows of {width:,} columns")
    rows = []
    confidence = []
    is_family = np.zeros(width, bool)
    for part, own, belonging in zip(parts, places, right, strict=True):
        sure = np.where(depth[own] > 1, belonging / np.maximum(depth[own] - 1, 1), 1.0)
        rows += [spread_out(row, own, width) for row in part.rows]
        confidence += [sure[is_residue(row)].astype(np.float32) for row in part.rows]
        is_family[own[part.is_match]] = True
        notes += part.notes
    markups = [part.markup.spread_out(own, width) for part, own in zip(parts, places, strict=True)]
    markup, of_markup = joined_markup(markups, [len(part.rows) for part in parts], is_family)
    return MultipleAlignment(
        tuple(name for part in parts for name in part.names),
        tuple(rows),
        ByResidue(confidence),
        folder_for(method.model),
        method.limit,
        notes=(*notes, *of_markup),
        model=method.model.name,
        _code=method.code,
        _is_family=is_family,
        _markup=markup,
    )


def _spread(values: np.ndarray, columns: Integers, width: int, filler: int = 0) -> np.ndarray:
    wide = np.full((*values.shape[:-1], width), filler, values.dtype)
    wide[..., columns] = values
    return wide


def _on_one_strand(
    parts: list[Trusted], method: Method
) -> tuple[list[Trusted], set[int], list[str]]:
    """That of the first. Each is searched with those before it, until one has a hit. Also gives
    the places of those that have none."""
    oriented = [parts[0]]
    screens = []
    notes = []
    strangers = set()
    with_t = spellings_in(row for part in parts for row in part.rows) == {"dna"}
    for number, part in enumerate(parts[1:], 2):
        table = few_rows(oriented[-1].sample())
        screens.append(Screen.of_trusted(table, np.full(table.shape[1], -1), method))
        each = rows_in(few_rows(part.sample()))
        for screen in screens:
            related = [verdict for verdict in screen.verdicts(each, method) if verdict.is_related]
            if related:
                break
        if not related:
            strangers.add(number - 1)
            notes.append(
                f"Alignment {number} shows no evidence of a relation to those before it, and so "
                f"stands in columns of its own."
            )
        elif 2 * sum(verdict.is_reversed for verdict in related) > len(each):
            if method.strand == "forward":
                notes.append(f"Alignment {number} is on the other strand, and is left so.")
            else:
                notes.append(f"Alignment {number} is on the other strand, and so is reversed.")
                part = _reversed(part, with_t)
        oriented.append(part)
    return oriented, strangers, notes


def _reversed(part: Trusted, with_t: bool) -> Trusted:
    """Its rows' names say so, as after `msa`."""
    names = []
    for name, row in zip(part.names, part.rows, strict=True):
        length = int(is_residue(row).sum())
        member = Verdict(True, True, 0, length).member(name, 0.0, length)
        names.append(Corrections(reverse=True).row_name(member) if length else name)
    return replace(
        part,
        names=names,
        rows=[reverse_complement(row, with_t) for row in part.rows],
        markup=part.markup.with_columns(on_other_strand),
        insert_columns=tuple(np.flatnonzero(~part.is_match[::-1]).tolist()),
    )
