"""`mealign init`"""

import argparse
import shlex
from importlib.util import find_spec
from pathlib import Path

from mealign.workflow.folder import lay_out, upgrade

SUMMARY = "lay the benchmark workflow out in a folder"
EXAMPLES = """examples:
  mealign init benchmark && cd benchmark && snakemake --cores 2 demo
  mealign init --upgrade benchmark    if version 0.4 or an earlier one laid it out"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="made if need be; nothing is overwritten")
    parser.add_argument(
        "--upgrade",
        action="store_true",
        help="move an older folder's rules and scripts aside, and use the installed ones",
    )


def run(options: argparse.Namespace) -> None:
    folder = Path(options.folder)
    if not options.upgrade:
        count = len(lay_out(folder))
        command = f"cd {shlex.quote(options.folder)} && snakemake --cores 2 demo"
        print(f"Wrote {count} files. Next: {command}")
    elif aside := upgrade(folder):
        print(f"Upgraded {folder}. Its Snakefile, rules, scripts and environment.yml moved to")
        print(f"{aside}, and any edits that you made to them no longer apply.")
    else:
        print(f"{folder} is up to date.")
    if not find_spec("snakemake"):
        print("To run it, install mealign again with its extra, as mealign[workflow].")
