from importlib import import_module

import pandas as pd
from mealign.io.tables import write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    module = import_module(f"mealign.benchmark.measures.{rule.params.module}")
    measure = getattr(module, rule.wildcards.measure)
    lines = measure(dict(rule.input.items()))
    write_table(rule.output[0], pd.DataFrame(lines))
