"""Choose the constants of `msa` and `add` again, on Rfam's train side. Prints them."""

from collections.abc import Callable
from importlib import import_module
from typing import Any
from unittest import mock

import mealign
import numpy as np
from data import training_side
from mealign.alphabet import RNA, is_residue
from mealign.arrays import Sequences
from mealign.benchmark.families import faults
from mealign.benchmark.families.adding import DISTANT, Addition
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.io.references import Reference
from mealign.model.homology import Homology
from mealign.msa.adding.base_pairs import EVIDENCE, WITH_PAIRS, Evidence, PlacerWithPairs
from mealign.msa.adding.by_rows import posterior_by_rows
from mealign.msa.layout import Aligned
from mealign.msa.method import Method
from mealign.msa.profile.columns import profile_of
from mealign.msa.profile.structure import partners_for
from mealign.msa.profile.weights import Constants
from mealign.msa.progressive.aligner import align_all_pairs
from mealign.msa.step1_read.trusted import Trusted
from mealign.msa.step2_screen.family_columns import WORTH, Worth, family_columns
from mealign.msa.step2_screen.screen import HIT, SEARCH
from mealign.msa.step2_screen.search import search
from mealign.msa.step2_screen.verdicts import UNRELATED
from mealign.msa.step5_place.nearest_profile import NearestConstants
from mealign.msa.step5_place.placer import Placer, ProfilePaths
from mealign.msa.step5_place.posterior import UNCERTAIN
from mealign.msa.step5_place.settings import NEAREST_ROWS
from mealign.structure.notation import partners_in
from search import improved

RNG = np.random.default_rng(0)
LOCAL = Method(Homology().machine())
FOLDING = Method(mealign.load_model("rna-structure"))
PRIORS = (
    "effective_rows",
    "gap_prior",
    "transitions",
    "deletion",
    "insertion",
    "near_gaps",
    "in_helix",
)
SHAPE = (*PRIORS, "resume", "extend", "mispair")
POWERS = ("base_prior", "base_power", "gap_power", "pairing_power", "match")


def encoded(texts: list[str]) -> Sequences:
    return Sequences.of([RNA.encode(text) for text in texts])


def aligned(texts: list[str], method: Method) -> Aligned:
    return align_all_pairs(encoded(texts), method)


def searching(references: list[Reference]) -> None:
    """The weights under which four distant rows best find a fifth; and the null, by simulation."""
    sets = []
    for seed in range(3):
        sets += draw_sets(references, size=5, most=None, longest=300, seed=seed)
    distant = [family for family in sets if family.identity < 0.65]

    others = faults.UnrelatedRNAs(references)
    cases = []  # a profile, and its targets: first the member, and then unrelated RNAs
    for family in distant:
        table = aligned(family.sequences, LOCAL).table()
        profile = profile_of(table[1:], RNA, partners_for(table, LOCAL))
        member = family.sequences[0]
        unrelated = [others.draw(RNG, family.group, len(member)) for _ in range(10)]
        cases.append((profile, encoded([member, *unrelated])))

    def loss(constants: Constants) -> Any:
        log_odds = []
        for profile, targets in cases:
            only_member = targets.select(np.zeros(1, int))
            log_odds.append(search(only_member, profile, constants, LOCAL).log_odds[0, 0])
        return np.log1p(np.exp((6 - np.array(log_odds)) / 3)).mean()

    best = improved(SEARCH, loss, (*PRIORS, "mispair"))
    print("SEARCH =", best)

    of_unrelated = []
    for profile, targets in cases:
        hits = search(targets, profile, best, LOCAL)
        of_unrelated.append(hits.log_odds[1:].max(axis=1))
    null = np.array(of_unrelated)
    print(
        f"Of {null.size:,} unrelated RNAs, {(null > HIT).mean():.2%} are a hit, and "
        f"{(null > UNRELATED).mean():.1%} are not called unrelated."
    )


def extent(references: list[Reference]) -> None:
    """The family's ends within flanks, as the screen's wide and then narrow rounds see them. A base
    that is cut costs F1 half as much again as one of a flank that is kept."""
    cases = []
    for clean in draw_sets(references, size=10, most=120, longest=200, seed=7):
        family = faults.flanked(clean, RNG)
        belongs = [np.char.isupper(list(row.replace("-", ""))) for row in family.rows]
        wide = aligned(family.sequences, LOCAL)
        kept = family_columns(wide, np.ones((10, 2), bool))

        texts = []
        belongs_in_narrow = []
        for row, text in enumerate(family.sequences):
            start, end = np.searchsorted(wide.row(row)[0], (kept.start, kept.stop)).tolist()
            part = slice(max(start - 30, 0), end + 30)
            texts.append(text[part])
            belongs_in_narrow.append(belongs[row][part])
        narrow = aligned(texts, FOLDING)
        cases.append((narrow, np.concatenate(belongs_in_narrow), np.concatenate(belongs).sum()))

    def error(narrow: Aligned, belongs: Any, total: int) -> float:
        columns = family_columns(narrow, np.ones((10, 2), bool))
        kept = (columns.start <= narrow.columns) & (narrow.columns < columns.stop)
        wrongly_kept = (kept & ~belongs).sum()
        wrongly_cut = total - (kept & belongs).sum()
        return float((wrongly_kept + 1.5 * wrongly_cut) / total)

    def loss(worth: Worth) -> Any:
        with mock.patch.object(import_module(Worth.__module__), "WORTH", worth):
            return np.mean([error(*case) for case in cases])

    print("WORTH =", improved(WORTH, loss))


