"""One pair's residue tracks, which `features` describes and reads."""

import math

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Singles
from mealign.engine.cells import Cells
from mealign.engine.jit import inner
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.fold.by_residue import DOWNSTREAM, UNPAIRED, UPSTREAM, pairing_of
from mealign.structure.fold.grammar import PAIR_OF
from mealign.structure.match.features import CELL_TRACKS, RESIDUE_TRACKS

PAD = 32  # zeros at both ends of a track

_SHARES = RNA.shares.astype(np.float32)
_CAN_PAIR = (PAIR_OF[:4, :4] >= 0).astype(np.float32)
_slot = RESIDUE_TRACKS.index
VALID, BASES, ROOTS, FIRST_ROOTS = map(_slot, ("valid", "A", "root_down", "first_down"))
COULD, KNOWN, RIVAL, PAIRED = map(_slot, ("could_A", "known", "rival", "paired"))
STRONGEST, DISTANCE, HEIGHT, PLACE = map(_slot, ("strongest", "distance", "height", "place"))
RUN_BEFORE, RUN_AFTER = map(_slot, ("run_before", "run_after"))
NEAR_START, NEAR_END, MATCHED, SURE = map(_slot, ("near_start", "near_end", "matched", "sure"))
LOCAL_IDENTITY, LOCAL_NEAR = map(_slot, ("local_identity", "local_near"))
IDENTITY, DOUBT, AGREEMENT, LENGTH = map(_slot, ("identity", "doubt", "agreement", "length"))
POSTERIOR, FIRST_POSTERIOR, CONSISTENCY, FIRST_CONSISTENCY = map(
    CELL_TRACKS.index, ("posterior", "first_posterior", "consistency", "first_consistency")
)
_FADING = np.float32(0.8)  # from one residue to the next, in "nearby"


@inner
def sequence_tracks(codes: Codes, folds: Folds, first_folds: Folds, index: int) -> Singles:
    """(RESIDUE_TRACKS, PAD + n + PAD), with those filled that need no posterior."""
    n = len(codes)
    tracks = np.zeros((len(RESIDUE_TRACKS), n + 2 * PAD), np.float32)
    pairing = pairing_of(folds, index, n)
    first_pairing = pairing_of(first_folds, index, n)
    for k in range(folds.start[index], folds.start[index + 1]):
        i = folds.pairs[k, 0] + PAD
        j = folds.pairs[k, 1] + PAD
        p = folds.p[k]
        tracks[STRONGEST, i] = max(tracks[STRONGEST, i], p)
        tracks[STRONGEST, j] = max(tracks[STRONGEST, j], p)
        distance = p * math.log(np.float32(j - i)) / 4
        tracks[DISTANCE, i] += distance
        tracks[DISTANCE, j] -= distance
    height = 0.0
    before = 0.0
    after = 0.0
    end = 1.0
    length = math.log(min(n, 500) / 120)
    for i in range(n):
        here = PAD + i
        mirrored = PAD + n - 1 - i
        tracks[VALID, here] = 1
        tracks[PAIRED, here] = 1 - pairing[UNPAIRED, i]
        for base in range(4):
            tracks[BASES + base, here] = _SHARES[codes[i], base]
        for side in range(3):
            tracks[ROOTS + side, here] = math.sqrt(pairing[side, i])
            tracks[FIRST_ROOTS + side, here] = math.sqrt(first_pairing[side, i])
        tracks[HEIGHT, here] = (
            min(height + (pairing[DOWNSTREAM, i] - pairing[UPSTREAM, i]) / 2, 100) / 20
        )
        height += pairing[DOWNSTREAM, i] - pairing[UPSTREAM, i]
        before = pairing[UNPAIRED, i] * (1 + before)
        after = pairing[UNPAIRED, n - 1 - i] * (1 + after)
        tracks[RUN_BEFORE, here] = before / (before + 4)
        tracks[RUN_AFTER, mirrored] = after / (after + 4)
        tracks[NEAR_START, here] = tracks[NEAR_END, mirrored] = end
        end = end * float(_FADING) if end > 1e-6 else 0.0
        tracks[PLACE, here] = (i + 0.5) / n
        tracks[LENGTH, here] = length
    return tracks


@inner
def add_pair_tracks(
    folds: Folds, of_x: int, of_y: int, cells: Cells, cell_tracks: Singles, x: Singles, y: Singles
) -> None:
    """Fill the tracks of x and of y that need the posterior."""
    low, start = cells
    n = len(low)
    seen_x = np.zeros((4, x.shape[1]), np.float32)
    seen_y = np.zeros((4, y.shape[1]), np.float32)
    total = squares = identical = agreeing = 0.0
    for row in range(n):
        i = np.uint64(PAD + row)
        for k in range(start[row + 1] - start[row]):
            cell = np.uint64(PAD + start[row] + k)
            j = np.uint64(PAD + low[row] + k)
            p = cell_tracks[POSTERIOR, cell]
            consistency = cell_tracks[CONSISTENCY, cell]
            x[RIVAL, i] = max(x[RIVAL, i], consistency)
            y[RIVAL, j] = max(y[RIVAL, j], consistency)
            if p < 1e-6:
                continue
            same = np.float32(0)
            for base in range(4):
                seen_x[base, i] += p * y[BASES + base, j]
                seen_y[base, j] += p * x[BASES + base, i]
                same += x[BASES + base, i] * y[BASES + base, j]
            x[SURE, i] = max(x[SURE, i], p)
            y[SURE, j] = max(y[SURE, j], p)
            x[LOCAL_IDENTITY, i] += p * same
            y[LOCAL_IDENTITY, j] += p * same
            x[LOCAL_NEAR, i] += p * consistency
            y[LOCAL_NEAR, j] += p * consistency
            total = total + p
            squares = squares + p * p
            identical = identical + p * same
            agreeing = agreeing + p * consistency
    identity = 4 * (identical + 1) / (total + 2) - 2.8  # near 0 at 70%
    whole = identity, 2 * (total - squares) / (total + 1), 2 * agreeing / (total + 1)
    _finish(x, seen_x, folds, of_x, whole)
    _finish(y, seen_y, folds, of_y, whole)


@inner
def _finish(
    tracks: Singles, seen: Singles, folds: Folds, index: int, whole: tuple[float, float, float]
) -> None:
    """`seen` is the chance that each residue is aligned to each base."""
    last = tracks.shape[1] - PAD
    pairs_with = np.zeros((4, tracks.shape[1]), np.float32)
    for i in range(PAD, last):
        tracks[IDENTITY, i], tracks[DOUBT, i], tracks[AGREEMENT, i] = whole
        for base in range(4):
            tracks[MATCHED, i] += seen[base, i]
            for other in range(4):
                pairs_with[other, i] += seen[base, i] * _CAN_PAIR[base, other]
    for k in range(folds.start[index], folds.start[index + 1]):
        for end in range(2):
            i = PAD + folds.pairs[k, end]
            partner = PAD + folds.pairs[k, 1 - end]
            tracks[KNOWN, i] += folds.p[k] * tracks[MATCHED, partner]
            for base in range(4):
                tracks[COULD + base, i] += folds.p[k] * pairs_with[base, partner]
    for track in (SURE, LOCAL_IDENTITY, LOCAL_NEAR):
        for i in range(PAD + 1, last):
            tracks[track, i] += _FADING * (tracks[track, i - 1] - tracks[track, i])
        for i in range(last - 2, PAD - 1, -1):
            tracks[track, i] += _FADING * (tracks[track, i + 1] - tracks[track, i])
