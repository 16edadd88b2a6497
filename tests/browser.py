"""Chromium, for the tests of pages."""

import shutil
from contextlib import contextmanager

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium(**options):
    """A window of a laptop's size, for several tabs. An error in a script fails the test."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        window = browser.new_context(viewport={"width": 1366, "height": 680}, **options)
        errors = []
        window.on("weberror", lambda event: errors.append(event.error))
        window.set_default_timeout(60_000)
        yield window
        browser.close()
    assert not errors


@contextmanager
def page_in_chromium(**options):
    with chromium(**options) as window:
        yield window.new_page()
