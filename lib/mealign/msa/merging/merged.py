"""Join alignments one after another, as a backbone's groups are: by the posteriors of some rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mealign.alphabet import NO_RESIDUE, is_residue
from mealign.arrays import Bytes, Integers
from mealign.io.joined_markup import joined_markup
from mealign.msa.layout import ByResidue, sequences_in, spread_out
from mealign.msa.limits import check_table
from mealign.msa.merging.strands import on_one_strand
from mealign.msa.merging.tables import Joined, few_rows, join_tables
from mealign.msa.method import Method
from mealign.msa.profile.structure import folding_model_for
from mealign.msa.result.alignment import MultipleAlignment
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step3_model.choosing import with_model_for

_BYTES_A_CELL = 5  # its letter and its confidence


class _Part(NamedTuple):
    """Each has a value for each column of one of the alignments."""

    columns: Integers  # where it is among those that are joined so far
    belonging: NDArray[
        np.floating
    ]  # how many of the other residues there belong with one of its own


def merged(alignments: list[Trusted], method: Method) -> MultipleAlignment:
    """A residue's confidence takes its own alignment to be right."""
    alignments, unrelated, notes = on_one_strand(alignments, method)
    tables = [few_rows(alignment.sample()) for alignment in alignments]
    related = [table for index, table in enumerate(tables) if index not in unrelated]
    sequences = [codes for table in related for codes in sequences_in(table)]
    method, model_notes = with_model_for(sequences, method, max(map(len, sequences)))
    notes += model_notes

    parts, depth = _joined_parts(alignments, tables, unrelated, method)
    width = len(depth)
    row_counts = [len(alignment.rows) for alignment in alignments]
    check_table(sum(row_counts), width, method.limit, _BYTES_A_CELL)

    rows = []
    confidence = []
    markups = []
    is_family = np.zeros(width, bool)
    for alignment, (columns, belonging) in zip(alignments, parts, strict=True):
        others = depth[columns] - 1
        by_column = np.where(others > 0, belonging / np.maximum(others, 1), 1.0)
        rows += [spread_out(row, columns, width) for row in alignment.rows]
        confidence += [by_column[is_residue(row)].astype(np.float32) for row in alignment.rows]
        markups.append(alignment.markup.spread_out(columns, width))
        is_family[columns[alignment.is_match]] = True
        notes += alignment.notes
    markup, markup_notes = joined_markup(markups, row_counts, is_family)
    return MultipleAlignment(
        names=tuple(name for alignment in alignments for name in alignment.names),
        rows=tuple(rows),
        confidence=ByResidue(confidence),
        folding_model=folding_model_for(method.model),
        memory_limit=method.limit,
        notes=(*notes, *markup_notes),
        model=method.model.name,
        genetic_code=method.code,
        is_family=is_family,
        markup=markup,
    )


def _joined_parts(
    alignments: list[Trusted], tables: list[Bytes], unrelated: set[int], method: Method
) -> tuple[list[_Part], Integers]:
    """Also the number of residues in each column. `tables` have a few rows of each alignment."""
    table = tables[0]
    depth = _depth_of(alignments[0])
    parts = [_Part(np.arange(len(depth)), depth - 1.0)]
    for index in range(1, len(alignments)):
        if index in unrelated:
            joined = Joined.side_by_side(table, tables[index])
        else:
            joined = join_tables(table, tables[index], method)
        width = len(joined.posterior)
        new_depth = _depth_of(alignments[index])
        x_depth = _spread(depth, joined.x_columns, width)
        y_depth = _spread(new_depth, joined.y_columns, width)

        for k, part in enumerate(parts):
            columns = joined.x_columns[part.columns]
            parts[k] = _Part(columns, part.belonging + (y_depth * joined.posterior)[columns])
        belonging = new_depth - 1 + (x_depth * joined.posterior)[joined.y_columns]
        parts.append(_Part(joined.y_columns, belonging))

        x_rows = _spread(table, joined.x_columns, width, NO_RESIDUE)
        y_rows = _spread(tables[index], joined.y_columns, width, NO_RESIDUE)
        table = few_rows(np.concatenate([x_rows, y_rows]))
        depth = x_depth + y_depth
    return parts, depth


def _depth_of(alignment: Trusted) -> Integers:
    return np.sum([is_residue(row) for row in alignment.rows], axis=0)


def _spread(values: np.ndarray, columns: Integers, width: int, filler: int = 0) -> np.ndarray:
    wide = np.full((*values.shape[:-1], width), filler, values.dtype)
    wide[..., columns] = values
    return wide
