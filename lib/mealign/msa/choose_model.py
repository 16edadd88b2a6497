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
from mealign.auto.reading_frames import Frames
from mealign.auto.trial import Trial, trial_of
from mealign.engine.batch import Batch
from mealign.engine.memory import Budget
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.model.rates import Rates
from mealign.msa.backbone.posteriors import every_pair
from mealign.msa.backbone.tables import rows_in
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.structure.model import LONGEST_GENE

_CODING = (
    "These sequences code for protein, so gaps prefer the reading frame (model coding). "
    "--model chooses another."
)
# The mean and the spread of patchiness: in simulated DNA, and in Rfam's training families.
_EVEN = (0.01, 0.015)
_PATCHY = (0.18, 0.1)
_AS_LIKELY = 400  # residues; shorter families are mostly structural RNAs, and longer ones not
_RELATED = 2.0  # nats for each pair, by which the fitted rates must beat chance
_SURE = 0.01  # doubt below which neither folding nor a close fit has anything to settle
# Factors for the fitted rate of gaps, as simulated DNA and viral genes are aligned best.
_MORE_GAPS = 1.7
_FEWER_IN_GENES = 0.5
_LONG_INSERTION = 25  # residues; only a backbone's pairs tell whether two such are related
_ENOUGH_ROWS = 30  # to tell whether a trusted alignment is close


def with_model_for(each: list[Codes], method: Method, longest: int) -> tuple[Method, list[str]]:
    """From some related sequences, and the length of the longest that is to be aligned. With a
    note, if the choice needs one. A named model always wins."""
    if not method.is_auto:
        return method, []
    folds = True
    if len(each) > 1:
        budget = Budget(method.limit)
        trial = trial_of(each, budget)
        if trial.longest_insertion < _LONG_INSERTION:
            method = method._replace(doubt=trial.doubt)
        genes = genes_in(trial.table, method.code)
        rates = _usual_rates(genes) if _are_close(each) else _own_rates(trial, genes, budget)
        if rates:
            return method.with_rates(rates), [_CODING] if genes else []
        method = method._replace(is_structural=True)
        folds = trial.doubt > _SURE
    if folds and longest > LONGEST_GENE:
        note = (
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not "
            f"fold and is far faster. --model {FAMILY_MODEL} folds all the same."
        )
        return method._replace(model=load_model(DEFAULT_MODEL)), [note]
    return method._replace(model=load_model(FAMILY_MODEL if folds else DEFAULT_MODEL)), []


def with_model_for_adding(table: Bytes, method: Method) -> tuple[Method, list[str]]:
    """From a trusted alignment. However close its rows are, a new row may not be."""
    if not method.is_auto:
        return method, []
    each = sorted(rows_in(table), key=len, reverse=True)
    genes = genes_in(table, method.code)
    rates = _usual_rates(genes) if genes else None
    if len(each) > 1 and not _are_close(each[:_ENOUGH_ROWS]):
        budget = Budget(method.limit)
        rates = _own_rates(trial_of(each, budget), genes, budget)
        method = method._replace(is_structural=rates is None)
    if rates:
        return method.with_rates(rates), [_CODING] if genes else []
    return method._replace(model=load_model(FAMILY_MODEL)), []


def _usual_rates(genes: Frames | None) -> Rates:
    return LEVELS[0].in_gene(genes.strands) if genes else LEVELS[0]


def _own_rates(trial: Trial, genes: Frames | None, budget: Budget) -> Rates | None:
    """None if the trained models are likelier."""
    if not genes and _log_odds_of_even(trial) < 0:
        return None
    rates, log_odds = fitted_rates(_usual_rates(genes), trial.windows, budget, trial.doubt <= _SURE)
    if not genes and log_odds < _RELATED * len(trial.windows):
        return None
    return rates._replace(indels=rates.indels * (_FEWER_IN_GENES if genes else _MORE_GAPS))


def _are_close(each: list[Codes]) -> bool:
    """Whether pairs that have a level of their own link all of the sequences."""
    pairs = every_pair(len(each))
    batch = Batch.among(Sequences.of(each), pairs)
    one, other = pairs[levels_of(batch.codes, batch.spans, False) != TRAINED].T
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
