import pandas as pd
from mealign.benchmark.analysis.calibration import diagnose_all
from mealign.benchmark.data.pairs import read_pairs
from mealign.io.tables import read_table, write_table
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    models = dict(zip(rule.params.models, map(load_model, rule.input.models), strict=True))
    bins, mass = diagnose_all(models, read_pairs(rule.input.pairs), read_table(rule.input.chosen))
    write_table(rule.output.calibration, pd.concat([bins, *map(read_table, rule.input.true)]))
    write_table(rule.output.mass, mass)
