"""`auto` for a family: a gene's rates, other rates fitted to it, or the trained models.

A structural RNA's variation comes in patches, as its helices and loops do, and the trained models
expect that. Pairs that are closer than their family then take their own level; see `Method`.
"""

import math
from typing import NamedTuple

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
from mealign.msa.layout import every_pair, sequences_in
from mealign.msa.limits import FULL_BACKBONE
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.msa.step2_screen.corrections import Row
from mealign.structure.model import LONGEST_GENE


class _Patchiness(NamedTuple):
    mean: float
    spread: float


_CODING = (
    "These sequences code for protein, so gaps prefer the reading frame (model coding). "
    "--model chooses another."
)
_EVEN = _Patchiness(mean=0.01, spread=0.015)  # in simulated DNA
_PATCHY = _Patchiness(mean=0.18, spread=0.1)  # in Rfam's training families
_AS_LIKELY = 400  # residues; shorter families are mostly structural RNAs, and longer ones not
_RELATED = 2.0  # nats for each pair, by which the fitted rates must beat chance
_SURE = 0.01  # an uncertainty below which neither folding nor a close fit has anything to settle
# Factors for the fitted rate of gaps, as simulated DNA and viral genes are aligned best.
_MORE_GAPS = 1.7
_FEWER_GAPS_IN_GENES = 0.5
_LONG_INSERTION = 25  # residues; only a backbone's pairs tell whether two such are related
_ENOUGH_ROWS = 30  # to tell whether a trusted alignment is close


class ModelChoice(NamedTuple):
    method: Method  # with the model
    notes: list[str]
    mean_length: float  # of the rows that chose it


def choose_model(representatives: list[Row], method: Method) -> ModelChoice:
    rows = representatives[:FULL_BACKBONE]
    related = [row.codes for row in rows if not row.is_set_aside] or [rows[0].codes]
    method, notes = with_model_for(related, method, longest=max(len(row.codes) for row in rows))
    if any(row.flanks().any() for row in rows):  # only pairs tell whether flanks are related
        method = method._replace(uncertainty=1.0)
    return ModelChoice(method, notes, float(np.mean([len(codes) for codes in related])))


def with_model_for(
    sequences: list[Codes], method: Method, longest: int
) -> tuple[Method, list[str]]:
    """From some related sequences, and the length of the longest that is to be aligned. With a
    note, if the choice needs one. A named model always wins."""
    if not method.is_auto:
        return method, []
    is_worth_folding = True
    if len(sequences) > 1:
        budget = Budget(method.limit)
        trial = trial_of(sequences, budget)
        if trial.longest_insertion < _LONG_INSERTION:
            method = method._replace(uncertainty=trial.uncertainty)
        genes = genes_in(trial.table, method.code)
        rates = _usual_rates(genes) if _are_close(sequences) else _own_rates(trial, genes, budget)
        if rates:
            return method.with_rates(rates), _notes_on(genes)
        method = method._replace(is_structural=True)
        is_worth_folding = trial.uncertainty > _SURE

    if not is_worth_folding:
        return method._replace(model=load_model(DEFAULT_MODEL)), []
    if longest > LONGEST_GENE:
        note = (
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not "
            f"fold and is far faster. --model {FAMILY_MODEL} folds all the same."
        )
        return method._replace(model=load_model(DEFAULT_MODEL)), [note]
    return method._replace(model=load_model(FAMILY_MODEL)), []


def with_model_for_adding(table: Bytes, method: Method) -> tuple[Method, list[str]]:
    """From a trusted alignment. However close its rows are, a new row may not be."""
    if not method.is_auto:
        return method, []
    sequences = sorted(sequences_in(table), key=len, reverse=True)
    genes = genes_in(table, method.code)
    rates = _usual_rates(genes) if genes else None
    if len(sequences) > 1 and not _are_close(sequences[:_ENOUGH_ROWS]):
        budget = Budget(method.limit)
        rates = _own_rates(trial_of(sequences, budget), genes, budget)
        method = method._replace(is_structural=rates is None)
    if rates:
        return method.with_rates(rates), _notes_on(genes)
    return method._replace(model=load_model(FAMILY_MODEL)), []


def _notes_on(genes: Frames | None) -> list[str]:
    return [_CODING] if genes else []


def _usual_rates(genes: Frames | None) -> Rates:
    return LEVELS[0].in_gene(genes.strands) if genes else LEVELS[0]


def _own_rates(trial: Trial, genes: Frames | None, budget: Budget) -> Rates | None:
    """None if the trained models are likelier."""
    if not genes and _log_odds_of_even(trial) < 0:
        return None
    is_rough = trial.uncertainty <= _SURE
    rates, log_odds = fitted_rates(_usual_rates(genes), trial.windows, budget, is_rough)
    if not genes and log_odds < _RELATED * len(trial.windows):
        return None
    factor = _FEWER_GAPS_IN_GENES if genes else _MORE_GAPS
    return rates._replace(indels=rates.indels * factor)


def _are_close(sequences: list[Codes]) -> bool:
    """Whether pairs that have a level of their own link all of the sequences."""
    pairs = every_pair(len(sequences))
    batch = Batch.among(Sequences.of(sequences), pairs)
    x, y = pairs[levels_of(batch.codes, batch.spans, False) != TRAINED].T
    is_linked = np.arange(len(sequences)) == 0
    while (leads_out := is_linked[x] != is_linked[y]).any():
        is_linked[x[leads_out]] = is_linked[y[leads_out]] = True
    return bool(is_linked.all())


def _log_odds_of_even(trial: Trial) -> float:
    """Against a structural RNA's variation. A short sequence measures its patchiness poorly."""
    length = trial.table.shape[1]

    def log_density(mean: float, spread: float) -> float:
        variance = spread**2 + 1 / (3 * length)
        return -((trial.patchiness - mean) ** 2 / variance + math.log(variance)) / 2

    # To be less patchy than even DNA is no evidence against it.
    if_even = log_density(min(_EVEN.mean, trial.patchiness), _EVEN.spread)
    if_patchy = log_density(_PATCHY.mean, _PATCHY.spread)
    return if_even - if_patchy + 2 * math.log(length / _AS_LIKELY)
