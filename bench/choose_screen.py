"""Choose the constants of `relatedness` and of the screen again, on Rfam's train side."""

from typing import Any
from unittest import mock

import mealign
import numpy as np
from data import training_side
from mealign import homology
from mealign.alphabet import RNA
from mealign.arrays import Sequences
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.families import faults
from mealign.benchmark.families.agreement import agreement
from mealign.benchmark.families.sets import FamilySet, draw_sets
from mealign.engine.batch import Batch
from mealign.engine.local import LocalSums
from mealign.engine.memory import Budget
from mealign.io.references import Reference
from mealign.model.homology import Homology
from mealign.msa import steps, strays
from mealign.msa.method import Method
from mealign.msa.screen import family, flanks, second_look, verdicts
from mealign.msa.screen.trial import Trial
from search import improved

RNG, BUDGET, METHOD = np.random.default_rng(0), Budget(2**30), Method(mealign.load_model("rna"))


def machine_and_null(references: list[Reference]) -> None:
    """The machine that misses fewest distant pairs at 1% false alarms, bare and within flanks."""
    strangers, drawn = (
        faults.Strangers(references),
        sample(references, Request(None, 4, 1, 400, 0, 0.65), 1),
    )
    related = [(pair.reference.x, pair.reference.y) for pair in drawn]
    unrelated = [
        (p.reference.x, strangers.draw(RNG, p.group, len(p.reference.y))) for p in drawn * 2
    ]

    def flanked(text: str) -> str:
        return text.join(faults.random_bases(RNG, int(RNG.integers(100))) for _ in range(2))

    bare = [Batch.of(RNA, [text for pair in own for text in pair]) for own in (related, unrelated)]
    within = [
        Batch.of(RNA, [flanked(t) for pair in own[::3] for t in pair])
        for own in (related, unrelated)
    ]

    def missed(sums: LocalSums, true: Batch, false: Batch) -> float:
        margins = sums(true).log_odds - np.quantile(sums(false).log_odds, 0.99)
        return float(np.mean(1 - np.tanh(margins / 3)) / 2)

    def loss(constants: Homology) -> float:
        if max(constants) >= 1:
            return np.inf
        sums = LocalSums(constants.machine(), homology.SURE)
        return missed(sums, *bare) + missed(sums, *within) / 4

    print(improved(Homology(), loss))
    log_odds = [mealign.relatedness(x, y).bits * np.log(2) for x, y in unrelated]
    print("NULL_LOG_ODDS =", np.quantile(log_odds, 1 - np.array(homology.NULL_SHARES)).round(1))


def belonging(sets: list[FamilySet], strangers: faults.Strangers) -> None:
    """Logistic regression, for members and a stranger."""
    parts = []
    for own in [*sets, *(faults.flanked(own, RNG) for own in sets[::3])]:
        sequences = Sequences.of(
            list(map(RNA.encode, faults.with_stranger(own, strangers, RNG).sequences))
        )
        compared, lengths = family.comparisons_for(sequences, 1, BUDGET), sequences.lengths
        owners, log_odds = compared.pairs.ravel(), compared.log_odds[:, 0].repeat(2)
        heard = compared.pairs[:, ::-1].ravel() < 10
        usual = family.usual_log_odds(
            verdicts.Support.of(owners, log_odds, 11).best, lengths, lengths
        )
        parts.append(
            verdicts.features(verdicts.Support.of(owners[heard], log_odds[heard], 11), usual)
        )
    features, belongs = np.concatenate(parts), np.tile(np.arange(11) < 10, len(parts))
    is_weak = features[:, 0] < verdicts.STRONG
    weights = regression(features[is_weak], belongs[is_weak])
    print("WEIGHTS =", weights.round(2))
    thresholds("UNRELATED", features @ weights, belongs)


def belonging_by_profile(sets: list[FamilySet], strangers: faults.Strangers) -> None:
    """The same for the second look, within flanks."""
    parts, is_linked = [], []
    for own in sets:
        each, found = screened(faults.with_stranger(faults.flanked(own, RNG), strangers, RNG))
        if hits := second_look.hits_for(each, found, METHOD):
            log_odds = np.array([hit.log_odds for hit in hits])
            parts.append(verdicts.features_of_hits(log_odds, found.is_related))
            is_linked += found.is_linked.tolist()
    features, belongs = np.concatenate(parts), np.tile(np.arange(11) < 10, len(parts))
    is_weak = ~np.array(is_linked)
    weights = regression(features[is_weak], belongs[is_weak])
    print("HIT_WEIGHTS =", weights.round(2))
    thresholds("UNRELATED_HIT", np.where(is_weak, features @ weights, np.inf), belongs)


