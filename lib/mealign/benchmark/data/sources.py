"""Get a file of `DOWNLOADS`, check it, and record what came.

A `source` is a user's file or address in place of ours. A `copy` is ours, from `local_sources`.
"""

import hashlib
import tarfile
from collections import deque
from collections.abc import Callable, Iterable
from pathlib import Path

from mealign.alphabet import canonical
from mealign.benchmark.data import study
from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.errors import MealignError
from mealign.io.addresses import shown
from mealign.io.documents import write_yaml
from mealign.io.download import Digests, FetchError, Patience, fetch
from mealign.io.records import Record
from mealign.io.sequences import parse_entries, read_sequences
from mealign.io.text import read_lines

RFAM_URL = DOWNLOADS["rfam"].address
KNOWN_RELEASES = {
    release: set(digests) for release, digests in (DOWNLOADS["rfam"].releases or {}).items()
}
CONFIGURABLE_SOURCES = ("rfam", "study", "crw", "coding")  # the config has `rfam_source`, and so on


def fetch_rfam(
    target: Path,
    record: Path,
    patience: Patience,
    release: str,
    source: str | None = None,
    sha256: str | None = None,
    copy: str | None = None,
) -> None:
    """`sha256` overrides the known digests. Another `source` has none unless it is given."""
    where = source or copy or RFAM_URL.format(release=release)
    if sha256:
        expected = {sha256.lower()}
    elif source:
        expected = set()
    else:
        expected = KNOWN_RELEASES.get(release, set())

    def accept(path: Path, digests: Digests) -> None:
        if expected and not expected & {digests.archive, digests.content}:
            raise MealignError(
                f"{shown(where)}: wrong checksum: its SHA-256 is {digests.archive}, and "
                f"{' or '.join(sorted(expected))} was expected. If you trust the file, accept "
                f"it with --config rfam_sha256={digests.archive}"
            )
        # Compressed data has checked itself. A plain file is checked by reading it through.
        if digests.archive == digests.content:
            deque(parse_entries(read_lines(path), shown(where)), 0)

    digests = _fetch("rfam", where, target, patience, accept)
    received = {digests.archive, digests.content}
    matching = [name for name, known in KNOWN_RELEASES.items() if known & received]
    if matching:
        description = f"{matching[0]}, by checksum"
    elif source:
        description = "not a release whose checksum is known"
    else:
        description = f"{release}, unverified"
    _record(record, where, digests, release=description)


def fetch_study(
    target: Path,
    record: Path,
    patience: Patience,
    source: str | None = None,
    copy: str | None = None,
) -> None:
    """GitHub packs an archive anew each time, so it is known by the residues of its pairs."""
    where = source or copy or DOWNLOADS["study"].address

    def accept(path: Path, digests: Digests) -> None:
        if not tarfile.is_tarfile(path):
            cause = f"could not get {shown(where)}: it is not a tar archive"
            raise FetchError(cause, is_transient=False)
        if not source:
            records = [record for pair in study.read_pairs(path) for record in pair.records]
            _require(where, DOWNLOADS["study"].residues_sha256, _residues_digest(records))

    digests = _fetch("study", where, target, patience, accept)
    _record(record, where, digests)


def fetch_reference(
    name: str, target: Path, record: Path, patience: Patience, source: str | None = None
) -> None:
    """Another `source` must give the same file, since the reports credit it."""
    download = DOWNLOADS[name]
    where = source or download.address

    def accept(path: Path, digests: Digests) -> None:
        if download.residues_sha256:
            _require(where, download.residues_sha256, _residues_digest(read_sequences(path)))
        elif download.sha256 != digests.archive:
            _require(where, download.sha256, digests.content)

    digests = _fetch(name, where, target, patience, accept)
    _record(record, where, digests)


def _residues_digest(records: Iterable[Record]) -> str:
    sequences = sorted(canonical(record.residues) for record in records)
    return hashlib.sha256("\n".join(sequences).encode()).hexdigest()


def _require(where: str, expected: str, digest: str) -> None:
    if digest != expected:
        raise MealignError(
            f"{shown(where)}: wrong checksum: its SHA-256 is {digest}, and {expected} was "
            "expected. For other alignments, use own_datasets"
        )


def _fetch(
    name: str, where: str, target: Path, patience: Patience, accept: Callable[[Path, Digests], None]
) -> Digests:
    try:
        return fetch(where, target, patience, accept)
    except FetchError as error:
        advice = f"Put {DOWNLOADS[name].file} into a folder, and name that as local_sources"
        if name in CONFIGURABLE_SOURCES:
            advice = f"Give a local copy or another URL with --config {name}_source=..."
        raise MealignError(
            f"{error}. {advice}, or run the demo target, which needs no network."
        ) from None


def _record(record: Path, where: str, digests: Digests, **more: str) -> None:
    sums = {"sha256": digests.archive, "content_sha256": digests.content}
    write_yaml(record, {"source": shown(where), **more, **sums})
