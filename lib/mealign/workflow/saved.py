"""Whether a download can be spared.

Snakemake reruns a rule whose script is newer than its output, as each is after an installation.
"""

from pathlib import Path

from mealign.io.documents import read_yaml


def is_saved(data: Path, record: Path, sha256: str | None = None) -> bool:
    """Each origin has its own paths, and the record is written last."""
    if not (data.exists() and record.exists()):
        return False
    return sha256 is None or sha256.lower() in read_yaml(record).values()
