"""Lay the workflow out in a new folder."""

import os
import shutil
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.references import files_in

# The wheel takes the same parts from the repository's root; see pyproject.toml.
PARTS = (
    *("Snakefile", "config.yaml", "environment.yml", "workflow"),
    *("resources/README.md", "resources/configs", "resources/families"),
)


def template_home() -> Path:
    """The root of a checkout, or the copy that the wheel installs."""
    beside = Path(__file__).parents[2]
    return (
        beside.parent
        if (beside.parent / "lib" / "mealign").is_dir()
        else beside / "mealign_workflow"
    )


def lay_out(folder: Path) -> list[Path]:
    """Copy the workflow. If any of its files is there already, nothing is written."""
    home = template_home()
    sources = [
        file
        for part in PARTS
        for file in (files_in(home / part) if (home / part).is_dir() else [home / part])
        if "__pycache__" not in file.parts
    ]
    targets = [folder / source.relative_to(home) for source in sources]
    for target in targets:
        blocked = [p for p in target.parents if os.path.lexists(p) and not p.is_dir()]
        for path in [target] if os.path.lexists(target) else blocked:
            raise MealignError(f"{path} exists, and init never overwrites; nothing was written")
    for source, target in zip(sources, targets, strict=True):
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    return targets
