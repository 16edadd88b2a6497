"""One page that leads to every report, with a line on what each found."""

import html
import re
from pathlib import Path
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader

from mealign.io.output import write_text

_HEAD = 20_000  # characters; a report's title and first answer lie within them
_TITLE = re.compile(r"<title>(.*?)</title>", re.DOTALL)
_FIRST_CAVEAT = re.compile(r'<p class="warning">(.*?)</p>', re.DOTALL)
_FIRST_ANSWER = re.compile(r'<p class="answer">(.*?)</p>', re.DOTALL)


def write_index(results: Path) -> None:
    reports = [*results.glob("*/report.html"), *results.glob("*/*/report.html")]
    reports.sort(key=lambda report: report.parent)
    if not reports:
        return
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    entries = [_entry(report, results) for report in reports]
    write_text(results / "index.html", templates.get_template("index.html").render(entries=entries))


def _entry(report: Path, results: Path) -> dict[str, str]:
    with report.open(encoding="utf-8", errors="replace") as file:
        head = file.read(_HEAD)
    return {
        "address": quote(report.relative_to(results).as_posix()),
        "folder": report.parent.relative_to(results).as_posix(),
        "title": _text_of(_TITLE, head),
        "caveat": _text_of(_FIRST_CAVEAT, head.partition("<nav>")[0]),
        "finding": _text_of(_FIRST_ANSWER, head),
    }


def _text_of(element: re.Pattern[str], page: str) -> str:
    match = element.search(page)
    return html.unescape(match[1]) if match else ""
