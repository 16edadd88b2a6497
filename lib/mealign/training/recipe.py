"""The steps that train the `rna` kind of machine. `docs/models.md` has what each one earns."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from mealign.model.machine import Machine
from mealign.training.architectures import starting_machine
from mealign.training.descent import Schedule, train
from mealign.training.objectives import Example
from mealign.training.pruning import prune


@dataclass(frozen=True)
class Recipe:
    matches: int = 3
    gaps: int = 2
    terminal: bool = True
    edges: int | None = 31  # what keeps it within three times the three-state model's time
    brier: bool = True


def train_rna(
    examples: Sequence[Example],
    validation: Sequence[Example],
    seed: int,
    threads: int = 1,
    recipe: Recipe = Recipe(),
) -> Machine:
    """Fit for conditional likelihood, drop the least used transitions, and fit the rest again."""
    first = Schedule(seed, rate=0.05, batch=batch_for(examples), max_passes=passes_for(examples))
    second = replace(first, objective="brier" if recipe.brier else "likelihood", rate=0.04)

    machine = starting_machine(recipe.matches, recipe.gaps, recipe.terminal)
    machine = train(machine, examples, validation, first, threads).machine
    first_record = dict(machine.provenance)
    if recipe.edges:
        machine = prune(machine, examples, recipe.edges)
    machine = train(machine, examples, validation, second, threads).machine

    provenance = {"recipe": asdict(recipe), "steps": [first_record, machine.provenance]}
    return replace(machine, provenance=provenance)


def batch_for(examples: Sequence[Example]) -> int:
    """A hundred steps a pass, within reason."""
    return min(max(len(examples) // 100, 16), 128)


def passes_for(examples: Sequence[Example]) -> int:
    return 8 if len(examples) < 8000 else 6
