from pathlib import Path

from mealign.benchmark.data.sources import fetch_rfam
from mealign.workflow.job import job

with job(snakemake) as rule:
    fetch_rfam(
        Path(rule.output.data),
        Path(rule.output.record),
        rule.params.patience,
        rule.params.release,
        rule.input[0] if rule.input else rule.params.source,
        rule.params.sha256,
    )
