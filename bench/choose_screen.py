"""Choose the constants of `relatedness` and of the screen again, on Rfam's train side."""

from typing import Any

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
from mealign.msa import strays
from mealign.msa.method import Method
from mealign.msa.screen import family, flanks, verdicts
from mealign.msa.steps import aligned_columns
from search import improved

RNG, BUDGET = np.random.default_rng(0), Budget(2**30)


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
    x, y, weights = (
        features[features[:, 0] < verdicts.STRONG],
        belongs[features[:, 0] < verdicts.STRONG],
        np.zeros(4),
    )
    for _ in range(30):
        p = 1 / (1 + np.exp(-x @ weights))
        weights += np.linalg.solve((x.T * p * (1 - p)) @ x + 1e-3 * np.eye(4), x.T @ (y - p))
    print("WEIGHTS =", weights.round(2))
    for least in (-3, -2, -1, 0, 1):
        called = features @ weights < least
        print(
            f"UNRELATED = {least}: {called[~belongs].mean():.1%} of strangers, "
            f"{called[belongs].mean():.2%} of members"
        )


def trimming(sets: list[FamilySet]) -> None:
    """The constants under which the trial alignment, cut, has the best F1."""
    trials, method = [], Method(mealign.load_model("rna"))
    for own in (faults.flanked(own, RNG) for own in sets):
        each = list(map(RNA.encode, own.sequences))
        found = family.screen(each, np.ones(len(each)), 1, BUDGET)
        cuts = flanks.rough_cuts(found.flanks, np.array(list(map(len, each))))
        cores = [
            codes[a : len(codes) - b] for codes, (a, b) in zip(each, cuts.tolist(), strict=True)
        ]
        aligned = aligned_columns(cores, method)
        is_paired = flanks.paired_columns(cores, aligned, BUDGET)
        trials.append((own, cores, aligned, found.flanks - cuts, found.flanks > 0, is_paired))

    def f1(by: flanks.Trimming, own: FamilySet, cores: Any, aligned: Any, *suspected: Any) -> float:
        cuts = flanks.cuts_by_columns(
            cores, aligned, suspected[0], suspected[1], suspected[2], by
        ).tolist()
        letters = np.full((len(cores), max(columns[-1] for columns, _ in aligned) + 1), "-")
        for row, codes, (columns, _), (a, b) in zip(letters, cores, aligned, cuts, strict=True):
            row[columns[a : len(codes) - b]] = np.array(list(RNA.symbols))[
                codes[a : len(codes) - b]
            ]
        return agreement(list(map("".join, letters)), own.rows).f1

    print(
        improved(
            flanks.TRIMMING,
            lambda by: 1 - np.mean([f1(by, *own) for own in trials]),
            flanks.Trimming._fields[1:],
        )
    )


def tolerance(sets: list[FamilySet]) -> None:
    """Take the least that leaves about as many strays as the references have."""

    def count(rows: Any) -> int:
        return sum(
            len(strays.strays_in(np.flatnonzero(np.array(list(row)) != "-").astype("i4")))
            for row in rows
        )

    for strays.TOLERANCE in (0.05, 0.1, 0.15, 0.25):
        ours = sum(count(mealign.msa(own.sequences).rows) for own in sets)
        print(
            f"TOLERANCE = {strays.TOLERANCE}: "
            f"{ours / sum(count(own.rows) for own in sets):.1f} times their strays"
        )


def main() -> None:
    references = training_side()
    machine_and_null(references)
    others = [own for own in references if own.rna_type != "miRNA"]
    belonging(
        [own for seed in (1, 2, 3) for own in draw_sets(others, 10, None, 1000, seed)],
        faults.Strangers(references),
    )
    trimming(draw_sets(references, 10, 200, 500, seed=1))
    tolerance(draw_sets(references, 25, 60, 300, seed=1))


if __name__ == "__main__":
    main()
