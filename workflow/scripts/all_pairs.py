import numpy as np
from mealign.benchmark.methods.all_pairs import Pool, score_shard
from mealign.decoding import Setting
from mealign.io.output import replacing
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule, replacing(rule.output[0]) as partial, partial.open("wb") as file:
    shard = int(rule.wildcards.shard), int(rule.wildcards.shards)
    setting = Setting("mea", rule.params.scheme, rule.params.gamma)
    np.save(
        file, score_shard(Pool.load(rule.input.pool), *shard, load_model(rule.input.model), setting)
    )
