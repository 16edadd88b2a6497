from pathlib import Path

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.further_means import further_tables
from mealign.benchmark.families.means import family_tables
from mealign.io.output import write_text
from mealign.io.tables import read_table, write_table
from mealign.report import further_jobs
from mealign.report.families import draw, render
from mealign.workflow.job import job

with job(snakemake) as rule:
    parts, bootstrap = [*map(read_table, rule.input.parts)], Bootstrap(**rule.params.bootstrap)
    tables = family_tables(read_table(rule.input.sets), parts, bootstrap)
    for name in ("conditions", "scaling", "adding"):
        tables |= further_tables(name, [*map(read_table, rule.input[name])], bootstrap)
    for name, table in tables.items():
        write_table(rule.output[name], table)
    folder = Path(rule.output.page).parent
    draw(folder)
    further_jobs.draw(folder)
    write_text(rule.output.page, render(folder, rule.params.sources, rule.params.settings))
