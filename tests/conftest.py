import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings
from mealign.io.references import read_references

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("MEALIGN_TEST_DATA")
    if not folder:
        pytest.skip("MEALIGN_TEST_DATA does not name a folder with Rfam and the study's data")
    return Path(folder).absolute()


@pytest.fixture(scope="session")
def rfam(data):
    return read_references(data / "Rfam-15.0.seed.gz")[0]


@pytest.fixture(scope="session")
def tool():
    """Gives a program's path. Without it a test skips, or in CI fails."""

    def find(name):
        if path := shutil.which(name) or shutil.which(name.lower()):
            return path
        (pytest.fail if os.environ.get("MEALIGN_TEST_TOOLS") else pytest.skip)(f"{name} is missing")

    return find


@pytest.fixture(scope="session")
def home():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def families(home):
    return read_references(home / "resources" / "families")[0]
