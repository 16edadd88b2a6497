"""`mealign compile`"""

import argparse

from mealign.cli.options import positive
from mealign.engine.startup import usable_cores

SUMMARY = "build the machine code that the built-in models need, so that no later run waits"
EXAMPLES = """examples:
  mealign compile
  MEALIGN_CACHE_DIR=/opt/mealign mealign compile    in an image, or for a cluster to share"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=positive, metavar="N", help="default: every core")


def run(options: argparse.Namespace) -> None:
    from mealign.benchmark.kernels import compile_everything  # numba is slow to import

    folder = compile_everything(options.threads or usable_cores())
    print(f"The kernels are in {folder}")
