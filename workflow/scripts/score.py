from mealign.benchmark.data.pairs import read_pairs, shard_of
from mealign.benchmark.methods.decoding_jobs import settings_of, write_scores
from mealign.benchmark.methods.folds import folds_of, with_unseen_pairs
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    folds = folds_of(pairs, rule.params.seed)
    shard = shard_of(pairs, rule.wildcards.shard, rule.wildcards.shards)
    files = zip(rule.params.models, rule.input.models, rule.input.folds, strict=True)
    write_scores(
        rule.output[0],
        {name: with_unseen_pairs(file, folder, shard, folds) for name, file, folder in files},
        settings_of(rule.wildcards.scheme, rule.params.gammas),
        with_column_identity=rule.params.with_column_identity,
        with_frame_breaks=rule.params.with_frame_breaks,
    )
