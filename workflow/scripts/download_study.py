from pathlib import Path

from mealign.benchmark.data.sources import fetch_study
from mealign.io.download import Patience
from mealign.workflow.job import job

with job(snakemake) as rule:
    fetch_study(
        Path(rule.output.data),
        Path(rule.output.record),
        Patience(**rule.config["download"]),
        rule.input[0] if rule.input else rule.config["study_source"],
    )
