"""The report: one HTML file that needs no network."""

import base64
import platform
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mealign.io.documents import yaml_text
from mealign.model import describe
from mealign.report.catalogue import FIGURES, figures_for
from mealign.report.findings import findings, spell_setting, warnings
from mealign.report.results import Results
from mealign.report.tables import make_up, result_tables
from mealign.version import __version__

_PACKAGES = ("numpy", "numba", "pandas", "biopython", "matplotlib", "seaborn", "snakemake")


def render(results: Results, optional: list[str], config: Mapping[str, Any]) -> str:
    """`optional` names the tables that this data set has and others may not."""
    words = {"model": results.primary, "setting": spell_setting(results.settings[results.primary])}
    figures = [
        {
            "name": name,
            "title": FIGURES[name].title,
            "caption": FIGURES[name].caption.format(**words),
            "png": base64.b64encode(
                (results.folder / "figures" / f"{name}.png").read_bytes()
            ).decode(),
        }
        for name in figures_for(*optional)
    ]
    versions = {"mealign": __version__, "Python": platform.python_version()}
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("page.html").render(
        name=results.name,
        findings=findings(results, optional),
        warnings=list(warnings(results)),
        figures=figures,
        tables=list(result_tables(results, optional)),
        machines=[_machine(name, results) for name in results.models],
        make_up=make_up(results),
        settings=len(results.grid),
        origin=results.about["origin"],
        versions=versions | {package: version(package) for package in _PACKAGES},
        replicates=config["bootstrap"],
        config=yaml_text(dict(config)),
    )


def _machine(name: str, results: Results) -> dict[str, str]:
    model = results.model(name)
    svg = describe.diagram(model, "svg") if describe.can_draw() else b""
    return {
        "name": name,
        "svg": base64.b64encode(svg).decode(),
        "text": describe.recurrences(model),
    }
