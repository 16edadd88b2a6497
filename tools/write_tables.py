"""Write the tables of the README and the docs from `resources/published/`."""

from pathlib import Path

from mealign.io.output import write_text
from mealign.report.published.cells import Published
from mealign.report.published.manual import with_tables

HOME = Path(__file__).parents[1]

if __name__ == "__main__":
    tables = Published(HOME / "resources" / "published")
    for page in [HOME / "README.md", *HOME.glob("docs/*.md")]:
        write_text(page, with_tables(page.read_text(), tables))
