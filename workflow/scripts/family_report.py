import shutil
from pathlib import Path

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.means import family_leads, family_tables
from mealign.benchmark.families.views import further_tables
from mealign.benchmark.methods.keeping import costs_of, kept_runs
from mealign.io.output import write_text
from mealign.io.tables import read_table, write_table
from mealign.report import further_jobs
from mealign.report.families import draw, render
from mealign.workflow.job import job

with job(snakemake) as rule:
    shutil.copyfile(rule.input.sets, rule.output.sets)
    shutil.copyfile(rule.input.about, rule.output.about)

    bootstrap = Bootstrap(**rule.params.bootstrap)
    focus = rule.params.focus
    sets = read_table(rule.input.sets)
    scores = read_table(rule.input.scores)
    by_size = scores[scores["trial"] == "sizes"]
    tables = family_tables(sets, by_size, bootstrap) | further_tables(scores, bootstrap)
    tables["methods"] = costs_of(kept_runs(by_size))
    if focus:
        tables["focus"] = family_leads(focus, sets, by_size, bootstrap)
    for name, table in tables.items():
        write_table(rule.output[name], table)

    folder = Path(rule.output.page).parent
    draw(folder, focus)
    further_jobs.draw(folder)
    write_text(rule.output.page, render(folder, rule.params.sources, rule.params.settings, focus))
