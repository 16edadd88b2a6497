from pathlib import Path

from mealign.benchmark.data.sources import fetch_held_out
from mealign.workflow.job import job

with job(snakemake) as rule:
    fetch_held_out(
        rule.params.dataset,
        Path(rule.output.data),
        Path(rule.output.record),
        rule.params.patience,
        rule.input[0] if rule.input else rule.params.source,
    )
