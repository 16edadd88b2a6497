"""`mealign init`"""

import argparse
import shlex
from importlib.util import find_spec
from pathlib import Path

from mealign.workflow.template import lay_out

SUMMARY = "lay the benchmark workflow out in a folder"
EXAMPLES = """examples:
  mealign init benchmark && cd benchmark && snakemake --cores 2 demo"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="made if need be; nothing is overwritten")


def run(options: argparse.Namespace) -> None:
    count = len(lay_out(Path(options.folder)))
    print(
        f"Wrote {count} files. Next: cd {shlex.quote(options.folder)} && snakemake --cores 2 demo"
    )
    if not find_spec("snakemake"):
        print("That needs the workflow extra: install mealign again as mealign[workflow].")
