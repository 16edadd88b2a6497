"""What was written against the first release, or stored with it, still works."""

import importlib
import inspect
import io
import os
import pkgutil
import subprocess
import sys
import tarfile
from pathlib import Path

import mealign
import pytest
import yaml
from mealign.cli.main import main
from mealign.workflow.config import load_config
from release import record

RELEASE = "d034860"
HERE = Path(__file__).parent
PROMISED = yaml.safe_load((HERE / "promises.yaml").read_text())
LAID_OUT = ("Snakefile", "config.yaml", "environment.yml", "workflow", "resources")


@pytest.mark.parametrize("name", PROMISED["scores"])
@pytest.mark.long
def test_a_stored_model_gives_the_same_scores(name, tmp_path):
    model = mealign.load_model(HERE / "models" / name)
    assert record.scores(model) == pytest.approx(PROMISED["scores"][name], rel=1e-4)
    mealign.save_model(model, tmp_path / name)
    assert "\nversion: 1\n" in (tmp_path / name).read_text()
    assert record.scores(mealign.load_model(tmp_path / name)) == record.scores(model)


def test_public_names_take_the_same_arguments():
    calls = record.calls()
    for name, promised in PROMISED["calls"].items():
        assert name in calls
        if promised is None:
            continue
        positional = [argument for argument in promised if argument[1] != "KEYWORD_ONLY"]
        assert calls[name][: len(positional)] == positional, name
        assert all(argument in calls[name] for argument in promised), name
        added = [argument for argument in calls[name] if argument not in promised]
        assert all(default is not None for _, _, default in added), name


def test_no_module_hides_a_public_name():
    """A first import of `mealign.x` replaces whatever else had that name."""
    names = {module.name for module in pkgutil.iter_modules(mealign.__path__)}
    for name in names & set(mealign.__all__):
        importlib.import_module(f"mealign.{name}")
    assert not [name for name in mealign.__all__ if inspect.ismodule(getattr(mealign, name))]


def test_flags_choices_and_built_in_models_remain():
    flags = record.flags()
    for flag, choices in PROMISED["flags"].items():
        assert set(choices) <= set(flags[flag])
    assert all(mealign.load_model(name).name for name in PROMISED["built_in"])


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        (
            "align two.fa --format tsv",
            "name_x name_y len_x len_y aligned identity score expected_accuracy cigar",
        ),
        ("score two.fa two.fa", "n precision recall f1 column_score"),
        ("score two.fa two.fa --per-pair", "name_x name_y precision recall f1 column_score"),
        (
            "evaluate two.fa",
            "model decoder scheme gamma n precision recall f1 column_score "
            "delta_f1 delta_f1_low delta_f1_high",
        ),
        (
            "evaluate two.fa --per-pair",
            "pair name_x name_y identity model decoder scheme gamma precision recall f1 "
            "column_score",
        ),
    ],
)
def test_commands_print_the_same_columns(line, columns, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "two.fa").write_text(">a\nGGCA-UCC\n>b\nGGCAAUCC\n")
    assert main(line.split()) == 0
    assert capsys.readouterr().out.splitlines()[0].split("\t") == columns.split()


def test_a_stored_config_keeps_its_values(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(PROMISED["config"]))
    assert load_config(home, {}).items() >= PROMISED["config"].items()


@pytest.fixture
def released_folder(home, tmp_path):
    """The files that the release's `mealign init` copied, from git's history."""
    done = subprocess.run(["git", "-C", home, "archive", RELEASE, *LAID_OUT], capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout's history does not have the commit {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.mark.workflow
def test_a_released_folder_runs_unchanged(released_folder):
    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
        done = subprocess.run(command, cwd=released_folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]

    snakemake("demo")
    results = released_folder / "results"
    assert record.columns(results).items() >= PROMISED["columns"].items()
    assert all((results / figure).stat().st_size for figure in PROMISED["figures"])
    models = f"models=[conditional, rna-structure, {HERE / 'models/structure.yaml'}]"
    one_scheme = "gammas={power: [], probcons: [], log_odds: []}"
    snakemake("results/demo/report.html", "--config", models, one_scheme)
    assert "rna-structure" in (results / "demo/report.html").read_text()


@pytest.mark.long
def test_every_import_of_a_released_folder_resolves(released_folder):
    """Also those of the scripts that the demo does not run."""
    sources = [released_folder / "Snakefile", *released_folder.glob("workflow/[rs]*/*.[ps][ym]*")]
    lines = {line for path in sources for line in path.read_text().splitlines()}
    imports = sorted(line for line in lines if line.startswith("from mealign"))
    assert len(imports) > 40
    subprocess.run([sys.executable, "-c", os.linesep.join(imports)], check=True)
