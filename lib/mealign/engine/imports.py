"""Which of the package's files a source file imports. Caches are keyed by their content."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^ *from mealign\b([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def imported_by(source: Path) -> set[Path]:
    """The files that it imports at any depth, by deferred imports too."""
    imported: set[Path] = set()
    waiting = [source]
    while waiting:
        new = _direct_imports(waiting.pop()) - imported
        imported |= new
        waiting += new
    return imported


def digest_of(paths: Iterable[Path]) -> str:
    """It depends on the files' content alone, and not on their dates or where they lie."""
    return hashlib.sha256(b"".join(sorted(map(_digest, paths)))).hexdigest()[:16]


@cache
def _direct_imports(source: Path) -> set[Path]:
    imported = set()
    for module, names in _IMPORT.findall(source.read_bytes()):
        imported |= _files_of(module.decode().lstrip("."), names.decode())
    return imported


def _files_of(module: str, names: str) -> set[Path]:
    """What `from module import names` reads. The names in a package are modules themselves."""
    if path := _file_of(module):
        return {path}
    paths = (_file_of(f"{module}.{name}".lstrip(".")) for name in re.findall(r"\w+", names))
    return {path for path in paths if path}


@cache
def _file_of(module: str) -> Path | None:
    path = PACKAGE / f"{module.replace('.', '/')}.py"
    return path if path.is_file() else None


@cache
def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()
