"""What the page and the figure both draw: letters on colours, under the arcs of base pairs."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mealign.alignment import SHADES
from mealign.arrays import Bytes, Floats, Integers
from mealign.errors import MealignError
from mealign.msa.result.conservation import BROKEN_SHARE, CODES, PairKind, pair_kinds
from mealign.msa.result.scored import ScoredAlignment
from mealign.structure.notation import partners_with_knots

COLOURS = ("confidence", "base", "helix")
# Each way to colour has its colours, with what they mean. Place 0 is left white.
PALETTES = {
    "confidence": {"#f2a977": "under 0.5", "#fbe3a8": "from 0.5", "#d3e8f7": "0.85 or more"},
    "base": {"#a8dcc8": "A", "#b3d4ee": "C", "#fbe3a8": "G", "#eec0d8": "U or T"},
    "helix": dict.fromkeys(
        ("#b3d4ee", "#fbe3a8", "#a8dcc8", "#eec0d8", "#f2b68f", "#cfc6ee", "#dde6a0"), ""
    ),
}
HELIX_KEY = "a colour for each helix, where the row's two bases can pair"
ARC_STYLES = {
    PairKind.COVARIES: ("#009e73", "", "covaries"),
    PairKind.CONSERVED: ("#0072b2", "", "conserved"),
    PairKind.BROKEN: ("#d55e00", "4 2", f"broken in over {BROKEN_SHARE:.0%} of the rows"),
}
_LONGEST_NAME = 30
_BULGE = 4  # columns that a helix may skip on each side
_CAN_PAIR = np.zeros((256, 256), bool)
_CAN_PAIR[[0, 3, 1, 2, 2, 3], [3, 0, 2, 1, 3, 2]] = True


class Sheet(NamedTuple):
    alignment: ScoredAlignment
    letters: Bytes  # (rows, columns) of ASCII, for the rows that are drawn
    pairs: Integers  # as `pair_kinds`

    @classmethod
    def of(cls, alignment: ScoredAlignment, most_rows: int | None = None) -> "Sheet":
        pairs = pair_kinds(alignment.family_letters, partners_with_knots(alignment.structure))
        return cls(alignment, alignment.letters[:most_rows], pairs)

    @property
    def width(self) -> int:
        return self.letters.shape[1]

    @property
    def ruler(self) -> str:
        numbers = self.alignment.column_numbers[9::10].tolist()
        return "".join(f"{number:>10}" for number in numbers).ljust(self.width)

    def colours(self, scheme: str) -> Bytes:
        """Each cell's place in the palette, from 1."""
        if scheme not in COLOURS:
            raise MealignError(f"colour {scheme!r} is not one of {', '.join(COLOURS)}")
        codes = CODES[self.letters]
        if scheme == "base":
            return np.where(codes < 4, codes + 1, 0).astype(np.uint8)
        if scheme == "confidence":
            colours = (shades_of(self.alignment.confidence[: len(codes)]) + 1).astype(np.uint8)
            colours[: self.alignment.old_rows] = 0  # they were taken on trust
            return colours
        left, right, _ = self.pairs.T
        left_step = np.diff(left, prepend=-np.inf)
        right_step = abs(np.diff(right, prepend=np.inf))
        begins_helix = (left_step > _BULGE) | (right_step > _BULGE)
        helix = (begins_helix.cumsum() - 1) % len(PALETTES[scheme]) + 1
        colours = np.zeros_like(codes)
        colours[:, left] = colours[:, right] = helix * _CAN_PAIR[codes[:, left], codes[:, right]]
        return colours

    def arcs(self, step: float, height: float) -> Iterator[tuple[PairKind, str]]:
        """SVG's path for each kind of pair, over columns that are `step` wide."""
        spans = self.pairs[:, 1] - self.pairs[:, 0]
        rises = (height - 2) * (spans / spans.max(initial=1)) ** 0.6
        paths = dict.fromkeys(PairKind, "")
        for (left, right, kind), rise in zip(self.pairs.tolist(), rises.tolist(), strict=True):
            start = (left + 0.5) * step
            width = (right - left) * step
            paths[kind] += f"M{start:.1f} {height:g}a{width / 2:g} {rise:.1f} 0 0 1 {width:g} 0"
        return iter(paths.items())

    def groups(self) -> list[tuple[str, range]]:
        """The old rows and the new, each with a heading; or all of them, with none."""
        old = min(self.alignment.old_rows, len(self.letters))
        count = len(self.letters)
        if not old:
            return [("", range(count))]
        groups = [("Given rows", range(old))]
        if count > old:
            groups.append(("New rows", range(old, count)))
        return groups


def shades_of(confidence: Floats) -> Integers:
    """Each cell's place in `SHADES`, or -1 at a gap."""
    shades = np.digitize(confidence, [shade.bound for shade in SHADES[:-1]])
    return np.where(np.isnan(confidence), -1, shades)


def summary(alignment: ScoredAlignment) -> str:
    pairs = (alignment.width - alignment.structure.count(".")) // 2
    confidence = alignment.confidence[alignment.old_rows :]
    mean = np.nanmean(confidence) if np.isfinite(confidence).any() else 0
    return (
        f"{_counted(len(alignment), 'sequence')}, {_counted(alignment.width, 'column')}, "
        f"mean confidence {mean:.1%}, {_counted(pairs, 'base pair')}"
    )


def _counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def shortened(names: Sequence[str]) -> list[str]:
    """Different names stay different: they show where they first differ, or else are whole.

    >>> shortened([f"sample_of_the_northern_lake_{k}_in_the_summer_of_2020" for k in "AB"])[0]
    'sample_o…ake_A_in_the…_of_2020'
    """
    whole = ["".join(letter if letter.isprintable() else "?" for letter in name) for name in names]
    alike = defaultdict[str, set[str]](set)
    for name in whole:
        is_long = len(name) > _LONGEST_NAME
        alike[f"{name[: _LONGEST_NAME - 9]}…{name[-8:]}" if is_long else name].add(name)
    shown = {}
    for short, group in alike.items():
        if len(group) == 1:
            shown[group.pop()] = short
            continue
        shared = os.path.commonprefix(list(group))  # noqa: RUF071 (these are no paths)
        start = max(len(shared) - 4, 0)
        telling = {name: f"{name[:8]}…{name[start : start + 12]}…{name[-8:]}" for name in group}
        are_different = len(set(telling.values())) == len(group)
        shown |= telling if are_different else {name: name for name in group}
    return [shown[name] for name in whole]
