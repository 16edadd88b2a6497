from contextlib import contextmanager

import pytest
from browser import chromium
from editor_page import MINE, serving, tab


@pytest.fixture(scope="module")
def window():
    with chromium() as window:
        yield window


@pytest.fixture
def editing(window):
    """Starts an editor, and opens a tab on it."""

    @contextmanager
    def start(source, target):
        with serving(source, target) as server, tab(window, server.address) as page:
            yield page

    return start


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(MINE)
    return path
