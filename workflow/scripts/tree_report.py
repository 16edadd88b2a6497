from pathlib import Path

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.tree_means import tree_summary
from mealign.io.output import write_text
from mealign.io.tables import read_table, write_table
from mealign.report.trees import draw, render
from mealign.workflow.job import job

with job(snakemake) as rule:
    scores = read_table(rule.input.scores)
    summary = tree_summary(scores, Bootstrap(**rule.params.bootstrap))
    write_table(rule.output.summary, summary)

    folder = Path(rule.output.page).parent
    draw(summary, folder)
    settings = rule.params.settings | {"missing_aligners": rule.params.missing}
    write_text(rule.output.page, render(summary, folder, settings))
