"""Chromium, for the tests of pages."""

import shutil
from contextlib import contextmanager

import pytest

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def page_in_chromium(**options):
    """A page of a laptop's size. An error in one of its scripts fails the test."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page, errors = browser.new_page(viewport={"width": 1366, "height": 680}, **options), []
        page.on("pageerror", errors.append)
        page.set_default_timeout(60_000)
        yield page
        browser.close()
    assert not errors
