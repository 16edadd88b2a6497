import shutil
from pathlib import Path

from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.published import small_tables
from mealign.io.output import write_text
from mealign.io.tables import write_table
from mealign.report.published.page import render
from mealign.workflow.job import job

with job(snakemake) as rule:
    folder = Path(rule.output.tables)
    folder.mkdir()
    pair_runs = {Path(page).parent.name: Path(page).parent for page in rule.input.pages}
    bootstrap = Bootstrap(**rule.params.bootstrap)
    tables = small_tables(pair_runs, Path(rule.input.rfam_all), Path(rule.input.scores), bootstrap)
    for name, table in tables.items():
        write_table(folder / f"{name}.tsv", table)

    for path in rule.input.measures:
        shutil.copy(path, folder)
    for path in rule.input.trees:
        shutil.copyfile(path, folder / "trees.tsv")
    for path in rule.output.figures:
        shutil.copyfile(pair_runs["large"] / "figures" / Path(path).name, path)

    page = render(folder, rule.output.figures, rule.params.missing, rule.params.settings)
    write_text(rule.output.page, page)
