"""Build the built-in trained models from the train side of Rfam."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from mealign.alphabet import RNA
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.benchmark.methods.training_examples import (
    Emphasis,
    every_example,
    examples_of,
    hold_out,
    weighted,
    with_fragments,
)
from mealign.decoding import VITERBI, grid
from mealign.model.kinds import Model
from mealign.model.machine import Defaults, Machine
from mealign.structure.model import StructureModel
from mealign.structure.notation import partners_in
from mealign.structure.train.rounds import Known, Recipe, train_structure
from mealign.training.best_path import train_viterbi
from mealign.training.recipe import train_rna

# All are in the benchmark's default grid, so that a report can show a model's default.
CANDIDATES = grid({"threshold": [0.5, 0.625, 0.75, 0.875], "probcons": [1.5], "power": [0.5, 0.95]})
_USUAL_FAMILY = 13  # pairs
_WELL_STRUCTURED = 0.4  # the share of paired residues from which a sequence is well structured
_STRUCTURED_WEIGHT = 1.5  # the factor on the weight of a well structured pair
_HAIRPINS_IN_FOLDING = 0.2  # the weight of a miRNA; there are many, and they teach one shape


def build_rna(pairs: Sequence[Pair], about: Mapping[str, Any], seed: int, threads: int) -> Machine:
    examples, validation = examples_of(pairs, seed)
    machine = train_rna(examples, validation, seed, threads)
    return replace(machine, name="rna", **_finishing(machine, pairs, about, seed))


def build_rna_viterbi(
    pairs: Sequence[Pair], about: Mapping[str, Any], seed: int, threads: int
) -> Machine:
    to_fit, _ = hold_out(pairs, seed)
    machine = train_viterbi(every_example(to_fit, seed), seed, threads)
    return replace(machine, name="rna-viterbi", **_finishing(machine, pairs, about, seed))


def build_rna_structure(
    rna: Machine, pairs: Sequence[Pair], about: Mapping[str, Any], seed: int, threads: int
) -> StructureModel:
    """Its recipe was chosen on the validation families, and it is then trained on those too."""
    model = train_structure(rna, structure_examples(pairs, seed), seed, threads)
    model = replace(model, provenance={"recipe": asdict(Recipe())})
    finishing = _finishing(model, pairs, about, seed)
    del finishing["provenance"]["validation_f1"]  # it has met those families
    return replace(model, name="rna-structure", **finishing)


BUILDERS = {
    "rna": build_rna,
    "rna-viterbi": build_rna_viterbi,
    "rna-structure": build_rna_structure,
}


def structure_examples(
    pairs: Sequence[Pair], seed: int, emphasis: Emphasis = Emphasis()
) -> list[Known]:
    """The examples for a structure model. A large family counts by the root of its size."""
    side = with_fragments(pairs, seed, emphasis)
    sizes = Counter(pair.family for pair in pairs)
    known = []
    for pair, example in zip(side, weighted(side, RNA, emphasis), strict=True):
        is_hairpin = pair.rna_type == "miRNA"
        weight = min(1, _USUAL_FAMILY / sizes[pair.family]) ** 0.5
        structures = None
        if pair.structures:
            structures = partners_in(pair.structures[0]), partners_in(pair.structures[1])
            if not is_hairpin and (structures[0] >= 0).mean() >= _WELL_STRUCTURED:
                weight *= _STRUCTURED_WEIGHT
        fold_weight = weight * _HAIRPINS_IN_FOLDING if is_hairpin else weight
        reweighted = replace(example, weight=example.weight * weight)
        known.append(Known(reweighted, structures, fold_weight))
    return known


def best_defaults(model: Model, validation: Sequence[Pair]) -> tuple[Defaults, float]:
    """The model's own decoder with the best MEA candidate, and the F1 of those defaults."""
    truth = Truth.of([pair.reference for pair in validation], RNA)
    scores = evaluate(model, truth, [VITERBI, *CANDIDATES])[:, :, METRICS.index("f1")]
    viterbi, *mea = scores.mean(axis=0).tolist()
    best = CANDIDATES[mea.index(max(mea))]
    decoder = model.defaults.decoder
    defaults = replace(Defaults(**asdict(best)), decoder=decoder)
    f1 = viterbi if decoder == "viterbi" else max(mea)
    return defaults, f1


def _finishing(
    model: Model, pairs: Sequence[Pair], about: Mapping[str, Any], seed: int
) -> dict[str, Any]:
    """The fields `defaults` and `provenance` that a trained model ships with."""
    _, validation = hold_out(pairs, seed)
    defaults, f1 = best_defaults(model, validation)
    provenance = {
        "data": {key: about["origin"][key] for key in ("release", "content_sha256")},
        "samples": about["samples"],
        "split": about["split"],
        "emphasis": asdict(Emphasis()),
        **model.provenance,
        "validation_f1": round(f1, 4),
        "trained_on": " ".join(sorted({pair.family for pair in pairs})),
    }
    return {"defaults": defaults, "provenance": provenance}
