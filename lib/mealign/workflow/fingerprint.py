"""A digest of a script and all that it runs. As a parameter, it makes edits rerun a rule."""

from pathlib import Path

from mealign.engine.imports import PACKAGE, digest_of, imported_by

# Modules that read data files, with a pattern for those.
_DATA = {"loading.py": "model/builtin/*", "report/layout.py": "report/*.[hcj]*"}


def fingerprint(script: Path) -> str:
    return digest_of({script, *dependencies(script)})


def dependencies(script: Path) -> set[Path]:
    """The package's files that a script imports or reads, at any depth."""
    modules = imported_by(script)
    data_files = set[Path]()
    for module, pattern in _DATA.items():
        if PACKAGE / module in modules:
            data_files.update(path for path in PACKAGE.glob(pattern) if path.is_file())
    return modules | data_files
