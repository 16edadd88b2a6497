"""The pairs and the published results in the archive of Granda, Shen, Goswami and Ochalek."""

import csv
import re
import tarfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from mealign.errors import MealignError
from mealign.io.records import Record
from mealign.io.references import Reference
from mealign.io.sequences import parse_entries

METRICS = ("precision", "recall", "f1", "column_identity")

_WANTED = re.compile(
    r"(?:[^/]+/)?(data/alignments/[^/.]+\.sto|data/fasta/[^/.]+\.fa|results/metrics/[^/]+\.csv)"
)
_RESULTS = re.compile(r"results/metrics/(\w+)_gamma_([\d.]+)\.csv")


def read_pairs(archive: Path) -> list[Reference]:
    """A reference of two rows for each pair. The FASTA file names the two rows that count."""
    files = _read_files(archive)
    references = []

    def records(name: str) -> list[Record]:
        if name not in files:
            raise MealignError(f"{archive}: {name} is missing")
        entries = parse_entries(files[name], f"{archive}: {name}")
        return [record for entry in entries for record in entry.records]

    for stem in sorted(Path(name).stem for name in files if name.endswith(".sto")):
        named = {record.name.split()[0] for record in records(f"data/fasta/{stem}.fa")}
        rows = [r for r in records(f"data/alignments/{stem}.sto") if r.name in named]
        if len(rows) != 2:
            raise MealignError(f"{archive}: {stem}.fa names {len(rows)} rows of {stem}.sto, not 2")
        references.append(Reference(stem[:7], rows))
    if not references:
        raise MealignError(f"{archive}: it holds no data/alignments/*.sto; is it the study's?")
    return references


def read_published(archive: Path) -> Iterator[dict[str, object]]:
    """The study's mean scores: Viterbi's row, then one for each scheme and γ."""
    tables = [
        (m, lines) for name, lines in _read_files(archive).items() if (m := _RESULTS.match(name))
    ]
    if not tables:
        raise MealignError(f"{archive}: it holds no results/metrics/*.csv; is it the study's?")
    for number, (found, lines) in enumerate(sorted(tables, key=lambda table: table[0][0])):
        try:
            means = {(r["Aligner"], r["Metric"]): float(r["Mean"]) for r in csv.DictReader(lines)}
            if number == 0:
                yield {"decoder": "viterbi"} | {m: means["viterbi", m] for m in METRICS}
            setting = {"decoder": "mea", "scheme": found[1], "gamma": float(found[2])}
            yield setting | {m: means["mea", m] for m in METRICS}
        except (KeyError, ValueError) as error:
            raise MealignError(f"{archive}: {found[0]} lacks a mean: {error}") from None


def _read_files(archive: Path) -> dict[str, list[str]]:
    """The data files' lines. Nothing is unpacked to disk, and nothing else is read."""
    files = {}
    try:
        with tarfile.open(archive) as tar:
            for member in tar:
                found = _WANTED.fullmatch(member.name.removeprefix("./"))
                if found and member.isfile() and (file := tar.extractfile(member)):
                    files[found[1]] = file.read().decode("utf-8", "replace").splitlines()
    except (tarfile.TarError, OSError, EOFError, zlib.error) as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise MealignError(f"{archive}: not a whole tar archive: {cause}") from None
    return files
