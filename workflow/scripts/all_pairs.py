import numpy as np
from mealign.benchmark.methods.all_pairs import Pool, score_shard
from mealign.decoding import Setting
from mealign.io.output import replacing
from mealign.loading import load_model
from mealign.workflow.job import job

with job(snakemake) as rule, replacing(rule.output[0]) as partial, partial.open("wb") as file:
    number = int(rule.wildcards.shard)
    count = int(rule.wildcards.shards)
    setting = Setting("mea", rule.params.scheme, rule.params.gamma)
    pool = Pool.load(rule.input.pool)
    model = load_model(rule.input.model)
    np.save(file, score_shard(pool, number, count, model, setting))
