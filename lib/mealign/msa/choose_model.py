"""`auto` for a family: a gene's rates, other rates of its own, or the trained models.

A structural RNA's variation comes in patches, as its helices and loops do, and the trained models
expect that. Pairs that are closer than their family then take their own level; see `Method`.
"""

import math

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Sequences
from mealign.auto.fitting import fitted_rates
from mealign.auto.frames import genes_in
from mealign.auto.levels import LEVELS, TRAINED, levels_of
from mealign.auto.trial import Trial, trial_of
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.model.rates import Rates
from mealign.msa.backbone.posteriors import every_pair
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.structure.model import LONGEST_GENE

_CODING = (
    "These sequences code for protein, so gaps prefer the reading frame (model coding). "
    "--model chooses another."
)
# The mean and the spread of patchiness: in simulated DNA, and in Rfam's training families.
_EVEN, _PATCHY = (0.01, 0.015), (0.18, 0.1)
_AS_LIKELY = 400  # residues; shorter families are mostly structural RNAs, and longer ones not
_RELATED = 10.0  # nats for each pair, by which the fitted rates must beat chance
_SURE = 0.01  # doubt below which folding has nothing to settle
_FIRST = Rates(identity=0.7)


def with_model_for(each: list[Codes], method: Method, longest: int) -> tuple[Method, list[str]]:
    """From some related sequences, and the length of the longest that is to be aligned. With a
    note, if the choice needs one. A named model always wins."""
    if not method.is_auto or len(each) == 1:
        return _trained(method, longest, folds=True)
    trial = trial_of(each, Budget(method.limit))
    return _chosen(method, trial, trial.table, longest, _are_close(each))


def with_model_for_adding(
    table: Bytes, each: list[Codes], method: Method
) -> tuple[Method, list[str]]:
    """From a trusted alignment and its rows. However close those are, a new row may not be."""
    if not method.is_auto:
        return method, []
    if len(each) == 1:
        trial = None
    else:
        trial = trial_of(sorted(each, key=len, reverse=True), Budget(method.limit))
    if genes := genes_in(table):
        first = _FIRST.in_gene(genes.is_reversed)
        rates = fitted_rates(first, trial.windows, Budget(method.limit))[0] if trial else first
        return method.with_rates(rates), [_CODING]
    return method._replace(model=load_model(FAMILY_MODEL)), []


def _chosen(
    method: Method, trial: Trial, table: Bytes, longest: int, are_close: bool
) -> tuple[Method, list[str]]:
    genes = genes_in(table)
    first = LEVELS[0] if are_close else _FIRST
    if genes:
        first = first.in_gene(genes.is_reversed)
    notes = [_CODING] if genes else []
    if are_close:
        return method.with_rates(first), notes
    if genes or _log_odds_of_even(trial) > 0:
        rates, log_odds = fitted_rates(first, trial.windows, Budget(method.limit))
        if genes or log_odds > _RELATED * len(trial.windows):
            return method.with_rates(rates), notes
    return _trained(method, longest, folds=trial.doubt > _SURE)


def _trained(method: Method, longest: int, folds: bool) -> tuple[Method, list[str]]:
    if not method.is_auto:
        return method, []
    if folds and longest > LONGEST_GENE:
        note = (
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not "
            f"fold and is far faster. --model {FAMILY_MODEL} folds all the same."
        )
        return method._replace(model=load_model(DEFAULT_MODEL)), [note]
    return method._replace(model=load_model(FAMILY_MODEL if folds else DEFAULT_MODEL)), []


def _are_close(each: list[Codes]) -> bool:
    """Whether pairs that have a level of their own link all of the sequences."""
    pairs = every_pair(len(each))
    batch = Batch.among(Sequences.of(each), pairs)
    one, other = pairs[levels_of(batch.codes, batch.spans) != TRAINED].T
    is_linked = np.arange(len(each)) == 0
    while (is_reached := is_linked[one] != is_linked[other]).any():
        is_linked[one[is_reached]] = is_linked[other[is_reached]] = True
    return bool(is_linked.all())


def _log_odds_of_even(trial: Trial) -> float:
    """Against a structural RNA's variation. A short sequence measures its patchiness poorly."""
    length = trial.table.shape[1]

    def log_density(mean: float, spread: float) -> float:
        variance = spread**2 + 1 / (3 * length)
        return -((trial.patchiness - mean) ** 2 / variance + math.log(variance)) / 2

    is_below = trial.patchiness < _EVEN[0]
    even = log_density(trial.patchiness if is_below else _EVEN[0], _EVEN[1])
    return even - log_density(*_PATCHY) + 2 * math.log(length / _AS_LIKELY)
