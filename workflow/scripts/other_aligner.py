from mealign.benchmark.data.pairs import read_pairs, shard_of
from mealign.benchmark.methods.other_aligners import COLUMNS, score_pairs
from mealign.io.tables import write_rows
from mealign.workflow.job import job

with job(snakemake) as rule:
    pairs = read_pairs(rule.input.pairs)
    if rule.params.only_test:
        pairs = [pair for pair in pairs if pair.split == "test"]
    pairs = shard_of(pairs, rule.wildcards.shard, rule.wildcards.shards)

    columns = list(COLUMNS)
    if rule.params.with_frame_breaks:
        columns.append("frame_breaks")
    rows = score_pairs(
        rule.wildcards.aligner,
        rule.params.aligner["command"],
        pairs,
        timeout=rule.params.timeout,
        with_frame_breaks=rule.params.with_frame_breaks,
    )
    write_rows(rule.output[0], columns, rows)
