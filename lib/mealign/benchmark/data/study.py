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

    stems = sorted(Path(name).stem for name in files if name.endswith(".sto"))
    for stem in stems:
        named = {record.name.split()[0] for record in records(f"data/fasta/{stem}.fa")}
        rows = [r for r in records(f"data/alignments/{stem}.sto") if r.name in named]
        if len(rows) != 2:
            raise MealignError(f"{archive}: {stem}.fa names {len(rows)} rows of {stem}.sto, not 2")
        accession = stem[:7]  # Rfam's, such as RF00005
        references.append(Reference(accession, rows))
    if not references:
        raise MealignError(f"{archive}: it holds no data/alignments/*.sto; is it the study's?")
    return references


def read_published(archive: Path) -> Iterator[dict[str, object]]:
    """The study's mean scores: Viterbi's row, then one for each scheme and γ."""
    files = _read_files(archive)
    matches = [match for name in files if (match := _RESULTS.match(name))]
    if not matches:
        raise MealignError(f"{archive}: it holds no results/metrics/*.csv; is it the study's?")

    matches.sort(key=lambda match: match[0])
    for number, match in enumerate(matches):
        scheme, gamma = match.groups()
        try:
            rows = csv.DictReader(files[match.string])
            means = {(row["Aligner"], row["Metric"]): float(row["Mean"]) for row in rows}
            if number == 0:
                yield {"decoder": "viterbi"} | {m: means["viterbi", m] for m in METRICS}
            setting = {"decoder": "mea", "scheme": scheme, "gamma": float(gamma)}
            yield setting | {m: means["mea", m] for m in METRICS}
        except (KeyError, ValueError) as error:
            raise MealignError(f"{archive}: {match[0]} lacks a mean: {error}") from None


def _read_files(archive: Path) -> dict[str, list[str]]:
    """The data files' lines. Nothing is unpacked to disk, and nothing else is read."""
    files = {}
    try:
        with tarfile.open(archive) as tar:
            for member in tar:
                match = _WANTED.fullmatch(member.name.removeprefix("./"))
                if match and member.isfile() and (file := tar.extractfile(member)):
                    files[match[1]] = file.read().decode("utf-8", "replace").splitlines()
    except (tarfile.TarError, OSError, EOFError, zlib.error) as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise MealignError(f"{archive}: not a whole tar archive: {cause}") from None
    return files
