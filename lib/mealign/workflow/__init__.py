"""What the Snakemake rules need: the config, reruns on code edits, and logs."""

from mealign.io.installed import SNAKEFILE

__all__ = ["SNAKEFILE"]  # the one name that a laid-out folder imports
