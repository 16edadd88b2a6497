"""What the Snakemake rules need: the config, reruns on code edits, and logs."""
