"""The constants under which rows are placed.

A row takes those of its level: one of `auto.levels.LEVELS`, by how close it is to its nearest row.
A distant row's level is `TRAINED`, which has the family's own rates, or else `NEAREST_ROWS`.
"""

from typing import NamedTuple

from mealign.auto.levels import LEVELS, TRAINED, rates_at
from mealign.model.rates import LONG_GAP, Rates
from mealign.msa.mea import Costs, costs_for
from mealign.msa.method import Method
from mealign.msa.profile.anchors import CellLimits
from mealign.msa.profile.batches import limits_for
from mealign.msa.profile.columns import FamilyProfile
from mealign.msa.profile.weights import Constants, LongerGaps, Weights, weights_of_all
from mealign.msa.step5_place.nearest_profile import NearestConstants

# `tools/choose_family.py` chose these.
NEAREST_ROWS = NearestConstants(
    Constants(
        effective_rows=6.5,
        base_prior=3.69,
        gap_prior=0.397,
        transitions=0.156,
        deletion=0.178,
        insertion=0.0135,
        near_gaps=5.0,
        in_helix=2.29,
        resume=0.19,
        extend=0.96,
        mispair=0.135,
        base_power=0.625,
        pairing_power=1.15,
        match=1.69,
        longer_gaps=LongerGaps(long=LONG_GAP),
    ),
    sharpness=4.18,
)
# The profile of all rows need only find the nearest ones.
_ALL_ROWS = Constants(
    effective_rows=5.0, base_prior=2.5, extend=0.8, longer_gaps=LongerGaps(long=LONG_GAP)
)
_SHARPNESS = 12.0  # under a level's rates, which expect few differences


class LevelSettings(NamedTuple):
    nearest: NearestConstants
    costs: Costs
    slides_gaps: bool


class Settings(NamedTuple):
    all_rows: Weights
    levels: tuple[LevelSettings, ...]  # from `TRAINED` up
    is_auto: bool
    is_structural: bool
    is_viterbi: bool
    limits: CellLimits


def settings_for(profile: FamilyProfile, method: Method) -> Settings:
    return Settings(
        all_rows=weights_of_all(profile, _ALL_ROWS),
        levels=tuple(_level_settings(level, method) for level in range(TRAINED, len(LEVELS))),
        is_auto=method.is_auto,
        is_structural=method.is_structural,
        is_viterbi=method.decoder == "viterbi",
        limits=limits_for(method),
    )


def placing_rates(level: int, method: Method) -> Rates | None:
    """None where `NEAREST_ROWS` serves."""
    if method.keeps_frames and not method.rates:
        return LEVELS[0].in_gene("+-")
    if level == 0 and not method.rates:
        return None  # level 0 adds only long gaps, which `NEAREST_ROWS` has already
    return rates_at(level, method.rates)


def _level_settings(level: int, method: Method) -> LevelSettings:
    rates = placing_rates(level, method)
    return LevelSettings(
        nearest=NearestConstants(Constants.of(rates), _SHARPNESS) if rates else NEAREST_ROWS,
        costs=costs_for(method.gamma, rates),
        slides_gaps=rates is not None and method.gamma is None,
    )
