"""Get Rfam's seed alignments, a held-out reference or the study's archive, and record what came."""

import tarfile
from collections import deque
from collections.abc import Callable
from pathlib import Path

from mealign.benchmark.data import crw, hiv, study
from mealign.errors import MealignError
from mealign.io.addresses import shown
from mealign.io.documents import write_yaml
from mealign.io.download import Digests, FetchError, Patience, fetch
from mealign.io.sequences import parse_entries
from mealign.io.text import read_lines

HELD_OUT = {"crw": crw.SSU, "coding": hiv.ENV}  # by the name of the data set
RFAM_URL = "https://ftp.ebi.ac.uk/pub/databases/Rfam/{release}/Rfam.seed.gz"

# Rfam publishes no checksum for its seed file. These SHA-256 digests are second-hand, so a
# release passes on that of the archive or that of its content.
KNOWN_RELEASES = {
    "15.0": {
        "b06ac74d772609e863c5e1906eb491d699e9d325c5f22f4fc78126a808ad0bed",
        "d1de2d95442965fcbfd7f082b3f2d7830f1e13220b329e8977a551a5c60fcf13",
    },
    "15.1": {"41f014f4ab5628620935f089b1bb77987ebc162fda7c72bff368a32c9cccabac"},
}


def fetch_rfam(
    target: Path,
    record: Path,
    patience: Patience,
    release: str,
    source: str | None = None,
    sha256: str | None = None,
) -> None:
    """`sha256` overrides the known digests. Another `source` has none unless it is given."""
    where = source or RFAM_URL.format(release=release)
    expected = {sha256.lower()} if sha256 else set() if source else KNOWN_RELEASES.get(release)

    def accept(path: Path, digests: Digests) -> None:
        if expected and not expected & {digests.archive, digests.content}:
            raise MealignError(
                f"{shown(where)}: wrong checksum: its SHA-256 is {digests.archive}, and "
                f"{' or '.join(sorted(expected))} was expected. If you trust the file, accept "
                f"it with --config rfam_sha256={digests.archive}"
            )
        if digests.archive == digests.content:  # compressed data has checked itself
            deque(parse_entries(read_lines(path), shown(where)), 0)

    digests = _fetch("rfam", where, target, patience, accept)
    known = [r for r, d in KNOWN_RELEASES.items() if d & {digests.archive, digests.content}]
    unverified = "not a release whose checksum is known" if source else f"{release}, unverified"
    _record(record, where, digests, release=f"{known[0]}, by checksum" if known else unverified)


def fetch_study(target: Path, record: Path, patience: Patience, source: str | None = None) -> None:
    where = source or study.URL

    def accept(path: Path, digests: Digests) -> None:
        if not tarfile.is_tarfile(path):
            raise FetchError(f"could not get {shown(where)}: it is not a tar archive", False)

    _record(record, where, _fetch("study", where, target, patience, accept))


def fetch_held_out(
    name: str, target: Path, record: Path, patience: Patience, source: str | None = None
) -> None:
    """A copy from another `source` must be the same file, since the report credits it."""
    where, expected = source or HELD_OUT[name].url, HELD_OUT[name].sha256

    def accept(path: Path, digests: Digests) -> None:
        if digests.content != expected:
            raise MealignError(
                f"{shown(where)}: wrong checksum: its SHA-256 is {digests.content}, and "
                f"{expected} was expected. For other alignments, use own_datasets"
            )

    _record(record, where, _fetch(name, where, target, patience, accept))


def _fetch(
    name: str, where: str, target: Path, patience: Patience, accept: Callable[[Path, Digests], None]
) -> Digests:
    try:
        return fetch(where, target, patience, accept)
    except FetchError as error:
        raise MealignError(
            f"{error}. Give a local copy or another URL with --config {name}_source=..., or run "
            "the demo target, which needs no network."
        ) from None


def _record(record: Path, where: str, digests: Digests, **more: str) -> None:
    sums = {"sha256": digests.archive, "content_sha256": digests.content}
    write_yaml(record, {"source": shown(where), **more, **sums})
