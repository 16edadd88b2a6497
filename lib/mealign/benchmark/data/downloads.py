"""The files that the workflow downloads, as `resources/datasets.yaml` lists them."""

from typing import NamedTuple

from mealign.io.documents import read_yaml
from mealign.io.installed import ROOT


class Download(NamedTuple):
    file: str
    saved_as: str
    address: str
    credit: str
    preparation: str
    sha256: str = ""
    residues_sha256: str = ""
    releases: dict[str, list[str]] | None = None  # the known digests of each release


DOWNLOADS = {
    name: Download(**entry) for name, entry in read_yaml(ROOT / "resources/datasets.yaml").items()
}
