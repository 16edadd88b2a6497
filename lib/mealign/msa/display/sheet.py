"""What the page and the figure both draw: letters on colours, under the arcs of base pairs."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from mealign.alignment import SHADES
from mealign.arrays import Bytes, Floats, Integers
from mealign.errors import MealignError
from mealign.msa.conservation import BROKEN_SHARE, CODES, PairKind
from mealign.msa.members import Member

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


class Shown(Protocol):
    """What is shown of a `MultipleAlignment`."""

    @property
    def names(self) -> tuple[str, ...]: ...
    @property
    def rows(self) -> tuple[str, ...]: ...
    @property
    def confidence(self) -> Floats: ...
    @property
    def column_confidence(self) -> Floats: ...
    @property
    def occupancy(self) -> Floats: ...
    @property
    def column_numbers(self) -> Integers: ...
    @property
    def structure(self) -> str: ...
    @property
    def consensus(self) -> str: ...
    @property
    def members(self) -> tuple[Member, ...]: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def old_rows(self) -> int: ...


class Sheet(NamedTuple):
    alignment: Shown
    letters: Bytes  # (rows, columns) of ASCII, for the rows that are drawn
    pairs: Integers  # as `pair_kinds`

    @property
    def width(self) -> int:
        return self.letters.shape[1]

    @property
    def ruler(self) -> str:
        numbers = self.alignment.column_numbers[9::10].tolist()
        return "".join(f"{number:>10}" for number in numbers).ljust(self.width)

    def colours(self, by: str) -> Bytes:
        """Each cell's place in the palette, from 1."""
        if by not in COLOURS:
            raise MealignError(f"colour {by!r} is not one of {', '.join(COLOURS)}")
        codes = CODES[self.letters]
        if by == "base":
            return np.where(codes < 4, codes + 1, 0).astype(np.uint8)
        if by == "confidence":
            places = (shades_of(self.alignment.confidence[: len(codes)]) + 1).astype(np.uint8)
            places[: self.alignment.old_rows] = 0  # they were taken on trust
            return places
        first, last, _ = self.pairs.T
        is_new = (np.diff(first, prepend=-np.inf) > _BULGE) | (
            abs(np.diff(last, prepend=np.inf)) > _BULGE
        )
        helix = (is_new.cumsum() - 1) % len(PALETTES[by]) + 1
        places = np.zeros_like(codes)
        places[:, first] = places[:, last] = helix * _CAN_PAIR[codes[:, first], codes[:, last]]
        return places

    def arcs(self, step: float, height: float) -> Iterator[tuple[PairKind, str]]:
        """SVG's path for each kind of pair, over columns that are `step` wide."""
        first, last, kinds = self.pairs.T
        rises = (height - 2) * ((last - first) / (last - first).max(initial=1)) ** 0.6
        for kind in PairKind:
            own = zip(*(part[kinds == kind].tolist() for part in (first, last, rises)), strict=True)
            yield (
                kind,
                "".join(
                    f"M{(i + 0.5) * step:.1f} {height:g}a{(j - i) * step / 2:g} "
                    f"{rise:.1f} 0 0 1 {(j - i) * step:g} 0"
                    for i, j, rise in own
                ),
            )

    def groups(self) -> list[tuple[str, range]]:
        """The old rows and the new, each with a heading; or all of them, with none."""
        old = min(self.alignment.old_rows, len(self.letters))
        count = len(self.letters)
        if not old:
            return [("", range(count))]
        return [("Given rows", range(old)), ("New rows", range(old, count))][: 1 + (count > old)]


def shades_of(confidence: Floats) -> Integers:
    """Each cell's place in `SHADES`, or -1 at a gap."""
    return np.where(
        np.isnan(confidence), -1, np.digitize(confidence, [shade[0] for shade in SHADES[:-1]])
    )


def summary(alignment: Shown) -> str:
    rows, columns = alignment.confidence.shape
    pairs = (len(alignment.structure) - alignment.structure.count(".")) // 2
    sure = alignment.confidence[alignment.old_rows :]
    return (
        f"{_counted(rows, 'sequence')}, {_counted(columns, 'column')}, mean confidence "
        f"{np.nanmean(sure) if np.isfinite(sure).any() else 0:.1%}, {_counted(pairs, 'base pair')}"
    )


def _counted(number: int, thing: str) -> str:
    return f"1 {thing}" if number == 1 else f"{number:,} {thing}s"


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
