"""The models that a benchmark can run: fitted on its train pairs, built in, or from a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mealign.alignment import Alignment
from mealign.benchmark.pairs import Pair, training_pairs
from mealign.model.counting import count, estimate
from mealign.model.files import Model, load_model


@dataclass(frozen=True)
class Options:
    seed: int = 1
    pseudocount: float = 0.5


Fitter = Callable[[Sequence[Pair], Options], Model]


def _counted(normalisation: str) -> Fitter:
    return lambda pairs, options: estimate(
        count(pair.reference for pair in pairs), normalisation, options.pseudocount
    )


FITTERS: dict[str, Fitter] = {
    "conditional": _counted("conditional"),
    "joint": _counted("joint"),
}


def model_for(source: str, pairs: list[Pair], options: Options) -> Model:
    """Fit a model on the train side, or load one that needs no fitting."""
    if source not in FITTERS:
        return load_model(source)
    train = training_pairs(pairs)
    model = FITTERS[source](train, options)
    return replace(model, name=source, provenance={**model.provenance, "pairs": len(train)})


def compile_kernels(source: str) -> None:
    """Compile all that a model's jobs will run, so that they do not wait on one another."""
    from mealign.aligner import align_settings
    from mealign.benchmark.evaluation import Truth, evaluate
    from mealign.decoding import SCHEMES, VITERBI, grid
    from mealign.engine.narrow import LONGEST

    short, long = (Alignment.from_rows("ACGU" * k, "ACGU" * k) for k in (3, LONGEST // 4 + 1))
    toy = [Pair(name, name, name, short, "train") for name in "abcd"]
    model = model_for(source, toy, Options())
    settings = [VITERBI, *grid({name: [scheme.default * 0.9] for name, scheme in SCHEMES.items()})]
    list(align_settings([(a.x, a.y) for a in (short, long)], model, settings))
    evaluate(model, Truth.of([short], model.alphabet), [VITERBI])
