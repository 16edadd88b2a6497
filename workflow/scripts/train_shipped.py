from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.shipping import BUILDERS
from mealign.io.documents import read_yaml
from mealign.loading import load_model, save_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    about = read_yaml(rule.input.about)
    build = BUILDERS[rule.wildcards.model]
    earlier = map(load_model, rule.input.earlier)
    seed = about["split"]["seed"]
    model = build(*earlier, pairs, about, seed, rule.threads)
    save_model(model, rule.output[0])
