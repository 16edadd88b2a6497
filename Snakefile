import os
import sys
from pathlib import Path

from snakemake.utils import min_version

from mealign.errors import MealignError
from mealign.report.index import write_index
from mealign.workflow.config import load_config

min_version("9.0")

ROOT = Path(str(workflow.current_basedir))
# Where config.yaml and resources/ are. A laid-out folder names itself; see workflow/folder.smk.
HOME = Path(str(globals().get("MEALIGN_FOLDER", ROOT)))
IS_MODULE = workflow.modifier is not workflow.modifier_stack[0]

try:
    config.update(load_config(HOME, config, IS_MODULE))
except MealignError as error:
    sys.exit(f"mealign: {error}")


if not IS_MODULE:

    report: "workflow/report/workflow.rst"

    onstart:
        # Snakemake 9.27 wakes for its limit on submissions once a second for every job so far,
        # which on one machine comes to a third of a core, and limits nothing.
        if workflow.local_exec:
            workflow.scheduler.job_rate_limiter = None

    onsuccess:
        write_index(Path("results"))


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/score.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/rfam_all.smk"
include: "workflow/rules/families.smk"
include: "workflow/rules/shipped.smk"


if recipes.has_trees:

    include: "workflow/rules/trees.smk"


if recipes.has_published:

    include: "workflow/rules/published.smk"


if ALIGNS and os.path.isdir(TO_ALIGN):

    include: "workflow/rules/loci.smk"

elif ALIGNS:

    include: "workflow/rules/align.smk"


rule all:
    input:
        [target(name) for name in config["datasets"]],


rule demo:
    input:
        target("demo"),
        target("synthetic"),
        target("demo/families"),


rule rfam:
    input:
        target("rfam"),


rule study:
    input:
        target("study"),


rule synthetic:
    input:
        target("synthetic"),


rule families:
    input:
        target("families"),


rule crw:
    input:
        target("crw"),


rule coding:
    input:
        target("coding"),


rule trees:
    input:
        target("trees"),


rule published:
    input:
        target("published"),


rule align:
    input:
        alignment_target,
