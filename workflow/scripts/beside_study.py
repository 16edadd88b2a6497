from pathlib import Path

import pandas as pd
from mealign.benchmark.analysis.setting_means import beside_published
from mealign.benchmark.data.study import read_published
from mealign.io.tables import read_table, write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    published = pd.DataFrame(read_published(Path(rule.input.archive)))
    summary = read_table(rule.input.summary)
    write_table(rule.output[0], beside_published(summary, published))
