from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.shipping import build_rna
from mealign.io.documents import read_yaml
from mealign.model.files import save_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs, about = read_pairs(rule.input.pairs), read_yaml(rule.input.about)
    save_model(build_rna(pairs, about, about["split"]["seed"], rule.threads), rule.output[0])
