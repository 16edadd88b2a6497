import re
import tomllib

import pytest
import yaml
from mealign import MealignError
from mealign.workflow.config import load_config
from mealign.workflow.fingerprint import dependencies
from mealign.workflow.recipes import Recipes


@pytest.fixture
def load(home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(text="", encoding="utf-8", **overrides):
        (tmp_path / "config.yaml").write_bytes(text.encode(encoding))
        return load_config(home, overrides)

    return call


def test_config_yaml_holds_every_default(load, home):
    assert load() == yaml.safe_load((home / "config.yaml").read_text())


def test_the_default_grids_are_the_studys(load, data):
    published = [
        line.split("\t") for line in (data / "study-published.tsv").read_text().splitlines()[2:]
    ]
    ours = {(scheme, gamma) for scheme, gammas in load()["gammas"].items() for gamma in gammas}
    assert ours == {(row[1], float(row[2])) for row in published}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_on_windows(load, home, encoding):
    assert load((home / "config.yaml").read_text().replace("\n", "\r\n"), encoding) == load()


def test_forms_that_mean_the_same(load):
    text = "rfam_release: 15.0\njackknife: false\nshards: 3\n"
    text += "gammas: {power: 1e-2, probcons: [1], threshold: }"
    strings = {"power": "0.01", "probcons": ["1"], "threshold": []}
    config = load(text)
    assert config == load(gammas=strings, jackknife="false", shards="3", rfam_source="null")
    assert (config["gammas"]["power"], config["gammas"]["threshold"]) == ([0.01], [])
    assert config["rfam_release"] == "15.0"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gamas: 1", "gamas: unknown key (value 1). Did you mean 'gammas'? Allowed: datasets,"),
        ("gammas: {pow: [1]}", "gammas.pow: unknown key (value [1]). Did you mean 'power'?"),
        (
            "gammas: {threshold: [1.5]}",
            "gammas.threshold: gamma 1.5 is not allowed: threshold needs 0 < γ ≤ 1",
        ),
        ("gammas: {power: [high]}", "gammas.power: 'high' is not allowed; expected a number"),
        ("gammas: {power: [.nan]}", "gammas.power: 'nan' is not allowed"),
        ("gammas: {power: [1, 1.0]}", "gammas.power: 1.0 is listed twice"),
        (
            "gammas: {power: [], threshold: [], probcons: [], log_odds: []}",
            "gammas: every list is empty",
        ),
        (
            "sample: {pairs: 2.5}",
            "sample.pairs: 2.5 is not allowed; expected a whole number or null (≥ 2)",
        ),
        ("sample: {min_identity: 0.9, max_identity: 0.5}", "sample.min_identity: 0.9 is above"),
        (
            "rfam_release: 14.10",
            'rfam_release: 14.1 without quotes may have been 14.10; write "14.1"',
        ),
        (
            "rfam_source: nowhere.gz",
            "rfam_source: 'nowhere.gz' is neither a URL nor an existing file",
        ),
        ("rfam_release: CURRENT", "rfam_release: CURRENT names another release each year"),
        ("seed: 1\nshards: 0", "shards: 0 is not allowed; expected a whole number (≥ 1) (line 2)"),
        ("datasets: [rfm]", "datasets: 'rfm' is not one of rfam,"),
        (
            "own_datasets: {a b: {source: rfam}}",
            "own_datasets: 'a b' is not allowed; expected a name of",
        ),
        ("own_datasets: {mine: {}}", "own_datasets.mine: 'source' is missing"),
        ("own_datasets: {a: {source: study, sample: {pairs: 9}}}", "own_datasets.a.sample: the"),
        ("models: [joint]", "models: ['joint'] must include conditional"),
        ("models: [conditional, best]", "models: 'best' is not a model file, nor one of"),
        (
            "{aligners: [x], own_aligners: {x: 'no-such-aligner {input}'}}",
            "aligners: x needs the program",
        ),
    ],
)
def test_a_fault_names_the_key_the_value_and_what_is_allowed(load, text, message):
    with pytest.raises(MealignError, match="^" + re.escape(f"config.yaml: {message}")):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rfam_sorce: URL", "unknown key (value 'http://127.0.0.1/a')"),
        ("rfam_source: ['URL']", "['http://127.0.0.1/a'] is not allowed"),
        ("own_datasets: {a: {source: 'URL'}}", "'http://127.0.0.1/a' is not rfam, study"),
        ("families: {source: 'URL'}", "'http://127.0.0.1/a' is not rfam, or"),
        ("align: URL", "'http://127.0.0.1/a' is not an existing file"),
        ("crw_source: http://me:hush/hush@127.0.0.1/a", "the URL is malformed"),
        ("crw_source: http://me:hush@[127.0.0.1/a", "the URL is malformed"),
        ("crw_source: 127.0.0.1/a?sig=hush", "the value is neither a URL nor"),
    ],
)
def test_a_fault_quotes_no_secret(load, text, message):
    with pytest.raises(MealignError, match=re.escape(message)) as caught:
        load(text.replace("URL", "http://me:hush@127.0.0.1/a?sig=hush#hush"))
    assert "hush" not in str(caught.value)


def test_a_new_path_or_query_is_another_download_and_a_new_password_is_not(load, home):
    def place(address):
        return Recipes(load(rfam_source=address), home).fetched("rfam")

    first = place("http://me:one@127.0.0.1/a?id=1")
    assert first == place("http://me:two@127.0.0.1/a?id=1")
    assert first != place("http://me:one@127.0.0.1/b?id=1")
    assert first != place("http://me:one@127.0.0.1/a?id=2")


def test_the_ready_configs_load(home, monkeypatch):
    monkeypatch.chdir(home)
    for path in (home / "resources/configs").iterdir():
        overrides = yaml.safe_load(path.read_text()) | {"aligners": []}
        assert load_config(home, overrides)["datasets"] == overrides["datasets"]


def test_a_scripts_code_is_what_it_imports(home):
    sample, score = (
        {p.name for p in dependencies(home / f"workflow/scripts/{s}.py")}
        for s in ("sample", "score")
    )
    assert {"pair_lanes.py", "accuracy.py", "study.yaml"} <= score - sample
    assert {"sampling.py", "sequences.py"} <= sample
    assert "theme.py" not in sample | score


def test_environment_yml_follows_pyproject(home):
    settings = tomllib.loads((home / "pyproject.toml").read_text())
    project, conda = settings["project"], yaml.safe_load((home / "environment.yml").read_text())
    wanted = project["dependencies"] + project["optional-dependencies"]["workflow"]
    assert sorted(conda["dependencies"]) == sorted(
        [f"python{project['requires-python']}", "pip", *wanted]
    )
