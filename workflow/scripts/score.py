from mealign.benchmark.data.pairs import read_pairs, shard_of
from mealign.benchmark.methods.decoding_jobs import settings_of, write_scores
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule:
    write_scores(
        rule.output[0],
        dict(zip(rule.params.models, map(load_model, rule.input.models), strict=True)),
        shard_of(read_pairs(rule.input.pairs), rule.wildcards.shard, rule.wildcards.shards),
        settings_of(rule.wildcards.scheme, rule.params.gammas),
        with_column_identity=rule.params.with_column_identity,
        with_frame_breaks=rule.params.with_frame_breaks,
    )
