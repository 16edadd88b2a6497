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
VALID = _slot("valid")
BASES = _slot("A")  # the first of four
ROOTS = _slot("root_down")  # the first of three
FIRST_ROOTS = _slot("first_down")  # the first of three
COULD = _slot("could_A")  # the first of four
KNOWN = _slot("known")
RIVAL = _slot("rival")
PAIRED = _slot("paired")
STRONGEST = _slot("strongest")
DISTANCE = _slot("distance")
HEIGHT = _slot("height")
RUN_BEFORE = _slot("run_before")
RUN_AFTER = _slot("run_after")
PLACE = _slot("place")
NEAR_START = _slot("near_start")
NEAR_END = _slot("near_end")
MATCHED = _slot("matched")
HIGHEST_POSTERIOR = _slot("sure")
LOCAL_IDENTITY = _slot("local_identity")
LOCAL_NEAR = _slot("local_near")
IDENTITY = _slot("identity")
UNCERTAINTY = _slot("doubt")
AGREEMENT = _slot("agreement")
LENGTH = _slot("length")

POSTERIOR = CELL_TRACKS.index("posterior")
FIRST_POSTERIOR = CELL_TRACKS.index("first_posterior")
CONSISTENCY = CELL_TRACKS.index("consistency")
FIRST_CONSISTENCY = CELL_TRACKS.index("first_consistency")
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
    run_before = 0.0
    run_after = 0.0
    nearness = 1.0  # to the start
    length = math.log(min(n, 500) / 120)
    for i in range(n):
        position = PAD + i
        mirrored = PAD + n - 1 - i
        tracks[VALID, position] = 1
        tracks[PAIRED, position] = 1 - pairing[UNPAIRED, i]
        for base in range(4):
            tracks[BASES + base, position] = _SHARES[codes[i], base]
        for side in range(3):
            tracks[ROOTS + side, position] = math.sqrt(pairing[side, i])
            tracks[FIRST_ROOTS + side, position] = math.sqrt(first_pairing[side, i])

        rise = pairing[DOWNSTREAM, i] - pairing[UPSTREAM, i]
        tracks[HEIGHT, position] = min(height + rise / 2, 100) / 20
        height += rise

        run_before = pairing[UNPAIRED, i] * (1 + run_before)
        run_after = pairing[UNPAIRED, n - 1 - i] * (1 + run_after)
        tracks[RUN_BEFORE, position] = run_before / (run_before + 4)
        tracks[RUN_AFTER, mirrored] = run_after / (run_after + 4)

        tracks[NEAR_START, position] = nearness
        tracks[NEAR_END, mirrored] = nearness
        nearness = nearness * float(_FADING) if nearness > 1e-6 else 0.0
        tracks[PLACE, position] = (i + 0.5) / n
        tracks[LENGTH, position] = length
    return tracks


@inner
def add_pair_tracks(
    folds: Folds,
    x_index: int,
    y_index: int,
    cells: Cells,
    cell_tracks: Singles,
    x: Singles,
    y: Singles,
) -> None:
    """Fill the tracks of x and of y that need the posterior."""
    low, start = cells
    n = len(low)
    facing_x = np.zeros((4, x.shape[1]), np.float32)
    facing_y = np.zeros((4, y.shape[1]), np.float32)
    total = 0.0
    squares = 0.0
    identical = 0.0
    agreeing = 0.0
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
                facing_x[base, i] += p * y[BASES + base, j]
                facing_y[base, j] += p * x[BASES + base, i]
                same += x[BASES + base, i] * y[BASES + base, j]
            x[HIGHEST_POSTERIOR, i] = max(x[HIGHEST_POSTERIOR, i], p)
            y[HIGHEST_POSTERIOR, j] = max(y[HIGHEST_POSTERIOR, j], p)
            x[LOCAL_IDENTITY, i] += p * same
            y[LOCAL_IDENTITY, j] += p * same
            x[LOCAL_NEAR, i] += p * consistency
            y[LOCAL_NEAR, j] += p * consistency

            total += p
            squares += p * p
            identical += p * same
            agreeing += p * consistency

    identity = 4 * (identical + 1) / (total + 2) - 2.8  # near 0 at 70%
    uncertainty = 2 * (total - squares) / (total + 1)
    agreement = 2 * agreeing / (total + 1)
    _finish(x, facing_x, folds, x_index, identity, uncertainty, agreement)
    _finish(y, facing_y, folds, y_index, identity, uncertainty, agreement)


@inner
def _finish(
    tracks: Singles,
    facing: Singles,
    folds: Folds,
    index: int,
    identity: float,
    uncertainty: float,
    agreement: float,
) -> None:
    """`facing` is the chance that each residue is aligned to each base."""
    stop = tracks.shape[1] - PAD
    pairs_with = np.zeros((4, tracks.shape[1]), np.float32)
    for i in range(PAD, stop):
        tracks[IDENTITY, i] = identity
        tracks[UNCERTAINTY, i] = uncertainty
        tracks[AGREEMENT, i] = agreement
        for base in range(4):
            tracks[MATCHED, i] += facing[base, i]
            for other in range(4):
                pairs_with[other, i] += facing[base, i] * _CAN_PAIR[base, other]
    for k in range(folds.start[index], folds.start[index + 1]):
        for end in range(2):
            i = PAD + folds.pairs[k, end]
            partner = PAD + folds.pairs[k, 1 - end]
            tracks[KNOWN, i] += folds.p[k] * tracks[MATCHED, partner]
            for base in range(4):
                tracks[COULD + base, i] += folds.p[k] * pairs_with[base, partner]

    # A moving average in each direction makes these tracks tell what is nearby.
    for track in (HIGHEST_POSTERIOR, LOCAL_IDENTITY, LOCAL_NEAR):
        for i in range(PAD + 1, stop):
            tracks[track, i] += _FADING * (tracks[track, i - 1] - tracks[track, i])
        for i in range(stop - 2, PAD - 1, -1):
            tracks[track, i] += _FADING * (tracks[track, i + 1] - tracks[track, i])
