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
from mealign.msa.step2_screen.extent import WORTH, Worth, family_columns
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


def aligned(texts: list[str], method: Method) -> Aligned:
    return align_all_pairs(Sequences.of(list(map(RNA.encode, texts))), method)


def searching(references: list[Reference]) -> None:
    """The weights under which four distant rows best find a fifth; and the null, by simulation."""
    sets = (own for seed in range(3) for own in draw_sets(references, 5, None, 300, seed))
    cases = []
    others = faults.UnrelatedRNAs(references)
    for own in (own for own in sets if own.identity < 0.65):
        table = aligned(own.sequences, LOCAL).table()
        columns = profile_of(table[1:], RNA, partners_for(table, LOCAL))
        unrelated = [others.draw(RNG, own.group, len(own.sequences[0])) for _ in range(10)]
        cases.append((columns, Sequences.of(list(map(RNA.encode, [own.sequences[0], *unrelated])))))

    def loss(by: Constants) -> Any:
        found = [search(x.select(np.zeros(1, int)), c, by, LOCAL).log_odds[0, 0] for c, x in cases]
        return np.log1p(np.exp((6 - np.array(found)) / 3)).mean()

    print("SEARCH =", by := improved(SEARCH, loss, (*PRIORS, "mispair")))
    null = np.array([search(x, c, by, LOCAL).log_odds[1:].max(axis=1) for c, x in cases])
    print(
        f"Of {null.size:,} unrelated RNAs, {(null > HIT).mean():.2%} are a hit, and "
        f"{(null > UNRELATED).mean():.1%} are not called unrelated."
    )


def extent(references: list[Reference]) -> None:
    """The family's ends within flanks, as the screen's wide and then narrow rounds see them. A base
    that is cut costs F1 half as much again as one of a flank that is kept."""
    cases = []
    for clean in draw_sets(references, 10, 120, 200, seed=7):
        own = faults.flanked(clean, RNG)
        belongs = [np.char.isupper(list(row.replace("-", ""))) for row in own.rows]
        wide = aligned(own.sequences, LOCAL)
        kept = family_columns(wide, np.ones((10, 2), bool))
        parts = []
        for row in range(10):
            start, end = np.searchsorted(wide.row(row)[0], (kept.start, kept.stop)).tolist()
            parts.append(slice(max(start - 30, 0), end + 30))
        narrow = aligned([text[at] for text, at in zip(own.sequences, parts, strict=True)], FOLDING)
        inside = np.concatenate([row[at] for row, at in zip(belongs, parts, strict=True)])
        cases.append((narrow, inside, np.concatenate(belongs).sum()))

    def error(narrow: Aligned, belongs: Any, total: int) -> float:
        columns = family_columns(narrow, np.ones((10, 2), bool))
        kept = (columns.start <= narrow.columns) & (narrow.columns < columns.stop)
        return float(((kept & ~belongs).sum() + 1.5 * (total - (kept & belongs).sum())) / total)

    def loss(by: Worth) -> Any:
        with mock.patch.object(import_module(Worth.__module__), "WORTH", by):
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
        found = placed.columns
        sure = placed.confidence
        filled = np.append(self.placer.profile.filled, 0)
        stated = filled[found] * sure * (sure - 2 * (found == self.truth))
        return float((stated + filled[self.truth]).mean())

    def error_at_first(self, by: NearestConstants) -> float:
        levels = tuple(level._replace(nearest=by) for level in self.placer.settings.levels)
        self.placer.settings = self.placer.settings._replace(levels=levels)
        return self.error(self.placer.place([self.x]))

    def error_with_pairs(self, by: NearestConstants, evidence: Evidence) -> float:
        self.with_pairs.nearest = by
        self.with_pairs.evidence = evidence
        return self.error(self.with_pairs.again(self.x, self.first, self.by_rows))


def cases_of(own: FamilySet) -> list[Case]:
    """Every distant row of the last five, and one other. A few old rows come without structure."""
    task = Addition(own, min(5, len(own.rows) // 2))
    old = len(task.old_rows)
    table = Trusted([""] * old, task.old_rows).sample()
    partners = partners_in(task.structure) if old > 5 else partners_for(table, FOLDING)
    placer = Placer(profile_of(table, RNA, partners), FOLDING)
    places = np.full(len(own.rows[0]), -1)
    places[task.old_columns] = np.arange(len(task.old_columns))
    rows = enumerate(zip(own.rows[old:], task.new_sequences, task.nearest, strict=True))
    return [
        Case(placer, text, places[is_residue(row)])
        for k, (row, text, nearest) in rows
        if k == 0 or nearest < DISTANT
    ]


def with_best_constants(
    first: NearestConstants, loss: Callable[[NearestConstants], Any]
) -> NearestConstants:
    by = improved(first.constants, lambda own: loss(first._replace(constants=own)), SHAPE + POWERS)
    return first._replace(constants=by)


def placing(references: list[Reference]) -> None:
    cases = [case for own in draw_sets(references, 25, None, 220, seed=1) for case in cases_of(own)]

    def loss(by: NearestConstants) -> Any:
        return np.mean([case.error_at_first(by) for case in cases])

    best = improved(with_best_constants(NEAREST_ROWS, loss), loss, ["sharpness"])
    print("NEAREST_ROWS =", best, flush=True)


def placing_with_pairs(references: list[Reference]) -> None:
    """Onto twenty rows, onto two, and onto one."""
    sets = draw_sets(references, 25, None, 220, seed=1)
    sets += [own for size in (2, 4) for own in draw_sets(references, size, 200, 220, seed=1)]
    cases = [
        case for own in sets for case in cases_of(own) if case.first.uncertainty[0] > UNCERTAIN
    ]

    def loss(by: NearestConstants, evidence: Evidence) -> Any:
        return np.mean([case.error_with_pairs(by, evidence) for case in cases])

    evidence = improved(EVIDENCE, lambda own: loss(WITH_PAIRS, own))
    print("EVIDENCE =", evidence, flush=True)
    print("WITH_PAIRS =", with_best_constants(WITH_PAIRS, lambda own: loss(own, evidence)))


if __name__ == "__main__":
    families = training_side()
    for choose in (searching, extent, placing, placing_with_pairs):
        choose(families)
