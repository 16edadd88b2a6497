"""Choose the constants of `relatedness` again, on Rfam's train side. Prints them."""

import mealign
import numpy as np
from data import training_side
from mealign.aligner import relatedness
from mealign.alphabet import RNA
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.families import faults
from mealign.engine.batch import Batch
from mealign.engine.local import LocalSums
from mealign.io.references import Reference
from mealign.model.homology import Homology
from search import improved

RNG = np.random.default_rng(0)


def machine_and_null(references: list[Reference]) -> None:
    """The machine that misses fewest distant pairs at 1% false alarms, bare and within flanks."""
    others = faults.UnrelatedRNAs(references)
    drawn = sample(references, Request(None, 4, 1, 400, 0, 0.65), 1)
    related = [(pair.reference.x, pair.reference.y) for pair in drawn]
    unrelated = [(p.reference.x, others.draw(RNG, p.group, len(p.reference.y))) for p in drawn * 2]

    def flanked(text: str) -> str:
        return text.join(faults.random_bases(RNG, int(RNG.integers(100))) for _ in range(2))

    bare = [Batch.of(RNA, [text for pair in own for text in pair]) for own in (related, unrelated)]
    within = [
        Batch.of(RNA, [flanked(t) for pair in own[::3] for t in pair])
        for own in (related, unrelated)
    ]

    def missed(sums: LocalSums, true: Batch, false: Batch) -> float:
        margins = sums(true) - np.quantile(sums(false), 0.99)
        return float(np.mean(1 - np.tanh(margins / 3)) / 2)

    def loss(constants: Homology) -> float:
        if max(constants) >= 1:
            return np.inf
        sums = LocalSums(constants.machine())
        return missed(sums, *bare) + missed(sums, *within) / 4

    print(improved(Homology(), loss))
    log_odds = [mealign.relatedness(x, y).bits * np.log(2) for x, y in unrelated]
    print("NULL_LOG_ODDS =", np.quantile(log_odds, 1 - np.array(relatedness.NULL_SHARES)).round(1))


if __name__ == "__main__":
    machine_and_null(training_side())
