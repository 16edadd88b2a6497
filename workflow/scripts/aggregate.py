from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.result_tables import aggregate
from mealign.io.tables import write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    model_files = dict(zip(rule.params.models, rule.input.models, strict=True))
    tables = aggregate(
        rule.input.pairs,
        rule.input.scores,
        rule.input.aligners,
        model_files,
        Bootstrap(**rule.params.bootstrap),
        rule.params.focus,
    )
    for name, table in tables.items():
        write_table(rule.output[name], table)
