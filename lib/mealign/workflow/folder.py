"""Lay a user's folder out, or bring it up to date. It holds none of our rules."""

import os
import shutil
from contextlib import ExitStack
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.installed import ROOT, SNAKEFILE, is_clone
from mealign.io.references import files_in

# Each file's place in a user's folder, and its source. pyproject.toml puts each into the wheel.
_FILES = {
    "Snakefile": ROOT / "workflow" / "folder.smk",
    "config.yaml": ROOT / "config.yaml",
    "environment.yml": ROOT / "environment.yml",
    "resources/README.md": ROOT / "resources" / "README.md",
}
_FOLDERS = ("workflow/profiles", "resources/configs", "resources/families")

# What an upgrade moves aside, and which of those it then writes anew.
_COPIED_RULES = ("workflow/rules", "workflow/scripts", "workflow/schemas", "workflow/report")
_RENEWED = ("environment.yml", "Snakefile")


def lay_out(folder: Path) -> list[Path]:
    """If any of the files is there already, nothing is written."""
    sources = {folder / name: source for name, source in _FILES.items()}
    for name in _FOLDERS:
        for source in files_in(ROOT / name):
            sources[folder / source.relative_to(ROOT)] = source
    for target in sources:
        _require_free(target)
    for target, source in sources.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    return list(sources)


def needs_upgrade(folder: Path) -> bool:
    """Whether its Snakefile is a copy of ours, as `init` wrote it up to version 0.4."""
    if is_clone(folder) or folder.resolve() == SNAKEFILE.parent.resolve():
        return False
    return _snakefile_holds(folder, b"from mealign.workflow.config import")


def upgrade(folder: Path) -> Path | None:
    """Gives the folder that the old files moved to, or None if there were none."""
    if is_clone(folder):
        raise MealignError(f"{folder}: this is a clone of mealign; update it with git")
    if not needs_upgrade(folder):
        if _snakefile_holds(folder, b"from mealign.workflow import SNAKEFILE"):
            return None
        raise MealignError(f"{folder}: it has no Snakefile that mealign init wrote")
    if (folder / "workflow").is_symlink():
        cause = "this is a link, and other folders may use the rules behind it"
        raise MealignError(f"{folder / 'workflow'}: {cause}; put a copy in its place")

    aside = _unused_name(folder, "before-upgrade")
    with ExitStack() as undo:
        for parent in (aside, aside / "workflow"):
            parent.mkdir()
            undo.callback(parent.rmdir)
        for name in (*_COPIED_RULES, *_RENEWED):
            if os.path.lexists(folder / name):
                os.rename(folder / name, aside / name)
                undo.callback(os.rename, aside / name, folder / name)
        for name in _RENEWED:
            undo.callback((folder / name).unlink, missing_ok=True)
            shutil.copyfile(_FILES[name], folder / name)
        undo.pop_all()
    return aside


def _require_free(target: Path) -> None:
    in_the_way = [path for path in target.parents if os.path.lexists(path) and not path.is_dir()]
    if os.path.lexists(target):
        in_the_way.append(target)
    if in_the_way:
        cause = "exists, and init never overwrites; nothing was written"
        if needs_upgrade(target.parent):
            cause += ". To bring that folder up to date, add --upgrade"
        raise MealignError(f"{in_the_way[0]} {cause}")


def _snakefile_holds(folder: Path, line: bytes) -> bool:
    snakefile = folder / "Snakefile"
    return snakefile.is_file() and line in snakefile.read_bytes()


def _unused_name(folder: Path, name: str) -> Path:
    path = folder / name
    number = 1
    while os.path.lexists(path):
        number += 1
        path = folder / f"{name}-{number}"
    return path
