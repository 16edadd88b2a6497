from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.fitting import Options, model_for
from mealign.loading import save_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    model = model_for(rule.params.source, pairs, Options(**rule.params.options))
    save_model(model, rule.output[0])
