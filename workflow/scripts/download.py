from pathlib import Path

from mealign.benchmark.data.sources import fetch_reference, fetch_rfam, fetch_study
from mealign.workflow.job import job
from mealign.workflow.saved import is_saved

with job(snakemake) as rule:
    given = rule.params
    data = Path(rule.output.data)
    record = Path(rule.output.record)
    copy = rule.input[0] if rule.input else None
    if copy or not is_saved(data, record, given.sha256):
        common = data, record, given.patience
        if given.name == "rfam":
            fetch_rfam(*common, given.release, given.source, given.sha256, copy)
        elif given.name == "study":
            fetch_study(*common, given.source, copy)
        else:
            fetch_reference(given.name, *common, given.source or copy)
