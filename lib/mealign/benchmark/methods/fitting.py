"""The models that a benchmark can run: fitted on its train pairs, built in, or from a file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from mealign.benchmark.data.pairs import Pair, training_pairs
from mealign.errors import MealignError
from mealign.loading import load_model
from mealign.model.automaton import Automaton
from mealign.model.counting import count, estimate
from mealign.model.kinds import Model
from mealign.model.machine import Machine


@dataclass(frozen=True)
class Options:
    seed: int = 1
    pseudocount: float = 0.5
    start: str | None = None  # the model that training starts from
    threads: int = 1


Fitter = Callable[[Sequence[Pair], Options], Model]


def _counted(normalisation: str) -> Fitter:
    def fit(pairs: Sequence[Pair], options: Options) -> Model:
        counts = count(pair.reference for pair in pairs)
        return estimate(counts, normalisation, options.pseudocount)

    return fit


def _trained(pairs: Sequence[Pair], options: Options) -> Model:
    from mealign.benchmark.methods.training_examples import examples_of  # these import numba
    from mealign.training.descent import Schedule, train
    from mealign.training.recipe import train_rna

    if options.start is None:
        examples, validation = examples_of(pairs, options.seed)
        return train_rna(examples, validation, options.seed, options.threads)

    start = load_model(options.start)
    machine = start.as_machine if isinstance(start, Automaton) else start
    if not isinstance(machine, Machine):
        raise MealignError(
            f"{options.start}: only a machine that fits the vector kernels can be trained"
        )
    examples, validation = examples_of(pairs, options.seed, machine.alphabet)
    return train(machine, examples, validation, Schedule(options.seed), options.threads).machine


def _trained_viterbi(pairs: Sequence[Pair], options: Options) -> Model:
    from mealign.benchmark.methods.training_examples import every_example  # these import numba
    from mealign.training.best_path import train_viterbi

    return train_viterbi(every_example(pairs, options.seed), options.seed, options.threads)


def _tuned(mode: str) -> Fitter:
    def fit(pairs: Sequence[Pair], options: Options) -> Model:
        from mealign.benchmark.methods.classic_search import tune

        return tune(pairs, mode)

    return fit


FITTERS: dict[str, Fitter] = {
    "conditional": _counted("conditional"),
    "joint": _counted("joint"),
    "trained": _trained,
    "trained_viterbi": _trained_viterbi,
    "gotoh": _tuned("global"),
    "smith_waterman": _tuned("local"),
}
_IN_RFAM = re.compile(r"RF\d{5}")


def model_for(source: str, pairs: list[Pair], options: Options) -> Model:
    """Fit a model on the train side, or load one that needs no fitting."""
    if source not in FITTERS:
        return load_model(source)
    train = training_pairs(pairs)
    model = FITTERS[source](train, options)
    return replace(model, name=source, provenance={**model.provenance, "pairs": len(train)})


def familiarity(models: Mapping[str, Model], families: set[str]) -> Iterator[str]:
    """Warnings if models are scored on families that they were trained on, or may be."""
    names_by_overlap = dict[tuple[str, ...], list[str]]()
    is_unchecked = False
    for name, model in models.items():
        trained_on = _families_trained_on(model)
        overlap = tuple(sorted(trained_on & families))
        if overlap:
            names_by_overlap.setdefault(overlap, []).append(name)
        elif any(map(_IN_RFAM.fullmatch, trained_on)):
            is_unchecked |= not all(map(_IN_RFAM.fullmatch, families))

    for overlap, names in names_by_overlap.items():
        were, their = ("was", "its") if len(names) == 1 else ("were", "their")
        examples = ", ".join(overlap[:5])
        if len(overlap) > 5:
            examples += ", …"
        yield (
            f"Warning: {', '.join(names)} {were} trained on {len(overlap)} of the {len(families)} "
            f"families scored ({examples}), which flatters {their} scores."
        )
    if is_unchecked:
        yield (
            "Some models were trained on Rfam, and some families here have no Rfam accession, so "
            "whether they have met could not be checked."
        )


def _families_trained_on(model: Model) -> set[str]:
    """A model's file has them as a list, or as words."""
    listed = model.provenance.get("trained_on", ())
    if isinstance(listed, list | tuple):
        return set(map(str, listed))
    return set(str(listed).split())
