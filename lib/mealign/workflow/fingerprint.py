"""A digest of the library code that a script runs. As a parameter, it makes edits rerun a rule."""

import hashlib
import re
from functools import cache
from pathlib import Path

from mealign.moved import MOVED

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^\s*from mealign\b([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Modules that read data files, with a pattern for those.
_DATA = {"loading.py": "model/builtin/*", "report/layout.py": "report/*.[hcj]*"}


def fingerprint(script: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(dependencies(script)):
        digest.update(_digest(path))
    return digest.hexdigest()[:16]


def dependencies(script: Path) -> set[Path]:
    """The package's files that a script imports, at any depth."""
    found: set[Path] = set()
    waiting = [script]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    data = (pattern for module, pattern in _DATA.items() if _PACKAGE / module in found)
    return found | {path for pattern in data for path in _PACKAGE.glob(pattern) if path.is_file()}


@cache
def _imports(source: Path) -> set[Path]:
    candidates = set()
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        module = module.lstrip(".")
        base = _PACKAGE.joinpath(*MOVED.get(module, module).split("."))
        candidates |= {
            base.with_suffix(".py"),
            *(base / f"{n}.py" for n in re.findall(r"\w+", names)),
        }
    return {path for path in candidates if path.is_file()}


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
