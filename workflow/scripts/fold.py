from mealign.alphabet import RNA
from mealign.benchmark.data.pairs import read_pairs, sequences_of, shard_of
from mealign.model.folding import save_folds
from mealign.workflow.job import job

with job(snakemake) as rule:
    sequences = sequences_of(read_pairs(rule.input[0]))
    own = shard_of(sequences, rule.wildcards.shard, rule.wildcards.shards)
    save_folds(rule.output[0], map(RNA.encode, own))
