from pathlib import Path

from mealign.benchmark.data.sources import fetch_reference, fetch_rfam, fetch_study
from mealign.workflow.job import job
from mealign.workflow.saved import is_saved

with job(snakemake) as rule:
    params = rule.params
    data = Path(rule.output.data)
    record = Path(rule.output.record)
    copy = rule.input[0] if rule.input else None
    if copy or not is_saved(data, record, params.sha256):
        if params.name == "rfam":
            fetch_rfam(
                data,
                record,
                params.patience,
                release=params.release,
                source=params.source,
                sha256=params.sha256,
                copy=copy,
            )
        elif params.name == "study":
            fetch_study(data, record, params.patience, source=params.source, copy=copy)
        else:
            source = params.source or copy
            fetch_reference(params.name, data, record, params.patience, source=source)
