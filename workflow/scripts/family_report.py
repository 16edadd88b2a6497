from pathlib import Path

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.families.further_means import further_tables
from mealign.benchmark.families.means import family_leads, family_tables, joined_runs, kept_runs
from mealign.benchmark.methods.keeping import costs_of, write_set_alignments
from mealign.io.output import write_text
from mealign.io.tables import read_table, write_table
from mealign.report import further_jobs
from mealign.report.families import draw, render
from mealign.workflow.job import job

with job(snakemake) as rule:
    bootstrap = Bootstrap(**rule.params.bootstrap)
    focus = rule.params.focus
    sets = read_table(rule.input.sets)
    runs = joined_runs([*map(read_table, rule.input.parts)])
    write_set_alignments(Path(rule.output.alignments), kept_runs(runs))
    tables = family_tables(sets, runs, bootstrap) | {"methods": costs_of(kept_runs(runs))}
    if focus:
        tables["focus"] = family_leads(focus, sets, runs, bootstrap)
    for name in ("conditions", "scaling", "adding"):
        tables |= further_tables(name, [*map(read_table, rule.input[name])], bootstrap)
    for name, table in tables.items():
        write_table(rule.output[name], table)
    folder = Path(rule.output.page).parent
    draw(folder, focus)
    further_jobs.draw(folder)
    write_text(rule.output.page, render(folder, rule.params.sources, rule.params.settings, focus))
