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
from mealign.benchmark.data.preparation import training_set
from mealign.benchmark.data.sampling import Request, sample
from mealign.benchmark.data.splitting import Split
from mealign.benchmark.methods.bulk_accuracy import Truth
from mealign.benchmark.methods.training_examples import (
    Emphasis,
    examples_of,
    fragment,
    is_validation,
)
from mealign.decoding import grid
from mealign.engine import run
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
    """(pairs, decodings)"""
    batch = truth.batch
    (paths,) = run.decode(machine, [batch], DECODINGS)
    return truth.score(batch, paths)[:, :, 2]


def main() -> None:
    references = rfam()
    split = Split()
    pairs = training_set(references, TRAINING_SAMPLES, split)[::3]
    held = [
        r
        for r in references
        if split.side(r.group) == "train" and is_validation(r.group, split.seed)
    ]
    natural = sample(held, Request(None, 4, max_length=600), split.seed)
    sets = {
        "All": natural,
        "Distant": sample(
            held, Request(None, 6, max_length=600, max_identity=DISTANT - 1e-9), split.seed
        ),
        "Fragments": [fragment(pair, split.seed) for pair in natural],
    }
    truths = [Truth.of([pair.reference for pair in own], RNA) for own in sets.values()]
    print(
        "| Variant |", " | ".join(f"{name} ({len(own):,} pairs)" for name, own in sets.items()), "|"
    )
    print("|---" * (1 + len(sets)) + "|")
    base: list[Floats] = []

    def row(name: str, machine: Machine) -> None:
        scores = [f1(machine, truth) for truth in truths]
        scores = [own[:, scores[0].mean(axis=0).argmax()] for own in scores]
        cells = [f"{own.mean():.4f}" for own in scores]
        for k, own in enumerate(sets.values() if base else ()):
            gain = Bootstrap().mean(scores[k] - base[k], [pair.group for pair in own])
            cells[k] = "{:+.4f} [{:+.4f}, {:+.4f}]".format(*gain)
        base.extend(() if base else scores)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)

    for name, (recipe, emphasis) in VARIANTS.items():
        with redirect_stderr(io.StringIO()):
            examples, validation = examples_of(pairs, split.seed, emphasis=emphasis)
            machine = train_rna(examples, validation, split.seed, recipe=recipe)
            row(name, machine)


if __name__ == "__main__":
    main()
