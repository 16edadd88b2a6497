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
    request = Request(per_family=4, max_length=400, min_identity=0, max_identity=0.65)
    drawn = sample(references, request, seed=1)
    related = [(pair.reference.x, pair.reference.y) for pair in drawn]
    unrelated = [(p.reference.x, others.draw(RNG, p.group, len(p.reference.y))) for p in drawn * 2]

    def flank() -> str:
        return faults.random_bases(RNG, int(RNG.integers(100)))

    def bare_batch(pairs: list[tuple[str, str]]) -> Batch:
        return Batch.of(RNA, [text for pair in pairs for text in pair])

    def flanked_batch(pairs: list[tuple[str, str]]) -> Batch:
        return Batch.of(RNA, [flank() + text + flank() for pair in pairs for text in pair])

    bare_related = bare_batch(related)
    bare_unrelated = bare_batch(unrelated)
    flanked_related = flanked_batch(related[::3])
    flanked_unrelated = flanked_batch(unrelated[::3])

    def missed(sums: LocalSums, true: Batch, false: Batch) -> float:
        margins = sums(true) - np.quantile(sums(false), 0.99)
        return float(np.mean(1 - np.tanh(margins / 3)) / 2)

    def loss(constants: Homology) -> float:
        if max(constants) >= 1:
            return np.inf
        sums = LocalSums(constants.machine())
        missed_bare = missed(sums, bare_related, bare_unrelated)
        missed_within_flanks = missed(sums, flanked_related, flanked_unrelated)
        return missed_bare + missed_within_flanks / 4

    print(improved(Homology(), loss))
    log_odds = [mealign.relatedness(x, y).bits * np.log(2) for x, y in unrelated]
    quantiles = np.quantile(log_odds, 1 - np.array(relatedness.NULL_SHARES))
    print("NULL_LOG_ODDS =", quantiles.round(1))


if __name__ == "__main__":
    machine_and_null(training_side())
