"""`rna-structure` beside version 0.1's, which folds with ViennaRNA. Prints Markdown.

Only test families are scored, but for the ribosomal RNAs, which are too long to be trained on.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import mealign
import numpy as np
from data import rfam
from mealign.alphabet import RNA
from mealign.arrays import Floats, Sequences
from mealign.benchmark.analysis.calibration import among, calibration_bins
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.bands import DISTANT
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.accuracy import METRICS, compare
from mealign.engine.memory import Budget, memory_limit
from mealign.io.references import Reference
from mealign.structure.consensus import nested
from mealign.structure.fold import folding, vienna
from mealign.structure.fold.base_pairs import Folds
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_in, projected
from numpy.typing import NDArray
from timing import Work, process, processor, ratio, rounds, table

EARLIER = str(Path(__file__).parents[1] / "tests/release/models/structure.yaml")
MODELS = {"`rna-structure`": "rna-structure", "Version 0.1's": EARLIER, "`rna`": "rna"}
OURS, PEER, _ = MODELS


def aligned(pairs: list[Pair], model: str, threads: int = 1) -> list[mealign.Alignment]:
    return list(mealign.align_many(((p.reference.x, p.reference.y) for p in pairs), threads, model))


def f1_of(found: list[mealign.Alignment], pairs: list[Pair]) -> Floats:
    scores = [compare(a, pair.reference) for a, pair in zip(found, pairs, strict=True)]
    return np.array(scores)[:, METRICS.index("f1")]


def gain(values: Floats, groups: NDArray[np.str_]) -> str:
    return "{:+.4f} [{:+.4f}, {:+.4f}]".format(*Bootstrap().mean(values, groups.tolist()))


def accuracy(pairs: list[Pair]) -> None:
    f1, errors = {}, {}
    for name, model in MODELS.items():
        found = aligned(pairs, model)
        f1[name] = f1_of(found, pairs)
        stated = np.concatenate([a.confidence for a in found])
        right = np.concatenate([among(a, p.reference) for a, p in zip(found, pairs, strict=True)])
        bins = calibration_bins(stated, right)
        errors[name] = sum(n * abs(said - seen) for _, n, said, seen in bins) / len(stated)
    groups = np.array([pair.group for pair in pairs])
    is_distant = np.array([pair.reference.identity < DISTANT for pair in pairs])
    subsets = {"All": np.ones(len(pairs), bool), "Under 60% identity": is_distant}
    rows = [
        (
            f"{subset}: F1 of {own.sum():,} pairs",
            *(f"{scores[own].mean():.4f}" for scores in f1.values()),
            gain((f1[OURS] - f1[PEER])[own], groups[own]),
        )
        for subset, own in subsets.items()
    ]
    rows.append(("Calibration error", *(f"{error:.3f}" for error in errors.values()), ""))
    table(f"The large sample | {' | '.join(MODELS)} | Above version 0.1's", rows)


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
    work: Work = {name: partial(aligned, pairs, MODELS[name]) for name in (OURS, PEER)}
    t = rounds(work, 3)
    twice = rounds({"one": work[OURS], "two": partial(aligned, pairs, MODELS[OURS], 2)})
    rows = [
        (name, f"{np.median(own) / len(pairs) * 1e3:.2f}", ratio(t[PEER] / own))
        for name, own in t.items()
    ]
    rows.append(("Two threads, against one", "", ratio(twice["one"] / twice["two"])))
    table(f"{len(pairs)} pairs: {processor()} | Milliseconds a pair | Speed", rows)


def ribosomes(references: list[Reference]) -> None:
    rows = []
    for kind in ("SSU_rRNA", "LSU_rRNA"):
        own = [reference for reference in references if reference.title.startswith(kind)]
        pairs = sample(own, Request(None, 3, max_length=None), seed=1)
        t = rounds({n: partial(aligned, pairs[:2], MODELS[n]) for n in (OURS, PEER)}, 1)
        scores = (f"{f1_of(aligned(pairs, m), pairs).mean():.4f}" for m in MODELS.values())
        sides = "/".join(sorted({Split().side(reference.group) for reference in own}))
        rows.append((f"{kind}, {len(pairs)} {sides} pairs", *scores, ratio(t[PEER] / t[OURS])))
    table(f"F1 | {' | '.join(MODELS)} | Speed against version 0.1's", rows)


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
    ribosomes(references)
    longest()
    base_pairs(tested)
    accuracy(sample(tested, Request(None, 4, max_length=None), seed=1))


if __name__ == "__main__":
    main()
