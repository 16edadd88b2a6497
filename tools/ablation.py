"""What each part of the `rna` recipe earns, on validation families. Prints Markdown.

Every variant is trained on the same third of the shipped training set. No test family is read.
"""

import io
from contextlib import redirect_stderr

from data import rfam
from mealign.alphabet import RNA
from mealign.arrays import Floats
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.bands import DISTANT
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.preparation import training_set
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth
from mealign.benchmark.methods.training_examples import (
    Emphasis,
    examples_of,
    fragment,
    is_validation,
)
from mealign.decoding import grid
from mealign.engine import run
from mealign.io.references import Reference
from mealign.model.machine import Machine
from mealign.training.recipe import Recipe, train_rna
from mealign.workflow.recipes import TRAINING_SAMPLES

VARIANTS = {
    "The recipe": (Recipe(), Emphasis()),
    "One match state": (Recipe(matches=1), Emphasis()),
    "One kind of gap": (Recipe(gaps=1), Emphasis()),
    "No terminal weights": (Recipe(terminal=False), Emphasis()),
    "All 45 transitions": (Recipe(edges=None), Emphasis()),
    "Likelihood alone, no Brier step": (Recipe(brier=False), Emphasis()),
    "No fragments in training": (Recipe(), Emphasis(fragments=0)),
    "Distant pairs weighted 3 times": (Recipe(), Emphasis(distant=3)),
}
DECODINGS = [setting.decoding for setting in grid({"threshold": [0.5, 0.625, 0.75]})]


def f1(machine: Machine, truth: Truth) -> Floats:
    """The F1 of each pair, as (pairs, decodings)."""
    batch = truth.batch
    (paths,) = run.decode(machine, [batch], DECODINGS)
    return truth.score(batch, paths)[:, :, METRICS.index("f1")]


def f1_at_best_decoding(machine: Machine, truths: list[Truth]) -> list[Floats]:
    """The F1 of each set's pairs, under the decoding that is best on the first set."""
    by_set = [f1(machine, truth) for truth in truths]
    best = by_set[0].mean(axis=0).argmax()
    return [scores[:, best] for scores in by_set]


def validation_sets(references: list[Reference], split: Split) -> dict[str, list[Pair]]:
    families = [
        reference
        for reference in references
        if split.side(reference.group) == "train" and is_validation(reference.group, split.seed)
    ]
    natural = sample(families, Request(per_family=4, max_length=600), split.seed)
    only_distant = Request(per_family=6, max_length=600, max_identity=DISTANT - 1e-9)
    return {
        "All": natural,
        "Distant": sample(families, only_distant, split.seed),
        "Fragments": [fragment(pair, split.seed) for pair in natural],
    }


def gain_cell(scores: Floats, baseline: Floats, pairs: list[Pair]) -> str:
    gain, low, high = Bootstrap().mean(scores - baseline, [pair.group for pair in pairs])
    return f"{gain:+.4f} [{low:+.4f}, {high:+.4f}]"


def main() -> None:
    references = rfam()
    split = Split()
    train = training_set(references, TRAINING_SAMPLES, split)[::3]
    sets = validation_sets(references, split)
    truths = [Truth.of([pair.reference for pair in pairs], RNA) for pairs in sets.values()]

    titles = [f"{name} ({len(pairs):,} pairs)" for name, pairs in sets.items()]
    print("| Variant |", " | ".join(titles), "|")
    print("|---" * (1 + len(sets)) + "|")

    baselines: list[Floats] = []  # the first variant's scores, which the others are set against
    for name, (recipe, emphasis) in VARIANTS.items():
        with redirect_stderr(io.StringIO()):
            examples, validation = examples_of(train, split.seed, emphasis=emphasis)
            machine = train_rna(examples, validation, split.seed, recipe=recipe)
            by_set = f1_at_best_decoding(machine, truths)
            if baselines:
                cells = list(map(gain_cell, by_set, baselines, sets.values()))
            else:
                cells = [f"{scores.mean():.4f}" for scores in by_set]
                baselines = by_set
            print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
