from mealign.benchmark.analysis.calibration import chosen_settings
from mealign.benchmark.analysis.jackknife import COLUMNS, folds
from mealign.benchmark.data.pairs import read_pairs
from mealign.io.tables import read_table, write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    settings = chosen_settings(read_table(rule.input.chosen))
    rows = (
        row
        for model in rule.params.models
        for row in folds(pairs, model, rule.params.pseudocount, settings[model], rule.threads)
    )
    write_rows(rule.output[0], COLUMNS, rows)
