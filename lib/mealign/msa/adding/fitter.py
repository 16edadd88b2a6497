"""Each new sequence's strand, the part of it that belongs, and that part's columns."""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from mealign.alphabet import RNA, Codes
from mealign.arrays import Bytes, Integers, Singles
from mealign.auto.levels import LEVELS, TRAINED
from mealign.auto.reading_frames import Frames
from mealign.msa.adding.base_pairs import PlacerWithPairs
from mealign.msa.adding.oligos import Scanner, Sites
from mealign.msa.layout import NO_COLUMN
from mealign.msa.method import Method
from mealign.msa.profile.columns import in_alignment, profile_of
from mealign.msa.step2_screen.corrections import Corrections, Verdict
from mealign.msa.step2_screen.screen import Screen
from mealign.msa.step2_screen.verdicts import judge
from mealign.msa.step5_place.placer import Placer

_CLOSEST_LEVEL = len(LEVELS) - 1


class Fit(NamedTuple):
    """The columns and the confidence are those of the part that belongs, once it is corrected."""

    verdict: Verdict
    columns: Integers  # of the trusted alignment, or `NO_COLUMN`
    confidence: Singles
    level: int = TRAINED
    sites: int = 1  # that an oligo fits equally well


class Fitter:
    def __init__(
        self,
        table: Bytes,
        partners: Integers,
        frames: Frames | None,
        method: Method,
        corrections: Corrections,
    ) -> None:
        self._method = method._replace(show_progress=False)  # a batch is too small for its own
        self._corrections = corrections
        self._screen = Screen.of_trusted(table, partners, self._method)
        self._placer = Placer(profile_of(table, RNA, partners, frames), self._method)
        self._with_pairs = PlacerWithPairs(self._placer)
        self._scanner = Scanner(table)

    def is_oligo(self, codes: Codes) -> bool:
        return self._scanner.takes(codes)

    def fits(self, sequences: list[Codes]) -> list[Fit]:
        """An oligo stands at its site without a gap, unless the profile finds it a better place."""
        sites = [self._scanner.sites(codes) for codes in sequences]
        for_profile = [k for k, site in enumerate(sites) if site is None or site.mismatches > 1]
        fits = {}
        if for_profile:
            by_profile = self._by_profile([sequences[k] for k in for_profile])
            fits = dict(zip(for_profile, by_profile, strict=True))
        for k, site in enumerate(sites):
            if site is None:
                continue
            if k not in fits or site.mismatches <= self._differences(sequences[k], fits[k]):
                fits[k] = _at_site(site)
        return [fits[k] for k in range(len(sequences))]

    def _by_profile(self, sequences: list[Codes]) -> list[Fit]:
        searched = self._screen.searched(sequences, self._method)
        verdicts = judge(searched, self._screen, self._method)
        rows = list(map(self._corrections.row, sequences, verdicts))  # now on the family's strand
        parts = [row.without_flanks for row in rows]
        paths = self._placer.place(parts)
        bounds = np.cumsum([0, *map(len, parts)]).tolist()

        def fit(k: int) -> Fit:
            path = paths.of_row(k, slice(bounds[k], bounds[k + 1]))
            if self.is_oligo(sequences[k]) and not searched.is_hit[k]:
                nowhere = np.full(len(parts[k]), NO_COLUMN)
                return Fit(verdicts[k]._replace(is_related=False), nowhere, path.confidence)
            if not rows[k].is_set_aside:
                path = self._with_pairs.refined_if_uncertain(parts[k], path)
            columns = in_alignment(path.columns, self._placer.profile)
            return Fit(verdicts[k], columns, path.confidence, int(paths.levels[k]))

        if self._method.threads == 1:
            return list(map(fit, range(len(sequences))))
        with ThreadPoolExecutor(self._method.threads) as pool:
            return list(pool.map(fit, range(len(sequences))))

    def _differences(self, codes: Codes, fit: Fit) -> int:
        part = self._corrections.row(codes, fit.verdict).without_flanks
        in_flanks = len(codes) - len(part)
        return in_flanks + self._scanner.differences(part, fit.columns)


def _at_site(sites: Sites) -> Fit:
    length = len(sites.columns)
    return Fit(
        verdict=Verdict.whole(length, sites.is_reversed),
        columns=sites.columns,
        confidence=np.full(length, 1 / sites.number, np.float32),
        level=_CLOSEST_LEVEL,
        sites=sites.number,
    )
