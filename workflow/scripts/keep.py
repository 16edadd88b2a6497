from pathlib import Path

import pandas as pd
from mealign.benchmark.analysis.calibration import chosen_settings
from mealign.benchmark.analysis.result_tables import read_runs
from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.keeping import costs_of, our_runs, write_pair_alignments
from mealign.io.tables import read_table, write_table
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    name = rule.params.models[0]
    settings = dict(chosen_settings(read_table(rule.input.chosen)))
    model = load_model(rule.input.models[0])
    runs = our_runs(name, model, settings[name], pairs)
    if rule.input.aligners:
        runs = pd.concat([runs, read_runs(rule.input.aligners)])
    write_table(rule.output.methods, costs_of(runs))
    write_pair_alignments(Path(rule.output.alignments), runs, pairs)
