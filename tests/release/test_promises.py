"""What was written against a release, or stored with it, still works."""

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

COMMITS = {"0.1.0": "d034860", "0.2.0": "7224769", "0.3.0": "e6ddf24", "0.4.0": "3215275"}
HERE = Path(__file__).parent
PROMISES = {name: yaml.safe_load((HERE / f"promises-{name}.yaml").read_text()) for name in COMMITS}
STORED_MODELS = [(release, name) for release in COMMITS for name in PROMISES[release]["scores"]]
CHOOSE_THEIR_MODEL = ("align", "align_many", "msa", "add", "merge")  # see the changelog
CHOOSE_THEIR_STRANDS = ("msa", "add")
LAID_OUT = ("Snakefile", "config.yaml", "environment.yml", "workflow", "resources")


@pytest.fixture(params=COMMITS)
def release(request):
    return request.param


@pytest.mark.parametrize(("release", "name"), STORED_MODELS)
@pytest.mark.long
def test_a_stored_model_gives_the_same_scores(release, name, tmp_path):
    model = mealign.load_model(HERE / "models" / name)
    assert record.scores(model) == pytest.approx(PROMISES[release]["scores"][name], rel=1e-4)
    mealign.save_model(model, tmp_path / name)
    version = 1 if name in PROMISES["0.1.0"]["scores"] else 2
    assert f"\nversion: {version}\n" in (tmp_path / name).read_text()
    assert record.scores(mealign.load_model(tmp_path / name)) == record.scores(model)


@pytest.mark.parametrize("name", PROMISES["0.2.0"]["scores"])
def test_a_file_of_version_2_is_saved_as_it_was_stored(name, tmp_path):
    mealign.save_model(mealign.load_model(HERE / "models" / name), tmp_path / name)
    assert (tmp_path / name).read_text() == (HERE / "models" / name).read_text()


def test_public_names_take_the_same_arguments(release):
    calls = record.calls()
    for name, promised in PROMISES[release]["calls"].items():
        assert name in calls
        if promised is None:
            continue
        if name in CHOOSE_THEIR_MODEL:
            promised = [[*own[:2], "'auto'"] if own[0] == "model" else own for own in promised]
        if name in CHOOSE_THEIR_STRANDS:
            promised = [[*own[:2], "'auto'"] if own[0] == "strand" else own for own in promised]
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


def test_flags_choices_and_built_in_models_remain(release):
    flags = record.flags()
    for flag, choices in PROMISES[release]["flags"].items():
        assert set(choices) <= set(flags[flag])
    assert all(mealign.load_model(name).name for name in PROMISES[release]["built_in"])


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


def test_a_stored_config_keeps_its_values(release, home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(PROMISES[release]["config"]))
    loaded = load_config(home, {})
    for key, value in PROMISES[release]["config"].items():
        assert (
            loaded[key].items() >= value.items()
            if isinstance(value, dict)
            else loaded[key] == value
        )


@pytest.fixture
def released_folder(release, home, tmp_path):
    """The files that the release's `mealign init` copied, from git's history."""
    commit = COMMITS[release]
    done = subprocess.run(["git", "-C", home, "archive", commit, *LAID_OUT], capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout's history does not have the commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


@pytest.mark.workflow
def test_a_released_folder_runs_unchanged(release, released_folder):
    def snakemake(*arguments):
        command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
        done = subprocess.run(command, cwd=released_folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[-3000:]

    snakemake("demo")
    if release != "0.1.0":
        sets = "[{size: 4, most: 2, max_length: 300}]"
        snakemake("families", "--config", f"families={{source: resources/families, sets: {sets}}}")
    results = released_folder / "results"
    found = record.columns(results)
    for table, columns in PROMISES[release]["columns"].items():
        assert found[table][: len(columns)] == columns, table
    assert all((results / figure).stat().st_size for figure in PROMISES[release]["figures"])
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
