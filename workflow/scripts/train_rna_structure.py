from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.methods.shipping import build_rna_structure
from mealign.io.documents import read_yaml
from mealign.model.files import load_model, save_model
from mealign.model.folding import load_folds
from mealign.workflow.job import job

with job(snakemake) as rule:
    load_folds(rule.input.folds)
    pairs, about = read_pairs(rule.input.pairs), read_yaml(rule.input.about)
    rna, seed = load_model(rule.input.rna), about["split"]["seed"]
    save_model(build_rna_structure(rna, pairs, about, seed, rule.threads), rule.output[0])
