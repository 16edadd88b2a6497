"""The examples in the docs run, each page in a folder of its own."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from mealign.cli.main import COMMANDS, main, parser
from mealign.report.published.cells import Published
from mealign.report.published.manual import ASKED, TABLES, with_tables

HOME = Path(__file__).parents[1]
PAGES = [HOME / "README.md", *sorted(HOME.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=\"(.*?)\")?\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if re.search("```(pycon|console)", p.read_text())],
    ids=lambda p: p.name,
)
def test_examples(page, tmp_path, monkeypatch, tool):
    """A block with a title is a file. `pycon` is Python, and `console` commands with output."""
    for program in re.findall(r"^\$ (iqtree2|codeml) ", page.read_text(), re.MULTILINE):
        tool(program)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(
        "PATH", os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    )
    (tmp_path / "resources").symlink_to(HOME / "resources")
    runner, names = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), {}
    for language, title, text in BLOCK.findall(page.read_text()):
        if title:
            (tmp_path / title).write_text(text)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            for command, expected in re.findall(
                r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE
            ):
                found = subprocess.check_output(command, shell=True, text=True)
                wanted = " ".join(expected.split())
                assert doctest.OutputChecker().check_output(
                    wanted, " ".join(found.split()), doctest.ELLIPSIS
                ), found


@pytest.mark.parametrize("page", [*PAGES, HOME / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_every_table_is_the_published_one():
    """`make docs` writes them."""
    published = Published(HOME / "resources/published")
    asked = []
    for page in PAGES:
        text = page.read_text()
        assert with_tables(text, published) == text, page.name
        asked += [name for _, name in ASKED.findall(text)]
    assert sorted(asked) == sorted(table.__name__ for table in TABLES)


@pytest.mark.parametrize("name", ["README.md", "docs/results.md", "docs/performance.md"])
def test_a_figure_in_the_text_stands_in_a_table(name):
    text = (HOME / name).read_text()
    tables = "".join(asked[0] for asked in ASKED.finditer(text))
    prose = re.sub(r"`[^`]*`", "", ASKED.sub("", BLOCK.sub("", text)))
    assert "\n| " not in prose.partition("## Docs")[0]
    figures = re.findall(r"\b0\.\d+|\d[\d.]* (?:×|times)", prose)
    assert [figure for figure in figures if figure not in tables] == []


def test_the_reference_pages_name_every_option_and_key():
    commands = parser()._subparsers._group_actions[0].choices
    flags = {
        flag
        for name in COMMANDS
        for flag in re.findall(r"--[a-z-]+", commands[name].format_usage())
    }
    assert {flag for flag in flags if flag not in (HOME / "docs/commands.md").read_text()} == set()
    keys = yaml.safe_load((HOME / "config.yaml").read_text())
    assert [key for key in keys if f"`{key}" not in (HOME / "docs/config.md").read_text()] == []


def test_the_readme_s_commands_run_as_typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "resources").symlink_to(HOME / "resources")
    lines = re.findall(r"^mealign ([^#\n]*)", PAGES[0].read_text(), re.MULTILINE)
    commands = [line.split() for line in lines if line.split()[0] in COMMANDS]
    assert len(commands) >= 3
    assert [main(words) for words in commands] == [0] * len(commands)