class Case:
    """A new row, with the columns that it truly has."""

    def __init__(self, placer: Placer, text: str, truth: Any) -> None:
        self.placer = placer
        self.x = RNA.encode(text)
        self.truth = truth
        self.with_pairs = PlacerWithPairs(placer)
        self.first = placer.place([self.x])
        self.by_rows = posterior_by_rows(self.x, self.first.columns, placer.profile, FOLDING)

    def error(self, placed: ProfilePaths) -> float:
        """The Brier score of its matches, each for the rows that fill the column."""
        confidence = placed.confidence
        is_right = placed.columns == self.truth
        filled = np.append(self.placer.profile.filled, 0)  # the last is for no column, -1
        stated = filled[placed.columns] * confidence * (confidence - 2 * is_right)
        return float((stated + filled[self.truth]).mean())

    def error_at_first(self, nearest: NearestConstants) -> float:
        levels = tuple(level._replace(nearest=nearest) for level in self.placer.settings.levels)
        self.placer.settings = self.placer.settings._replace(levels=levels)
        return self.error(self.placer.place([self.x]))

    def error_with_pairs(self, nearest: NearestConstants, evidence: Evidence) -> float:
        self.with_pairs.nearest = nearest
        self.with_pairs.evidence = evidence
        return self.error(self.with_pairs.again(self.x, self.first, self.by_rows))


def cases_of(family: FamilySet) -> list[Case]:
    """Every distant row of the last five, and one other. A few old rows come without structure."""
    task = Addition(family, min(5, len(family.rows) // 2))
    old = len(task.old_rows)
    table = Trusted([""] * old, task.old_rows).sample()
    partners = partners_in(task.structure) if old > 5 else partners_for(table, FOLDING)
    placer = Placer(profile_of(table, RNA, partners), FOLDING)

    places = np.full(len(family.rows[0]), -1)
    places[task.old_columns] = np.arange(len(task.old_columns))
    rows = enumerate(zip(family.rows[old:], task.new_sequences, task.nearest, strict=True))
    return [
        Case(placer, text, places[is_residue(row)])
        for k, (row, text, nearest) in rows
        if k == 0 or nearest < DISTANT
    ]


def with_best_constants(
    first: NearestConstants, loss: Callable[[NearestConstants], Any]
) -> NearestConstants:
    def loss_with(constants: Constants) -> Any:
        return loss(first._replace(constants=constants))

    best = improved(first.constants, loss_with, SHAPE + POWERS)
    return first._replace(constants=best)


def placing(references: list[Reference]) -> None:
    sets = draw_sets(references, size=25, most=None, longest=220, seed=1)
    cases = [case for family in sets for case in cases_of(family)]

    def loss(nearest: NearestConstants) -> Any:
        return np.mean([case.error_at_first(nearest) for case in cases])

    best = improved(with_best_constants(NEAREST_ROWS, loss), loss, ["sharpness"])
    print("NEAREST_ROWS =", best, flush=True)


def placing_with_pairs(references: list[Reference]) -> None:
    """The constants for placing uncertain rows again: onto twenty rows, onto two, and onto one."""
    sets = draw_sets(references, size=25, most=None, longest=220, seed=1)
    for size in (2, 4):
        sets += draw_sets(references, size, most=200, longest=220, seed=1)
    every_case = (case for family in sets for case in cases_of(family))
    cases = [case for case in every_case if case.first.uncertainty[0] > UNCERTAIN]

    def loss(nearest: NearestConstants, evidence: Evidence) -> Any:
        return np.mean([case.error_with_pairs(nearest, evidence) for case in cases])

    evidence = improved(EVIDENCE, lambda trial: loss(WITH_PAIRS, trial))
    print("EVIDENCE =", evidence, flush=True)
    print("WITH_PAIRS =", with_best_constants(WITH_PAIRS, lambda trial: loss(trial, evidence)))


if __name__ == "__main__":
    families = training_side()
    for choose in (searching, extent, placing, placing_with_pairs):
        choose(families)
