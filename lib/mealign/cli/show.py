"""`mealign show`"""

import argparse
import sys
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.output import replacing
from mealign.loading import built_in_names, load_model
from mealign.model.describe import diagram, dot, recurrences

SUMMARY = "print a model's recurrences and draw its state diagram"
EXAMPLES = f"""examples:
  mealign show study
  mealign show mine.yaml --diagram mine.svg

built-in models:
  {" ".join(built_in_names())}"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a built-in name or a model file")
    parser.add_argument(
        "-o", "--diagram", metavar="FILE", help=".svg, .png or .pdf, drawn by Graphviz; or .dot"
    )


def run(options: argparse.Namespace) -> None:
    model = load_model(options.model)
    if options.diagram:
        form = Path(options.diagram).suffix[1:].lower()
        if form not in ("svg", "png", "pdf", "dot"):
            raise MealignError(
                f"{options.diagram}: a diagram's name must end in .svg, .png, .pdf or .dot"
            )
        with replacing(options.diagram) as partial:
            content = dot(model).encode() if form == "dot" else diagram(model, form)
            partial.write_bytes(content)
    sys.stdout.write(recurrences(model))
