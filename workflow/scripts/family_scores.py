from pathlib import Path

from mealign.benchmark.families.views import joined_scores
from mealign.benchmark.methods.keeping import write_set_alignments
from mealign.io.tables import read_table, write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    scores = joined_scores([read_table(path) for path in rule.input.parts])
    write_set_alignments(Path(rule.output.alignments), scores)
    write_table(rule.output.scores, scores.drop(columns="rows"))
