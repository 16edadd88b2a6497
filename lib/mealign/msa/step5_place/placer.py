"""Where each new sequence goes in a profile, by itself.

Its anchors give the cells that its paths may use, `posterior` sums over those paths, and `decoding`
chooses its columns. Of equal places for a gap, it then takes the leftmost.
"""

import math
from typing import NamedTuple

import numpy as np

from mealign.aligner.unknown_runs import is_in_run
from mealign.alphabet import Codes
from mealign.arrays import Floats, Integers, Sequences, Singles, Truths
from mealign.auto.levels import TRAINED
from mealign.engine.jit import entry, inner
from mealign.msa.layout import NO_COLUMN
from mealign.msa.method import Method
from mealign.msa.profile.anchors import cells_round, chains_of
from mealign.msa.profile.batches import in_batches
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.step5_place.decoding import decode, write_path
from mealign.msa.step5_place.nearest_row import slide_along_row
from mealign.msa.step5_place.posterior import Posterior, posterior_of, uncertainty_of
from mealign.msa.step5_place.settings import Settings, settings_for


class ProfilePaths(NamedTuple):
    """Of some sequences, one after another."""

    columns: Integers  # for each residue: the profile's column, or `NO_COLUMN`
    confidence: Singles
    uncertainty: Floats  # for each sequence
    levels: Integers  # likewise

    def of_row(self, row: int, residues: slice) -> "ProfilePaths":
        return ProfilePaths(
            columns=self.columns[residues],
            confidence=self.confidence[residues],
            uncertainty=self.uncertainty[row : row + 1],
            levels=self.levels[row : row + 1],
        )


class Placer:
    """Any number of threads may use one at once."""

    def __init__(self, profile: FamilyProfile, method: Method) -> None:
        self.profile = profile
        self.method = method
        self.settings = settings_for(profile, method)

    def place(self, sequences: list[Codes], columns: Integers | None = None) -> ProfilePaths:
        """If the residues' `columns` are given, it finds only their confidence."""
        fixed_columns = np.zeros(0, np.int64) if columns is None else columns
        packed = Sequences.of(sequences)
        alphabet = self.method.alphabet
        is_run_of_n = np.concatenate([is_in_run(codes, alphabet) for codes in sequences])
        paths = ProfilePaths(
            columns=np.full(len(packed.codes), NO_COLUMN),
            confidence=np.zeros(len(packed.codes), np.float32),
            uncertainty=np.zeros(len(sequences)),
            levels=np.full(len(sequences), TRAINED),
        )

        def kernel(rows: Integers) -> int:
            return _place_rows(
                packed, rows, is_run_of_n, fixed_columns, self.profile, self.settings, paths
            )

        in_batches(packed, kernel, self.method, "placing")
        return paths


@entry
def _place_rows(
    sequences: Sequences,
    rows: Integers,
    is_run_of_n: Truths,
    fixed_columns: Integers,
    profile: FamilyProfile,
    settings: Settings,
    paths: ProfilePaths,
) -> int:
    """Fills `paths`, and gives what `in_batches` expects."""
    limits = settings.limits
    for row in rows:
        start = sequences.spans[row, 0]
        stop = start + sequences.spans[row, 1]
        x = sequences.codes[start:stop]
        candidates = []  # one, or one for each copy of a repeat
        for anchors, score in chains_of(x, profile, limits):
            cells = cells_round(anchors, profile.position)
            cell_count = cells.start[-1]
            has_anchors = score > 0
            if not has_anchors and cell_count > limits.without_anchors:
                continue
            if cell_count > limits.most:
                return cell_count
            candidates.append(posterior_of(x, anchors, cells, profile, settings))
        if not candidates:
            continue

        best, share = _likeliest(candidates)
        level = settings.levels[best.level - TRAINED]
        if len(fixed_columns):
            path = fixed_columns[start:stop]
        else:
            unknown = is_run_of_n[start:stop]
            no_factors = np.zeros(0)
            path = decode(
                best.table, best.values, no_factors, unknown, profile, settings, level.costs
            )
            if level.slides_gaps:
                slide_along_row(x, path, profile, best.nearest_row)

        columns = paths.columns[start:stop]
        confidence = paths.confidence[start:stop]
        write_path(best.table.cells, best.values, path, profile.filled, share, columns, confidence)
        paths.uncertainty[row] = uncertainty_of(best.values)
        paths.levels[row] = best.level
    return 0


@inner
def _likeliest(candidates: list[Posterior]) -> tuple[Posterior, float]:
    """Of a repeat's copies, and its share of them all."""
    best = candidates[0]
    for candidate in candidates:
        if candidate.log_total > best.log_total:
            best = candidate
    total = 0.0
    for candidate in candidates:
        total += math.exp(candidate.log_total - best.log_total)
    return best, 1 / total
