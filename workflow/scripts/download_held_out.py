from pathlib import Path

from mealign.benchmark.data.sources import fetch_held_out
from mealign.workflow.job import job
from mealign.workflow.saved import is_saved

with job(snakemake) as rule:
    given = rule.params
    data = Path(rule.output.data)
    record = Path(rule.output.record)
    source = rule.input[0] if rule.input else given.source
    if rule.input or not is_saved(data, record):
        fetch_held_out(given.dataset, data, record, given.patience, source)