def regression(x: Any, y: Any) -> Any:
    weights = np.zeros(x.shape[1])
    for _ in range(30):
        p = 1 / (1 + np.exp(-x @ weights))
        curvature = (x.T * p * (1 - p)) @ x + 1e-3 * np.eye(len(weights))
        weights += np.linalg.solve(curvature, x.T @ (y - p))
    return weights


def thresholds(name: str, log_odds: Any, belongs: Any) -> None:
    for least in (-3, -2, -1, 0, 1):
        called = log_odds < least
        print(
            f"{name} = {least}: {called[~belongs].mean():.1%} of strangers, "
            f"{called[belongs].mean():.2%} of members"
        )


def screened(own: FamilySet) -> tuple[list[Any], family.Screen]:
    each = list(map(RNA.encode, own.sequences))
    return each, family.screen(each, np.ones(len(each)), 1, BUDGET)


def trimming(sets: list[FamilySet]) -> None:
    """The constants under which the trial alignment, cut, has the best F1."""
    trials = []
    for own in (faults.flanked(own, RNG) for own in sets):
        each, found = screened(own)
        found = second_look.second_look(each, found, METHOD)
        cuts = flanks.rough_cuts(found.flanks, np.array(list(map(len, each))))
        trial = Trial.of(each, cuts, found.offsets, METHOD)
        trials.append((own, trial, found.flanks - cuts, found.flanks > 0))

    def f1(by: flanks.Trimming, own: FamilySet, trial: Trial, rest: Any, has_flank: Any) -> float:
        cuts = flanks.cuts_by_columns(trial, rest, has_flank, by)
        return agreement(trial.rows(cuts), own.rows).f1

    def loss(by: flanks.Trimming) -> Any:
        return 1 - np.mean([f1(by, *own) for own in trials])

    print(improved(flanks.TRIMMING, loss, flanks.Trimming._fields[1:]))


def fragments(sets: list[FamilySet]) -> None:
    """Take one that helps fragments, and costs whole rows little."""
    whole = [faults.flanked(own, RNG) for own in sets]
    cut_short = [faults.flanked(faults.cut_short(own, RNG), RNG) for own in sets]

    def f1(own: FamilySet) -> float:
        return agreement(mealign.msa(own.sequences, "rna", trim=True).rows, own.rows).f1

    for setting in ((0, 0, 0), (0.8, 0.65, 0.65), (0.85, 0.75, 0.4), (0.9, 0.75, 0.5)):
        with mock.patch.object(second_look, "FRAGMENTS", second_look.Fragments(*setting)):
            scores = (f"{np.mean(list(map(f1, own))):.4f}" for own in (whole, cut_short))
            print(second_look.FRAGMENTS, "F1 {} for whole rows, {} with fragments".format(*scores))


def compactness(sets: list[FamilySet]) -> None:
    """Take a good F1 at about the references' width, and with about as many strays."""

    def count(rows: Any) -> int:
        return sum(
            len(strays.strays_in(np.flatnonzero(np.array(list(row)) != "-").astype("i4")))
            for row in rows
        )

    for cutoff, tolerance in ((0.2, 0.12), (0.23, 0.12), (0.23, 0.17), (0.28, 0.2)):
        joining = steps.OF_SHORT_POSTERIORS._replace(cutoff=cutoff, tolerance=tolerance)
        steps.OF_SHORT_POSTERIORS = joining
        found = [(mealign.msa(own.sequences).rows, own.rows) for own in sets]
        _, _, f1, _, width = np.mean([agreement(*both) for both in found], axis=0)
        ours, theirs = np.sum([list(map(count, both)) for both in found], axis=0)
        print(
            f"{joining}: F1 {f1:.4f}, "
            f"{width:.2f} times their width, and {ours / theirs:.1f} times their strays"
        )


def main() -> None:
    references = training_side()
    machine_and_null(references)
    others = [own for own in references if own.rna_type != "miRNA"]
    belonging(
        [own for seed in (1, 2, 3) for own in draw_sets(others, 10, None, 1000, seed)],
        faults.Strangers(references),
    )
    belonging_by_profile(draw_sets(others, 10, None, 500, seed=1), faults.Strangers(references))
    trimming(draw_sets(references, 10, 400, 500, seed=1))
    fragments(draw_sets(references, 10, 100, 400, seed=1))
    compactness(draw_sets(references, 25, 60, 300, seed=1))


if __name__ == "__main__":
    main()
