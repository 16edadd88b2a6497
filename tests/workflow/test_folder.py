"""`mealign init` and its upgrade. tests/release/test_stored.py has the releases' own folders."""

import shutil
import tomllib

import pytest
from mealign.cli.main import main
from workflow.running import contents

OLD_FILES = {
    "Snakefile": "from mealign.workflow.config import load_config\n",
    "config.yaml": "seed: 2\n",
    "workflow/rules/mine.smk": "# a rule of the user's own\n",
}


@pytest.fixture
def old(tmp_path):
    for name, text in OLD_FILES.items():
        (tmp_path / "old" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "old" / name).write_text(text)
    return tmp_path / "old"


@pytest.fixture
def refusal(capsys):
    """The message of a command that fails, and leaves the folder as it was."""

    def call(folder, *flags):
        before = contents(folder), sorted(folder.rglob("*"))
        assert main(["init", *flags, str(folder)]) == 1
        assert (contents(folder), sorted(folder.rglob("*"))) == before
        return capsys.readouterr().err

    return call


def test_a_new_folder_holds_no_rules_and_the_wheel_has_its_files(home, tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    names = contents(tmp_path)
    assert {name for name in names if not name.startswith("resources/")} == {
        "Snakefile",
        "config.yaml",
        "environment.yml",
        "workflow/profiles/slurm/config.yaml",
    }
    settings = tomllib.loads((home / "pyproject.toml").read_text())
    packed = tuple(settings["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"])
    assert all(name.startswith(packed) for name in names)


def test_a_second_upgrade_keeps_the_user_s_edits(old, capsys):
    assert main(["init", "--upgrade", str(old)]) == 0
    with (old / "Snakefile").open("a") as file:
        file.write("# edited\n")
    before = contents(old)
    assert main(["init", "--upgrade", str(old)]) == 0
    assert "is up to date" in capsys.readouterr().out
    assert contents(old) == before


def test_an_upgrade_overwrites_nothing_that_was_set_aside(old):
    (old / "before-upgrade").write_text("mine")
    assert main(["init", "--upgrade", str(old)]) == 0
    assert (old / "before-upgrade").read_text() == "mine"
    assert (old / "before-upgrade-2/workflow/rules/mine.smk").exists()


def test_an_upgrade_that_fails_is_undone(old, refusal, monkeypatch):
    def fill_the_disk(source, target):
        target.write_text("half")
        raise OSError(28, "No space left on device", str(target))

    monkeypatch.setattr(shutil, "copyfile", fill_the_disk)
    assert "No space left" in refusal(old, "--upgrade")


def test_init_on_an_old_folder_names_the_upgrade(old, refusal):
    assert "add --upgrade" in refusal(old)


def test_only_a_laid_out_folder_is_upgraded(old, refusal, tmp_path):
    (old / "workflow").rename(tmp_path / "shared")
    (old / "workflow").symlink_to(tmp_path / "shared")
    assert "this is a link" in refusal(old, "--upgrade")
    (old / "Snakefile").write_text("rule all:\n")
    assert "no Snakefile that mealign init wrote" in refusal(old, "--upgrade")
    assert "no Snakefile that mealign init wrote" in refusal(tmp_path / "missing", "--upgrade")
    (old / "lib/mealign").mkdir(parents=True)
    assert "update it with git" in refusal(old, "--upgrade")
