from pathlib import Path

from mealign.report.figures import draw
from mealign.report.results import Results
from mealign.workflow.job import job

with job(snakemake) as rule:
    results = Results(Path(rule.input[0]).parent, rule.params.models, rule.params.focus)
    draw(results, map(Path, rule.output), rule.threads)
