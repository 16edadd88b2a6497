"""The one place that chooses a family's model, from a few of its pairs as `rna` aligns them.

A family in which `frames` finds a gene gets `coding`. Structural RNAs have conserved and variable
stretches, which the trained models expect. Where the substitutions are instead spread evenly, a
plain model with the family's own rates is better.
"""

from typing import NamedTuple

import numpy as np

from mealign.alphabet import Codes
from mealign.arrays import Bytes, Integers, Sequences
from mealign.engine import run
from mealign.engine.batch import LONGEST_SHORT, Batch
from mealign.engine.memory import Budget
from mealign.loading import DEFAULT_MODEL, load_model
from mealign.model.coding import SHORTEST_GENE, on_given_strand
from mealign.model.machine import Machine
from mealign.msa.backbone.links import CUTOFF
from mealign.msa.backbone.posteriors import every_pair
from mealign.msa.frames import Frames, frames_of
from mealign.msa.method import FAMILY_MODEL, Method
from mealign.msa.own_rates import fitted_rates
from mealign.structure.model import LONGEST_GENE
from mealign.structure.rounds import doubt
from mealign.unknown_runs import N

CODING_MODEL = "coding"
_GENE = 13.0  # nats, as a lone open frame of 270 codons has; chance has far fewer
_CODING = (
    "These sequences code for protein, so gaps keep the reading frame (model coding). "
    "--model chooses another."
)
_PAIRS, _RESIDUES = 16, 60_000  # that are tried, at most
_SHORTEST = 200  # residues; shorter sequences hold too little evidence against the trained model
_LAGS = 12  # residues over which substitutions are tested for clustering
_EVEN = 0.02  # their correlation: simulated families stay below it, and Rfam's long ones above
_STRONG = 40.0  # nats by which the fitted rates must beat chance
_CLOSE = 0.01  # doubt below which folding changes nothing


class Trial(NamedTuple):
    """Some pairs under `rna`."""

    doubt: float  # the share of their aligned pairs that two draws would not have in common
    clustering: float  # the mean correlation between the substitutions at two nearby residues
    table: Bytes  # the first sequence, and the bases of some others that face its own
    windows: Batch  # a stretch of each pair, short enough for the fastest kernels


def with_model_for(each: list[Codes], method: Method, longest: int) -> tuple[Method, list[str]]:
    """From some related sequences, and the length of the longest that is to be aligned. With a
    note, if the choice needs one. A named model always wins."""
    if method.is_named:
        return method, []
    lengths, folds = [len(codes) for codes in each], True
    if len(each) > 1 and np.median(lengths) >= _SHORTEST:
        budget = Budget(method.limit)
        trial = trial_of(each, budget)
        if genes := genes_in(trial.table):
            return method._replace(model=_coding_for(genes)), [_CODING]
        if trial.clustering < _EVEN:
            rates, log_odds = fitted_rates(trial.windows, budget)
            if log_odds > _STRONG:
                note = (
                    f"Substitutions are spread evenly, unlike in structural RNAs, so the model has "
                    f"this family's own rates: {rates.identity:.0%} identity, and a gap opened in "
                    f"one column of {1 / rates.opening:,.0f}. --model chooses another."
                )
                return method._replace(model=rates.machine()), [note]
        folds = trial.doubt > _CLOSE
    if longest > LONGEST_GENE:
        note = (
            f"With a sequence of {longest:,} nt, the model is {DEFAULT_MODEL}, which does not "
            f"fold and is far faster. --model {FAMILY_MODEL} folds all the same."
        )
        return method._replace(model=load_model(DEFAULT_MODEL)), [note]
    return method._replace(model=load_model(FAMILY_MODEL if folds else DEFAULT_MODEL)), []


def with_model_for_adding(table: Bytes, method: Method) -> tuple[Method, list[str]]:
    """From a trusted alignment, whose profile has the family's own rates already."""
    if method.is_named:
        return method, []
    if genes_in(table):
        return method._replace(model=load_model(CODING_MODEL)), [_CODING]
    return method._replace(model=load_model(FAMILY_MODEL)), []


def genes_in(table: Bytes) -> Frames | None:
    """An alignment's frames, if the evidence that it codes is strong."""
    if table.shape[1] < SHORTEST_GENE:
        return None
    frames = frames_of(table)
    is_long = frames.is_coding[frames.usual].sum() >= SHORTEST_GENE
    return frames if is_long and frames.log_odds > _GENE else None


def _coding_for(genes: Frames) -> Machine:
    machine = load_model(CODING_MODEL)
    assert isinstance(machine, Machine)
    return machine if genes.on_other_strand else on_given_strand(machine)


def trial_of(each: list[Codes], budget: Budget) -> Trial:
    sequences, machine = Sequences.of(each), load_model(DEFAULT_MODEL)
    assert isinstance(machine, Machine)
    count = int(np.clip(_RESIDUES // sequences.lengths.mean(), 3, _PAIRS))
    pairs = np.random.default_rng(0).permutation(every_pair(len(each)))
    pairs = pairs[np.argsort(pairs[:, 0] > 0, kind="stable")[:count]]  # the first one's come first
    table = np.full((1 + np.count_nonzero(pairs[:, 0] == 0), len(each[0])), N, np.uint8)
    table[0] = each[0]
    batch = Batch.among(sequences, pairs)
    band = run.banded_posteriors(machine, batch, CUTOFF, budget, exact=False)
    products, windows = np.zeros(_LAGS + 1), batch.spans.copy()
    for k in range(len(batch)):
        (x, y), own = batch.pair(k), band.pair(k)
        i, j = own.cells()
        if k + 1 < len(table):
            table[k + 1, i[own.values > 0.5]] = y[j[own.values > 0.5]]
        p, differs = own.values * (x[i] < 4) * (y[j] < 4), x[i] != y[j]
        excess = np.bincount(i, p * (differs - p @ differs / (p.sum() + 1e-9)), len(x) + _LAGS)
        products += [excess[lag : lag + len(x)] @ excess[: len(x)] for lag in range(_LAGS + 1)]
        middle = min(int(np.searchsorted((p * p).cumsum(), p @ p / 2)), len(p) - 1)
        windows[k] = *_window(windows[k, :2], i[middle]), *_window(windows[k, 2:], j[middle])
    clustering = float(products[1:].mean() / (products[0] + 1))
    return Trial(float(doubt(band).mean()), clustering, table, Batch(batch.codes, windows))


def _window(span: Integers, middle: int) -> tuple[int, int]:
    start, length = span.tolist()
    size = min(length, LONGEST_SHORT)
    return start + int(np.clip(middle - size // 2, 0, length - size)), size
