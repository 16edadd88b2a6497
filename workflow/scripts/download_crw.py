from pathlib import Path

from mealign.benchmark.data.sources import fetch_crw
from mealign.workflow.job import job

with job(snakemake) as rule:
    fetch_crw(
        Path(rule.output.data),
        Path(rule.output.record),
        rule.params.patience,
        rule.input[0] if rule.input else rule.params.source,
    )
