"""`rna-structure`'s speed, and its grammar beside ViennaRNA on test families. Prints Markdown."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import mealign
import numpy as np
from data import rfam
from mealign.alphabet import RNA
from mealign.arrays import Floats, Sequences
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.engine.memory import Budget, memory_limit
from mealign.io.references import Reference
from mealign.structure.consensus import nested
from mealign.structure.fold import folding, vienna
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_in, projected
from numpy.typing import NDArray
from timing import Work, process, processor, ratio, rounds, table

OURS, PEER = "rna-structure", "rna"


def aligned(pairs: list[Pair], model: str, threads: int = 1) -> list[mealign.Alignment]:
    return list(mealign.align_many(((p.reference.x, p.reference.y) for p in pairs), threads, model))


def gain(values: Floats, groups: NDArray[np.str_]) -> str:
    return "{:+.4f} [{:+.4f}, {:+.4f}]".format(*Bootstrap().mean(values, groups.tolist()))


def base_pairs(references: list[Reference]) -> None:
    """One sequence of each family, folded alone; a pair counts from a probability of 0.3."""
    cases, model = [], mealign.load_model("rna-structure")
    assert isinstance(model, StructureModel) and model.grammar
    for own in references:
        columns = np.flatnonzero(own.codes[0] < len(RNA.symbols))
        true = projected(partners_in(own.structure), columns) if own.structure else np.zeros(0)
        if len(columns) <= 500 and (true >= 0).any():
            cases.append((own, own.codes[0, columns], true))
    sequences = Sequences.of([codes for _, codes, _ in cases])

    def f1(folds: Folds) -> Floats:
        scores = []
        for fold, (_, _, true) in zip(folds.each(), cases, strict=True):
            found = nested(fold.pairs.astype(np.int64), fold.p.astype(float) - 0.3, len(true))
            right = ((found == true) & (true >= 0)).sum()
            scores.append(2 * right / ((found >= 0).sum() + (true >= 0).sum()))
        return np.array(scores)

    ours, theirs = (
        f1(folding.fold(model.grammar, sequences, Budget(memory_limit()))),
        f1(vienna.fold(sequences)),
    )
    groups = np.array([own.group for own, _, _ in cases])
    is_hairpin = np.array([own.rna_type == "miRNA" for own, _, _ in cases])
    rows = (
        (
            f"{name} ({own.sum():,})",
            *(f"{scores[own].mean():.3f}" for scores in (ours, theirs)),
            gain((ours - theirs)[own], groups[own]),
        )
        for name, own in {"miRNAs": is_hairpin, "Other families": ~is_hairpin}.items()
    )
    table("Base-pair F1 | Our grammar | ViennaRNA | Difference", rows)


def speed(pairs: list[Pair]) -> None:
    """One pair a family, so that every sequence is new."""
    work: Work = {name: partial(aligned, pairs, name) for name in (OURS, PEER)}
    t = rounds(work, 3)
    twice = rounds({"one": work[OURS], "two": partial(aligned, pairs, OURS, 2)})
    rows = [
        (name, f"{np.median(own) / len(pairs) * 1e3:.2f}", ratio(t[PEER] / own))
        for name, own in t.items()
    ]
    rows.append(("Two threads, against one", "", ratio(twice["one"] / twice["two"])))
    table(f"{len(pairs)} pairs: {processor()} | Milliseconds a pair | Speed", rows)


def longest() -> None:
    rng = np.random.default_rng(1)
    x = rng.choice(list("ACGU"), 10_000)
    y = np.where(rng.random(len(x)) < 0.4, rng.choice(list("ACGU"), len(x)), x)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "two.fa").write_text(f">x\n{''.join(x)}\n>y\n{''.join(y[50:])}\n")
        command = ("-m", "mealign", "align", f"{folder}/two.fa", "--model", "rna-structure")
        seconds, megabytes = process(sys.executable, *command)
    print(f"\nTwo simulated sequences of 10,000 nt: {seconds:.1f} s and {megabytes:.0f} MB.")


def main() -> None:
    references = rfam()
    tested = [own for own in references if Split().side(own.group) == "test"]
    speed(sample(tested, Request(300, 1, max_length=500), seed=1))
    longest()
    base_pairs(tested)


if __name__ == "__main__":
    main()
