from mealign.benchmark.analysis.intervals import Bootstrap
from mealign.benchmark.analysis.recovery import recover
from mealign.benchmark.data.pairs import read_pairs
from mealign.benchmark.data.synthetic import Design
from mealign.io.tables import write_table
from mealign.workflow.job import job

with job(snakemake) as rule:
    cells, calibration = recover(
        Design(**rule.params.design),
        read_pairs(rule.input.pairs),
        rule.params.pseudocount,
        Bootstrap(**rule.params.bootstrap),
    )
    write_table(rule.output.cells, cells)
    write_table(rule.output.calibration, calibration)
