"""The report of the target `published`: every table and figure of the docs, on one page."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from mealign.benchmark.data.downloads import DOWNLOADS
from mealign.report.catalogue import FIGURES
from mealign.report.layout import Picture, Section, Table, fill, notes_on_missing
from mealign.report.published.cells import Published
from mealign.report.published.manual import TABLES


def render(
    folder: Path, figures: Sequence[str], missing: Sequence[str], config: Mapping[str, Any]
) -> str:
    published = Published(folder)
    tables = []
    for table, title in TABLES.items():
        rows = [[re.sub("[`*]", "", cell) for cell in row] for row in table(published)]
        if len(rows) > 1:
            tables.append(Table(title, "", rows[0], rows[1:]))
    contest, *others = tables
    gains = [f"{gain} where each has {has[0].lower()}{has[1:]}" for has, gain, _ in contest.rows]
    answer = f"On Rfam's test families, MEA's F1 less Viterbi's is {'; '.join(gains)}."
    pictures = [
        Picture.of(Path(path), FIGURES[Path(path).stem].title, "From the report in large/.")
        for path in figures
    ]
    return fill(
        "published.html",
        config,
        title="The figures of the manual",
        notes=notes_on_missing({"missing_aligners": missing}),
        sections=[Section("finding", contest.title, [answer], pictures)],
        glossary={},
        warnings=[],
        tables=others,
        origin={name: download.credit for name, download in DOWNLOADS.items()},
    )
