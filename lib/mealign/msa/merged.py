"""Join alignments one after another, as a backbone's groups are: by the posteriors of some rows."""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import UNKNOWN, Codes, is_residue
from mealign.arrays import Bytes, Floats, Integers, Sequences
from mealign.engine.memory import Budget, require
from mealign.msa.adding.trusted import Trusted
from mealign.msa.backbone.confidence import linked
from mealign.msa.backbone.family import family_of
from mealign.msa.backbone.joining import join
from mealign.msa.choose_model import with_model_for
from mealign.msa.layout import ByResidue, spread_out
from mealign.msa.mea import costs_for
from mealign.msa.method import Method
from mealign.msa.profile.structure import folder_for
from mealign.msa.result import MultipleAlignment
from mealign.msa.screen.verdicts import Screen
from mealign.msa.words import representatives

_ROWS, _RESIDUES = 12, 60_000  # that stand for each side of a join, at most; but two rows always


class _Joined(NamedTuple):
    of_one: Integers  # the column that each of a side's becomes
    of_other: Integers
    posterior: Floats  # for each column: the mean for a pair of its residues across the sides


def merged(parts: list[Trusted], method: Method) -> MultipleAlignment:
    """A residue's confidence takes its own alignment to be right."""
    tables = [_representatives(part.sample()) for part in parts]
    method, notes = with_model_for([row for table in tables for row in _rows(table)], method)
    depths = [np.sum([is_residue(row) for row in part.rows], axis=0) for part in parts]
    # For each part so far: where its columns are, and how many others there belong with a residue.
    places, right = [np.arange(len(depths[0]))], [depths[0] - 1.0]
    table, depth = tables[0], depths[0]
    for number in range(1, len(parts)):
        notes += _doubts(table, tables[number], number, method)
        joined = _joined(table, tables[number], method)
        width = len(joined.posterior)
        depth, added = (
            _spread(depth, joined.of_one, width),
            _spread(depths[number], joined.of_other, width),
        )
        places = [joined.of_one[own] for own in places]
        right = [
            old + (added * joined.posterior)[own] for old, own in zip(right, places, strict=True)
        ]
        places.append(joined.of_other)
        right.append(depths[number] - 1 + (depth * joined.posterior)[joined.of_other])
        both = (table, joined.of_one), (tables[number], joined.of_other)
        table = np.concatenate([_spread(side, own, width, UNKNOWN) for side, own in both])
        table, depth = _representatives(table), depth + added

    count, width = sum(len(part.rows) for part in parts), len(depth)
    require(5 * count * width, method.limit, f"holding {count:,} rows of {width:,} columns")
    rows, confidence, is_family = [], [], np.zeros(width, bool)
    for part, own, belonging in zip(parts, places, right, strict=True):
        sure = np.where(depth[own] > 1, belonging / np.maximum(depth[own] - 1, 1), 1.0)
        rows += [spread_out(row, own, width) for row in part.rows]
        confidence += [sure[is_residue(row)].astype(np.float32) for row in part.rows]
        is_family[own[part.is_match]] = True
        notes += part.notes
    if any(
        part.markup.of_columns or part.markup.of_residues or part.markup.of_sequences
        for part in parts
    ):
        notes.append("Stockholm's annotation is not carried into a merged alignment.")
    return MultipleAlignment(
        tuple(name for part in parts for name in part.names),
        tuple(rows),
        ByResidue(confidence),
        folder_for(method.model),
        method.limit,
        notes=tuple(notes),
        _is_family=is_family,
    )


def _rows(table: Bytes) -> list[Codes]:
    return [row[row != UNKNOWN] for row in table]


def _representatives(table: Bytes) -> Bytes:
    each = _rows(table)
    count = int(np.clip(_RESIDUES // max(map(len, each)), 2, _ROWS))
    return table[representatives(each, np.ones(len(each), np.int64), 4, count)]


def _spread(values: np.ndarray, columns: Integers, width: int, filler: int = 0) -> np.ndarray:
    wide = np.full((*values.shape[:-1], width), filler, values.dtype)
    wide[..., columns] = values
    return wide


def _doubts(table: Bytes, other: Bytes, number: int, method: Method) -> list[str]:
    screen = Screen.of_trusted(table, np.full(table.shape[1], -1), method)
    verdicts = screen.verdicts(_rows(other), method)
    if 2 * sum(verdict.is_reversed for verdict in verdicts) > len(verdicts):
        return [f"Alignment {number + 1} is on the other strand from those before it."]
    if not any(verdict.is_related for verdict in verdicts):
        return [f"Alignment {number + 1} shows no evidence of a relation to those before it."]
    return []


def _joined(one: Bytes, other: Bytes, method: Method) -> _Joined:
    sequences = Sequences.of(_rows(one) + _rows(other))
    first, second = np.arange(len(one)), len(one) + np.arange(len(other))
    pairs = np.stack([np.repeat(first, len(second)), np.tile(second, len(first))], axis=1)
    family = family_of(sequences, pairs, method)
    before = [np.nonzero(table != UNKNOWN)[1] for table in (one, other)]
    columns = np.concatenate(before)
    join(family, columns, first, second, costs_for(method), Budget(method.limit))

    # A column that none of these rows fills follows its neighbour, and faces nothing.
    after, keys = np.split(columns, [len(before[0])]), []
    for side, (table, old, new) in enumerate(zip((one, other), before, after, strict=True)):
        became = np.full(table.shape[1], -1)
        became[old] = new
        own = np.where(became < 0, 1 + side * one.shape[1] + np.arange(len(became)), 0)
        keys.append(np.maximum.accumulate(became) * (one.shape[1] + other.shape[1] + 1) + own)
    of_one, of_other = np.split(
        np.unique(np.concatenate(keys), return_inverse=True)[1], [one.shape[1]]
    )

    width, at = max(of_one[-1], of_other[-1]) + 1, (of_one[before[0]], of_other[before[1]])
    sums = np.bincount(at[0], linked(family, columns)[0][: len(at[0])], width)
    across = np.bincount(at[0], minlength=width) * np.bincount(at[1], minlength=width)
    return _Joined(of_one, of_other, np.minimum(sums / np.maximum(across, 1), 1))
