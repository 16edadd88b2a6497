"""Run Snakemake in a folder that `mealign init` lays out."""

import os
import re
import subprocess
import sys

import yaml
from mealign.workflow.folder import lay_out

SMALL = {
    "datasets": ["demo"],
    "models": ["conditional"],
    "gammas": {"power": [1], "threshold": [0.5, 0.75], "probcons": [], "log_odds": []},
}
SNAKEMAKE = [sys.executable, "-m", "snakemake"]


def snakemake(folder, *arguments, cores=2, succeeds=True, **variables):
    done = subprocess.run(
        [*SNAKEMAKE, "--cores", str(cores), *map(str, arguments)],
        cwd=folder,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == succeeds, done.stderr[-3000:]
    assert "Traceback" not in done.stderr
    return done.stdout + done.stderr


def project(folder, **config):
    lay_out(folder)
    if config:
        (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return folder


def contents(folder):
    """Each file's bytes by its name, but for Snakemake's own."""
    files = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    return {
        str(path): (folder / path).read_bytes() for path in files if path.parts[0] != ".snakemake"
    }


def planned(folder, *arguments, **variables):
    return sorted(
        re.findall(r"rule (\w+):", snakemake(folder, "--dry-run", *arguments, **variables))
    )
