# The rules are those of the installed mealign. Your settings are in config.yaml.
from mealign.workflow import SNAKEFILE

MEALIGN_FOLDER = workflow.current_basedir


include: SNAKEFILE


rule default:
    input:
        rules.all.input,
