"""Choose the constants of `mealign add` again, on Rfam's train side. Prints them."""

from collections.abc import Callable
from typing import Any

import mealign
import numpy as np
from data import training_side
from mealign.alphabet import RNA, is_residue
from mealign.benchmark.families.adding import DISTANT, Addition
from mealign.benchmark.families.sets import draw_sets
from mealign.msa.adding import placing
from mealign.msa.hmm.columns import columns_of
from mealign.msa.hmm.passes import Cells
from mealign.msa.hmm.weights import GAP, Constants, expected_bases
from mealign.msa.method import Method
from mealign.structure.notation import partners_in
from search import improved


class Case:
    """A new row, with what is known of it before the rounds that are being tuned."""

    def __init__(self, placer: placing.Placer, text: str, truth: Any) -> None:
        self.placer, self.x, self.truth = placer, RNA.encode(text), truth
        self.cells: Cells = placer.whole(self.x)
        self.depth = (placer.columns.states < GAP).mean(axis=0)
        self.first = self.expected(placer.first_posterior(self.x, self.cells)[1])

    def expected(self, posterior: Any) -> Any:
        return expected_bases(self.x, posterior, self.cells, self.placer.width)

    def refined(self, by: Constants) -> Any:
        expected = self.first
        for _ in range(placing.ROUNDS):
            posterior = self.placer.refined(self.x, self.cells, expected, by)[1]
            expected = self.expected(posterior)
        return posterior

    def with_rows(self, by: Constants) -> Callable[[Constants], Any]:
        expected = self.expected(self.refined(by))
        evidence = self.placer.evidence_of_rows(self.x, expected)
        return lambda by: self.placer.refined(self.x, self.cells, expected, by, evidence)[1]

    def brier(self, posterior: Any) -> float:
        error = posterior.reshape(len(self.x), -1).copy()
        matched = np.flatnonzero(self.truth >= 0)
        error[matched, self.truth[matched]] -= 1
        return float((error**2).sum(axis=0) @ self.depth / len(self.x))


def cases() -> list[Case]:
    """Every distant row, and one other of each family."""
    found, method = [], Method(mealign.load_model("rna-structure"))
    for own in draw_sets(training_side(), 25, None, 300, seed=1):
        task = Addition(own, 5)
        placer = placing.Placer(columns_of(task.old_rows, partners_in(task.structure))[0], method)
        places = np.full(len(own.rows[0]), -1)
        places[task.old_columns] = np.arange(len(task.old_columns))
        for k, (row, text) in enumerate(zip(own.rows[20:], task.new_sequences, strict=True)):
            if k == 0 or task.nearest[k] < DISTANT:
                found.append(Case(placer, text, places[is_residue(row)]))
    return found


def main() -> None:
    chosen = cases()
    names = [name for name in Constants._fields if "evidence" not in name]
    refine = improved(
        placing.REFINE, lambda by: np.mean([c.brier(c.refined(by)) for c in chosen]), names
    )
    print("REFINE =", refine, flush=True)
    last = [(case, case.with_rows(refine)) for case in chosen]
    with_rows = improved(placing.WITH_ROWS, lambda by: np.mean([c.brier(f(by)) for c, f in last]))
    print("WITH_ROWS =", with_rows)


if __name__ == "__main__":
    main()
