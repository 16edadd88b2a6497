import sys

from mealign.benchmark.data.pairs import write_pairs
from mealign.benchmark.data.preparation import prepare, prepare_crw
from mealign.io.documents import write_yaml
from mealign.workflow.job import job

with job(snakemake) as rule:
    if rule.input.get("crw_data"):
        crw = {"data": rule.input.crw_data, "record": rule.input.crw_record}
        pairs, about = prepare_crw(rule.params.recipe, dict(rule.input.items()), crw)
    else:
        pairs, about = prepare(rule.params.recipe, rule.input.get("data"), rule.input.get("record"))
    write_pairs(rule.output.pairs, pairs)
    write_yaml(rule.output.about, about)
    for note in (*about["notes"], *about.get("method", ())):
        print(note, file=sys.stderr)
