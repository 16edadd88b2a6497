"""What users stored with any release still opens: model files, configs and laid-out folders."""

import shutil
import subprocess
from pathlib import Path

import mealign
import pytest
import yaml
from mealign.cli.main import main
from mealign.io.tables import read_table
from mealign.workflow.config import load_config
from workflow.running import contents, snakemake

COMMITS = {"0.1.0": "d034860", "0.2.0": "7224769", "0.3.0": "e6ddf24", "0.4.0": "3215275"}
HERE = Path(__file__).parent
SCORES = yaml.safe_load((HERE / "scores.yaml").read_text())
OF_VERSION_2 = ("drawn-arcs.yaml", "drawn-states.yaml", "rounds.yaml")
LAID_OUT = ("Snakefile", "config.yaml", "environment.yml", "workflow", "resources")
HAIRPINS = (
    "GGGGCUAUAGCUCAGCUGGGAGAGCGCCUGCUUUGCACGCAGGAGG",
    "GGGCCUGUAGCUCAGGUGGUUAGAGCGCACGCCNGAUAAGCGUGAGG",
)
LONG = tuple("ACAACAACA".join([side] * 13) for side in HAIRPINS)  # folded in windows
PROTEINS = "MKVLAAGIVGLLLAQPSWA", "MKILAGIVSLLAQPTWA"


def scores(model):
    pairs = [PROTEINS] if "W" in model.alphabet.letters[15:] else [HAIRPINS, LONG]
    return [
        score
        for x, y in pairs
        for score in (
            mealign.align(x, y, model, "viterbi").score,
            mealign.align(x, y, model, "mea").score,
            mealign.log_likelihood(x, y, model),
        )
    ]


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.glob("models/*")))
@pytest.mark.long
def test_a_stored_model_gives_the_same_scores(name, tmp_path):
    model = mealign.load_model(HERE / "models" / name)
    found = scores(model)
    assert found == pytest.approx(SCORES[name], rel=1e-4)
    mealign.save_model(model, tmp_path / name)
    version = 2 if name in OF_VERSION_2 else 1
    assert f"\nversion: {version}\n" in (tmp_path / name).read_text()
    assert scores(mealign.load_model(tmp_path / name)) == found


@pytest.mark.parametrize("name", OF_VERSION_2)
def test_a_file_of_version_2_is_saved_as_it_was_stored(name, tmp_path):
    mealign.save_model(mealign.load_model(HERE / "models" / name), tmp_path / name)
    assert (tmp_path / name).read_text() == (HERE / "models" / name).read_text()


@pytest.mark.parametrize("release", COMMITS)
def test_a_stored_config_keeps_its_values(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stored = shutil.copy(HERE / f"configs/{release}.yaml", tmp_path / "config.yaml")
    loaded = load_config(tmp_path, {})
    for key, value in yaml.safe_load(stored.read_text()).items():
        if isinstance(value, dict):
            assert loaded[key].items() >= value.items()
        else:
            assert loaded[key] == value


@pytest.fixture(params=COMMITS)
def released_folder(request, home, tmp_path):
    """The files that a release's `mealign init` copied, from git's history."""
    commit = COMMITS[request.param]
    done = subprocess.run(["git", "-C", home, "archive", commit, *LAID_OUT], capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout's history does not have the commit {commit}")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=done.stdout, check=True)
    return tmp_path


@pytest.mark.workflow
def test_a_released_folder_asks_for_its_upgrade_and_then_runs(released_folder):
    folder = released_folder
    refusal = snakemake(folder, "demo", succeeds=False)
    assert refusal.splitlines() == [
        f"mealign: this folder holds the rules of an older version; run: mealign init --upgrade "
        f"{folder}"
    ]

    (folder / "workflow/scripts/score.py").write_text("# edited")
    (folder / "results").mkdir()
    (folder / "results/mine.tsv").write_text("kept")
    before = contents(folder)
    assert main(["init", "--upgrade", str(folder)]) == 0
    after = contents(folder)
    for name, content in before.items():
        stays = name.startswith(("config.yaml", "workflow/profiles", "resources", "results"))
        assert after.pop(name if stays else f"before-upgrade/{name}") == content
    assert after.keys() == {"Snakefile", "environment.yml"}

    gammas = "gammas={power: [], threshold: [0.5], probcons: [], log_odds: []}"
    small = ("--config", "datasets=[demo]", "models=[conditional]", gammas, "jackknife=false")
    snakemake(folder, *small)
    assert set(read_table(folder / "results/demo/summary.tsv")["decoder"]) == {"viterbi", "mea"}
    assert (folder / "results/demo/report.html").stat().st_size
