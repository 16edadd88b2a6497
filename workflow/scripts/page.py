from pathlib import Path

from mealign.io.output import write_text
from mealign.report.page import render
from mealign.report.results import Results
from mealign.workflow.job import job

with job(snakemake) as rule:
    results = Results(Path(rule.output[0]).parent, rule.params.models, rule.params.focus)
    write_text(rule.output[0], render(results, rule.params.optional, rule.params.settings))
