"""Tune classic scores on train pairs, so that they are fair baselines."""

from collections.abc import Sequence
from functools import cache

from mealign.alphabet import NUCLEOTIDES
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import VITERBI, Setting
from mealign.model.classic import classic
from mealign.model.machine import Machine

MATCH = 5  # the unit: scaling every score changes no alignment
_CHOICES = (
    (0, -1, -2, -3, -4, -5, -6),  # mismatch
    (-6, -8, -10, -12, -14, -17, -20, -24, -28, -34),  # gap_open
    (-0.25, -0.5, -1, -1.5, -2, -3, -4),  # gap_extend
)
_TEMPERATURES = (1, 1.5, 2, 3, 4, 5)


def tune(pairs: Sequence[Pair], mode: str) -> Machine:
    """Change one score at a time while Viterbi's F1 rises; then pick MEA's temperature likewise."""
    truth = Truth.of([pair.reference for pair in pairs], NUCLEOTIDES)

    def machine(scores: tuple[float, ...], temperature: float) -> Machine:
        mismatch, gap_open, gap_extend = scores
        return classic(MATCH, mismatch, gap_open, gap_extend, mode, temperature=temperature)

    @cache
    def f1(scores: tuple[float, ...], temperature: float = 1, setting: Setting = VITERBI) -> float:
        metrics = evaluate(machine(scores, temperature), truth, [setting])
        return float(metrics[:, 0, METRICS.index("f1")].mean())

    best: tuple[float, ...] = (-2, -14, -1)
    before = None
    while best != before:
        before = best
        for k, values in enumerate(_CHOICES):
            changed = [(*best[:k], value, *best[k + 1 :]) for value in values]
            best = max([best, *changed], key=f1)

    mea = Setting("mea", "power", 1.0)
    best_temperature = max(_TEMPERATURES, key=lambda temperature: f1(best, temperature, mea))
    return machine(best, best_temperature)
