import sys

from mealign.benchmark.data.pairs import write_pairs
from mealign.benchmark.data.preparation import prepare, prepare_held_out, prepare_unsplit
from mealign.io.documents import write_yaml
from mealign.workflow.job import job

with job(snakemake) as rule:
    if rule.input.get("tested_data"):
        tested = {"data": rule.input.tested_data, "record": rule.input.tested_record}
        rfam = dict(rule.input.items())
        pairs, about = prepare_held_out(rule.params.recipe, rfam, tested, rule.params.held_out)
    elif references := rule.input.get("references"):
        rfam = dict(rule.input.items())
        pairs, about = prepare_unsplit(rule.params.of_rfam, rfam, rule.params.recipe, references)
    else:
        pairs, about = prepare(rule.params.recipe, rule.input.get("data"), rule.input.get("record"))

    write_pairs(rule.output.pairs, pairs)
    write_yaml(rule.output.about, about)
    for note in (*about["notes"], *about.get("method", ())):
        print(note, file=sys.stderr)
