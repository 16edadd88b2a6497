"""The parts that a report is made of, and their setting as one HTML file."""

import base64
import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mealign.io.addresses import shown_config
from mealign.io.documents import yaml_text
from mealign.version import __version__

_PACKAGES = ("numpy", "numba", "pandas", "biopython", "matplotlib", "seaborn", "snakemake")


class Table(NamedTuple):
    title: str
    note: str
    header: list[str]
    rows: list[list[str]]
    style: Literal["plain", "folded", "finder"] = "plain"  # a finder sorts and filters


class Picture(NamedTuple):
    name: str
    title: str
    caption: str
    png: str  # in base 64

    @classmethod
    def of(cls, path: Path, title: str, caption: str) -> "Picture":
        return cls(path.stem, title, caption, base64.b64encode(path.read_bytes()).decode())


class Section(NamedTuple):
    name: str
    question: str
    answer: list[str]
    figures: Sequence[Picture]
    tables: Sequence[Table] = ()


def notes_on_missing(config: Mapping[str, Any]) -> list[str]:
    missing = config.get("missing_aligners")
    return [f"Not installed, and so left out: {', '.join(missing)}."] if missing else []


def fill(template: str, config: Mapping[str, Any], **parts: Any) -> str:
    """`layout.html` says which parts every template needs."""
    versions = {"mealign": __version__, "Python": platform.python_version()}
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template(template).render(
        versions=versions | {package: version(package) for package in _PACKAGES},
        replicates=config["bootstrap"],
        config=yaml_text(shown_config(config)),
        **parts,
    )
