from mealign.benchmark.aggregate import aggregate
from mealign.benchmark.statistics import Bootstrap
from mealign.io.tables import write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    tables = aggregate(
        rule.input.pairs,
        rule.input.scores,
        rule.input.aligners,
        dict(zip(rule.params.models, rule.input.models, strict=True)),
        Bootstrap(**rule.params.bootstrap),
    )
    for name, table in tables.items():
        write_table(rule.output[name], table)
