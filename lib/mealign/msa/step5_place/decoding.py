"""From a sequence's posterior in a profile to each residue's column, and its confidence there."""

import numpy as np

from mealign.arrays import Floats, Integers, Singles, Truths
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.msa.layout import NO_COLUMN
from mealign.msa.mea import Costs, Side, best_join
from mealign.msa.profile.anchors import no_columns, window_of
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.profile.passes import Table, ones
from mealign.msa.profile.viterbi import best_path
from mealign.msa.step5_place.settings import Settings

_POSSIBLE = 1e-4  # a posterior; within unrelated stretches it is far lower


@inner
def decode(
    table: Table,
    posteriors: Floats,
    match_factors: Floats,
    is_run_of_n: Truths,
    profile: FamilyProfile,
    settings: Settings,
    costs: Costs,
) -> Integers:
    """Each residue's column; a deleted column is one that no residue has. `match_factors` are for
    `best_path`."""
    if settings.is_viterbi:
        return best_path(table, match_factors)
    return _most_accurate(table.cells, posteriors, is_run_of_n, profile, costs)


@inner
def _most_accurate(
    cells: Cells, posteriors: Floats, is_run_of_n: Truths, profile: FamilyProfile, costs: Costs
) -> Integers:
    """A match is worth its posterior less the cutoff, for each row that fills the column."""
    first, stop = window_of(cells)
    n = len(cells.low)
    gains = np.zeros(len(posteriors), np.float32)
    low = np.zeros(n, np.int64)  # from the window's first column
    for i in range(n):
        low[i] = cells.low[i] - first
        origin = cells.start[i] - cells.low[i]
        for signed_cell in range(cells.start[i], cells.start[i + 1]):
            cell = np.uint64(signed_cell)
            column = np.uint64(signed_cell - origin)
            if is_run_of_n[i]:
                gains[cell] = costs.filling
            else:
                gains[cell] = profile.filled[column] * (posteriors[cell] - costs.cutoff)
                gains[cell] += costs.filling * (posteriors[cell] > _POSSIBLE)

    sequence_side = Side(ones(n), ones(n + 1))
    sequence_side.spanning[0] = sequence_side.spanning[n] = 0
    profile_side = Side(profile.filled[first:stop], profile.side.spanning[first : stop + 1])
    phases = profile.phases[first:stop] if profile.has_genes else profile.phases[:0]
    residue_at, column_at = best_join(
        gains, Cells(low, cells.start), sequence_side, profile_side, costs, phases
    )

    path = no_columns(n)
    c = 0
    for i in range(n):
        while c < stop - first - 1 and column_at[c] < residue_at[i]:
            c += 1
        if column_at[c] == residue_at[i]:
            path[i] = first + c
    return path


@inner
def write_path(
    cells: Cells,
    posteriors: Floats,
    path: Integers,
    filled: Floats,
    share: float,
    columns: Integers,
    confidence: Singles,
) -> None:
    """Fills the last two, for each residue. `share` is the chance that the cells hold the path."""
    for i in range(len(path)):
        columns[i] = path[i]
        confidence[i] = share * _confidence(cells, posteriors, i, path[i], filled)


@inner
def _confidence(cells: Cells, posteriors: Floats, i: int, column: int, filled: Floats) -> float:
    """A match's posterior; for an inserted residue, the expected share of rows with no partner."""
    origin = cells.start[i] - cells.low[i]
    if column != NO_COLUMN:
        is_inside = cells.start[i] <= origin + column < cells.start[i + 1]
        return posteriors[origin + column] if is_inside else 0.0
    partnered = 0.0
    for cell in range(cells.start[i], cells.start[i + 1]):
        partnered += posteriors[cell] * filled[cell - origin]
    return max(1 - partnered, 0.0)
