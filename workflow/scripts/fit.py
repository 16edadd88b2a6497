from pathlib import Path

from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.fitting import Options, model_for
from mealign.benchmark.methods.folds import save_fold_models
from mealign.loading import save_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    options = Options(**rule.params.options)
    model = model_for(rule.params.source, pairs, options)
    save_model(model, rule.output.model)
    save_fold_models(rule.params.source, pairs, options, Path(rule.output.folds))
