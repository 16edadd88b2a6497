from mealign.benchmark.data.pairs import read_pairs, shard_of
from mealign.benchmark.methods.decoding_jobs import settings_of, write_scores
from mealign.model.files import load_model
from mealign.model.folding import load_folds
from mealign.workflow.job import job

with job(snakemake) as rule:
    load_folds(rule.input.folds)
    write_scores(
        rule.output[0],
        rule.wildcards.model,
        load_model(rule.input.model),
        shard_of(read_pairs(rule.input.pairs), rule.wildcards.shard, rule.wildcards.shards),
        settings_of(rule.wildcards.scheme, rule.params.gammas),
        with_column_identity=rule.wildcards.dataset == "study",
    )
