"""What only synthetic data can show, since there the true model is known."""

import numpy as np
import pandas as pd

from mealign.benchmark.analysis.calibration import diagnose
from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.data.pairs import Pair
from mealign.benchmark.data.synthetic import Design
from mealign.benchmark.methods.accuracy import METRICS
from mealign.benchmark.methods.bulk_accuracy import Truth, evaluate
from mealign.decoding import VITERBI, Setting
from mealign.model.counting import count, estimate, gap_parameters

PLAIN_MEA = Setting("mea", "power", 1.0)
COLUMNS = (
    *("family", "divergence", "delta", "epsilon"),
    *("fitted_divergence", "fitted_delta", "fitted_epsilon"),
    *("n", "f1_viterbi", "f1_mea", "delta_f1", "delta_f1_low", "delta_f1_high"),
)


def recover(
    design: Design, pairs: list[Pair], pseudocount: float, bootstrap: Bootstrap
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each cell of the grid, and the calibration of the true models.

    Each cell's train pairs get a fit of their own. All its pairs are decoded with the true
    model and plain MEA, since there nothing is fitted or chosen.
    """
    rows = []
    cases = []
    for family, divergence, delta, model in design.cells():
        cell_pairs = [pair for pair in pairs if pair.family == family]
        row = [family, divergence, delta, design.epsilon]

        counts = count(pair.reference for pair in cell_pairs if pair.split == "train")
        fitted = estimate(counts, "joint", pseudocount)
        fitted_divergence = 1 - np.exp(fitted.emissions[0]).trace()
        gaps = gap_parameters(fitted)
        row += [fitted_divergence, gaps["delta"], gaps["epsilon"]]

        truth = Truth.of([pair.reference for pair in cell_pairs], model.alphabet)
        scores = evaluate(model, truth, [VITERBI, PLAIN_MEA])
        viterbi, mea = scores[:, :, METRICS.index("f1")].T
        gain = bootstrap.mean(mea - viterbi, [pair.group for pair in cell_pairs])
        row += [len(cell_pairs), viterbi.mean(), mea.mean(), *gain]

        rows.append(row)
        cases.append((model, cell_pairs))
    calibration, _ = diagnose("true", cases, PLAIN_MEA)
    return pd.DataFrame(rows, columns=COLUMNS), calibration
