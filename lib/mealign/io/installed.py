"""Where the workflow's own files are: the root of a clone, or the copy that the wheel installs."""

from pathlib import Path


def is_clone(folder: Path) -> bool:
    return (folder / "lib" / "mealign").is_dir()


_LIBRARY = Path(__file__).parents[2]
ROOT = _LIBRARY.parent if is_clone(_LIBRARY.parent) else _LIBRARY / "mealign_workflow"
SNAKEFILE = ROOT / "Snakefile"
