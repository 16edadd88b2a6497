"""A first run and a later one, against another version's checkout in RELEASE. Prints Markdown."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import processor, ratio, rounds, table

HOME = Path(__file__).parents[1]
LINES = {"align": "pair.fa", "msa": "trnas.fa"}


def run(checkout: Path, command: str, cache: str | None) -> None:
    """Without a `cache` it starts from an empty one."""
    with tempfile.TemporaryDirectory() as empty:
        folders = dict.fromkeys(("MEALIGN_CACHE_DIR", "XDG_CACHE_HOME"), cache or empty)
        variables = os.environ | folders | {"PYTHONPATH": str(checkout / "lib")}
        words = [
            sys.executable,
            "-m",
            "mealign",
            command,
            str(HOME / "resources/examples" / LINES[command]),
        ]
        subprocess.run(words, env=variables, check=True, capture_output=True)


def main() -> None:
    checkouts, rows = {"ours": HOME, "release": Path(os.environ["RELEASE"])}, []
    with tempfile.TemporaryDirectory() as kept:
        for command in LINES:
            for title, cache, repeats in (("first", None, 1), ("later", kept, 9)):
                times = rounds(
                    {k: partial(run, own, command, cache) for k, own in checkouts.items()}, repeats
                )
                rows.append(
                    (
                        f"`{command}`, {title} run",
                        f"{times['ours'].mean():.2g}",
                        ratio(times["ours"] / times["release"]),
                    )
                )
    table(f"{processor()} | Seconds | Time over the release's", rows)


if __name__ == "__main__":
    main()
