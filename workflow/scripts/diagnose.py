import pandas as pd
from mealign.benchmark.analysis.calibration import diagnose_all
from mealign.benchmark.data.pairs import read_pairs
from mealign.io.tables import read_table, write_table
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    models = dict(zip(rule.params.models, map(load_model, rule.input.models), strict=True))
    pairs = read_pairs(rule.input.pairs)
    chosen = read_table(rule.input.chosen)
    bins, mass = diagnose_all(models, pairs, chosen)
    true_model_bins = [read_table(path) for path in rule.input.true]
    write_table(rule.output.calibration, pd.concat([bins, *true_model_bins]))
    write_table(rule.output.mass, mass)
