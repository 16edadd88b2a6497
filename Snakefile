import sys
from pathlib import Path

from snakemake.utils import min_version

from mealign.errors import MealignError
from mealign.workflow.config import load_config

min_version("9.0")

HOME = Path(workflow.basedir)

try:
    config.update(load_config(HOME, config))
except MealignError as error:
    sys.exit(f"mealign: {error}")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/rfam_all.smk"
include: "workflow/rules/shipped.smk"


rule all:
    default_target: True
    input:
        [target(name) for name in config["datasets"]],


rule demo:
    input:
        target("demo"),
        target("synthetic"),


rule rfam:
    input:
        target("rfam"),


rule study:
    input:
        target("study"),


rule synthetic:
    input:
        target("synthetic"),
