"""Snakemake itself, in folders that `mealign init` lays out."""

import gzip
import os
import re
import shutil
import signal
import subprocess
import time

import pandas as pd
import pytest
import yaml
from browser import page_in_chromium
from mealign.io.tables import read_table
from mealign.report.catalogue import figures_for
from server import serving
from workflow.running import SMALL, SNAKEMAKE, contents, planned, project, snakemake

pytestmark = pytest.mark.workflow


def tables(folder, name="demo"):
    found = folder / "results" / name
    paths = (*found.glob("*.tsv*"), *found.glob("models/*"), *found.glob("alignments/*"))
    return {path.name: path.read_bytes() for path in paths if path.name != "methods.tsv"}


def holding(secret, folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return [path for path in files if secret in bytes(path) + path.read_bytes()]


def installed_copy(home, folder):
    """Another mealign, for the PYTHONPATH that this gives. Its files keep their dates."""
    (folder / "resources").mkdir()
    shutil.copy(home / "resources/datasets.yaml", folder / "resources")
    for name in ("lib", "workflow"):
        shutil.copytree(home / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(home / name, folder)
    return str(folder / "lib")


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = project(tmp_path_factory.mktemp("a folder é"), **SMALL)
    snakemake(folder)
    return folder


def test_the_demo(tmp_path):
    unused = ("--config", "study_source=http://me:hushed@127.0.0.1/study.tgz?sig=hushed")
    output = snakemake(project(tmp_path), "demo", *unused)
    for name, optional in (("demo", []), ("synthetic", ["recovery"])):
        page = (tmp_path / f"results/{name}/report.html").read_text()
        text, figures = re.sub(r'"data:[^"]*"', "", page), figures_for("jackknife", *optional)
        assert len(list(tmp_path.glob(f"results/{name}/figures/*"))) == 3 * len(figures)
        assert page.count("data:image/png") == len(figures)
        assert not re.search(r'(src|href)="[^#]|\bnan\b', text)
        assert ("a demonstration, not evidence" in page) == (name == "demo")
        assert page.count("Warning: ") == (name == "demo")
    index = (tmp_path / "results/index.html").read_text()
    links = re.findall(r'href="(.*?)/report.html"', index)
    assert (sorted(links), index.count("Viterbi: the difference")) == (
        ["demo", "demo/families", "synthetic"],
        3,
    )
    assert "cmalign on them" not in (tmp_path / "results/demo/families/report.html").read_text()
    cells = read_table(tmp_path / "results/synthetic/recovery.tsv")
    gains = cells.groupby("divergence")["delta_f1"].mean()
    assert gains.iloc[-1] > 4 * gains.iloc[0] > 0
    assert (cells["fitted_divergence"] - cells["divergence"]).abs().max() < 0.03
    true = read_table(tmp_path / "results/synthetic/calibration.tsv").query(
        "model == 'true' and n > 2000"
    )
    assert (true["stated"] - true["observed"]).abs().max() < 0.05
    families = read_table(tmp_path / "results/demo/families/summary.tsv").query("subset == 'all'")
    assert (families.query("decoder == 'mea'")["over_viterbi"] > 0).all()
    assert (tmp_path / "results/demo/families/report.html").read_text().count("data:image/") == 6
    output += snakemake(tmp_path, "demo", "--report", "snakemake.html", *unused)
    assert "Gain by identity" in (tmp_path / "snakemake.html").read_text()
    assert "study_source: http://127.0.0.1/study.tgz\n" in page
    assert "hushed" not in output
    assert not holding(b":hushed", tmp_path) + holding(b"sig=hushed", tmp_path)


def test_the_summary_follows_from_the_scores(small):
    pairs, scores, summary, chosen = (
        pd.read_csv(small / f"results/demo/{name}", sep="\t")
        for name in ("pairs.tsv", "scores.tsv.gz", "summary.tsv", "chosen.tsv")
    )
    assert pairs.groupby("group")["split"].nunique().max() == 1
    assert len(scores) == 4 * len(pairs)
    f1 = scores.merge(pairs).fillna({"gamma": 0}).groupby(["split", "gamma"])["f1"].mean()
    for row in summary.fillna({"gamma": 0}).itertuples():
        assert row.f1 == pytest.approx(f1[row.split, row.gamma], abs=1e-6)
        assert row.delta_f1 == pytest.approx(row.f1 - f1[row.split, 0], abs=2e-6)
        assert row.delta_f1_low <= row.delta_f1 <= row.delta_f1_high
    assert chosen["gamma"].tolist() == [f1["train"].drop(0).idxmax()]


@pytest.mark.parametrize("has_scripts", [True, False])
def test_the_report_in_a_browser(small, has_scripts):
    pairs = read_table(small / "results/demo/pairs.tsv")
    with page_in_chromium(java_script_enabled=has_scripts) as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto((small / "results/demo/report.html").as_uri())
        assert len([url for url in asked if not url.startswith("data:")]) == 1
        assert page.locator("section:has(h2 + .answer)").count() == 6
        assert page.locator("pre.alignment").count() == 3
        finder = page.locator(".finder").last
        rows = finder.locator("tbody tr")
        assert rows.count() == pairs["family"].nunique()
        assert finder.locator("input").is_visible() == has_scripts
        if has_scripts:
            finder.locator("input").fill("u2")
            mean = read_table(small / "results/demo/scores.tsv.gz").merge(pairs)
            mean = mean.query("title == 'U2' and decoder == 'viterbi'")["f1"].mean()
            assert rows.count() == 1
            assert f"{mean:.3f}" in rows.inner_text()
            finder.locator("input").fill("rf0")
            for _ in range(2):
                finder.locator("th", has_text="Identity").click()
            shown = [float(text) for text in re.findall(r"([\d.]+)%", finder.inner_text())]
            assert shown == sorted(shown, reverse=True) != sorted(shown)


def test_as_a_module_of_a_host_with_its_own_config(small, tmp_path):
    project(tmp_path / "mealign", **SMALL | {"seed": 2})
    host = {"samples": ["a"], "mealign": {"seed": 1}}
    (tmp_path / "config.yaml").write_text(yaml.safe_dump(host))
    (tmp_path / "Snakefile").write_text(
        'configfile: "config.yaml"\n'
        'module mealign:\n    snakefile: "mealign/Snakefile"\n'
        '    config: config["mealign"]\n'
        "use rule * from mealign as mealign_*\n"
    )
    snakemake(tmp_path, "mealign_all")
    assert tables(tmp_path) == tables(small)


def test_each_job_asks_for_what_it_needs_at_the_large_size(data, tmp_path):
    """No job is in a group, so each is one submission. `make test-cluster` watches sbatch."""
    large = yaml.safe_load((project(tmp_path) / "resources/configs/large.yaml").read_text())
    large |= {"rfam_source": str(data / "Rfam-15.0.seed.gz"), "aligners": [], "shards": 8}
    (tmp_path / "config.yaml").write_text(
        yaml.safe_dump(large | {"models": ["conditional", "rna"]})
    )
    snakemake(tmp_path, "results/large/pairs.tsv")
    for shards in (2, 8):
        plan = snakemake(tmp_path, "-n", "--executor=slurm", "-j9", "--config", f"shards={shards}")
        assert (plan.count("\nrule score:"), "group job" in plan.lower()) == (5 * shards, False)
    output = snakemake(tmp_path, "results/large/work/scores/power.1-of-8.tsv")
    asked = re.search(r"rule score:.*?(resources:.*?)\n", output, re.DOTALL)[1]
    minutes, megabytes = (
        int(re.search(rf"\b{key}=(\d+)", asked)[1]) for key in ("runtime", "mem_mb")
    )
    log = (tmp_path / "logs/large/score/power.1-of-8.log").read_text()
    seconds, peak = map(float, re.search(r"([\d.]+) s, (\d+) MB$", log).groups())
    assert seconds < 60 * minutes
    assert peak < megabytes


def test_the_same_tables_on_one_core_in_three_shards_and_after_a_kill(small, tmp_path):
    project(tmp_path, **SMALL, shards=3)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [*SNAKEMAKE, "--cores", "2"], cwd=tmp_path, start_new_session=True, **quiet
    ) as run:
        while len(list(tmp_path.glob("results/demo/work/scores/*.tsv"))) < 2:
            assert run.poll() is None
            time.sleep(0.05)
        os.killpg(run.pid, signal.SIGKILL)
    assert not (tmp_path / "results/demo/summary.tsv").exists()
    snakemake(tmp_path, "--unlock")
    snakemake(tmp_path, "--rerun-incomplete", cores=1)
    assert tables(tmp_path) == tables(small)


def test_editing_a_grid_reruns_that_scheme_and_what_follows(small):
    assert planned(small) == []
    rules = planned(small, "--config", "gammas={threshold: [0.25]}")
    assert rules == [
        "aggregate",
        "default",
        "diagnose",
        "figures_demo",
        "jackknife",
        "keep",
        "page",
        "score",
    ]


def test_editing_the_library_reruns_what_depends_on_it(small, home, tmp_path):
    library = installed_copy(home, tmp_path)

    def after_editing(module, *arguments):
        with (tmp_path / "lib/mealign" / module).open("a") as file:
            file.write("# edited\n")
        return planned(small, *arguments, PYTHONPATH=library)

    assert after_editing("report/theme.py") == ["default", "figures_demo", "page"]
    assert "score" in after_editing("msa/mea.py", "--config", "gammas={threshold: [0.25]}")
    rules = after_editing("benchmark/methods/decoding_jobs.py")
    assert (rules.count("score"), "sample" in rules) == (3, False)


def test_a_new_installation_skips_no_job_and_downloads_nothing_again(home, tmp_path):
    """Its scripts are newer than every result."""
    seed = b"".join(path.read_bytes() for path in sorted((home / "resources/families").iterdir()))
    folder = tmp_path / "folder"
    library = installed_copy(home, tmp_path)
    with serving(gzip.compress(seed), "ok") as (url, requests):
        reads = str(home / "resources/examples/trnas.fa")
        project(folder, rfam_source=f"{url}/seed.gz", sample={"pairs": 20}, align=reads)
        targets = ("results/rfam/pairs.tsv", "results/align/work/core.pickle")
        snakemake(folder, *targets, no_proxy="127.0.0.1")
        for script in tmp_path.glob("workflow/scripts/*.py"):
            script.touch()
        rules = planned(folder, *targets, PYTHONPATH=library)
        assert rules == ["align_core", "download_rfam", "sample"]
        snakemake(folder, targets[0], no_proxy="127.0.0.1", PYTHONPATH=library)
        assert len(requests) == 1
        saved = contents(folder / "resources/downloads")
        other = ("--config", f"rfam_sha256={'a' * 64}")
        output = snakemake(folder, targets[0], *other, succeeds=False, no_proxy="127.0.0.1")
    assert "wrong checksum" in output
    assert contents(folder / "resources/downloads") == saved


def test_a_bad_config_stops_before_any_job(tmp_path):
    output = snakemake(
        project(tmp_path), "demo", "--config", "gammas={log_odds: [1]}", succeeds=False
    )
    assert "gammas.log_odds: gamma 1.0 is not allowed: log_odds needs 0 < γ < 1" in output
    assert not (tmp_path / "results").exists()


def test_a_download_that_fails_and_then_works(home, tmp_path):
    seed = b"".join(path.read_bytes() for path in sorted((home / "resources/families").iterdir()))
    project(tmp_path, sample={"pairs": 20})
    with serving(gzip.compress(seed), 404, "ok", login="me:hush/1") as (url, requests):
        address = url.replace("//", "//me:hush%2F1@") + "/seed.gz?sig=hush2#hush3"
        arguments = ("results/rfam/pairs.tsv", "--config", f"rfam_source={address}")
        output = snakemake(tmp_path, *arguments, succeeds=False, no_proxy="127.0.0.1")
        assert re.search("answered 404.*rfam_source.*demo", output)
        assert not list(tmp_path.glob("resources/downloads/*"))
        assert not holding(b"hush", tmp_path)
        output += snakemake(tmp_path, *arguments, no_proxy="127.0.0.1")
    assert len(read_table(tmp_path / "results/rfam/pairs.tsv")) == 20
    assert requests == ["/seed.gz?sig=hush2"] * 2
    about = yaml.safe_load((tmp_path / "results/rfam/dataset.yaml").read_text())
    assert about["origin"]["source"] == f"{url}/seed.gz"
    assert "hush" not in output
    assert not holding(b"hush", tmp_path)


def test_the_study_is_reproduced(data, tmp_path):
    snakemake(project(tmp_path), "study", "--config", f"study_source={data / 'study-pairs.tar.gz'}")
    ours = read_table(tmp_path / "results/study/summary.tsv").query("model == 'conditional'")
    both = ours.merge(read_table(data / "study-published.tsv"), on=["decoder", "scheme", "gamma"])
    assert (len(both), set(both["n"]), set(both["split"])) == (41, {547}, {"test"})
    for metric in ("precision", "recall", "f1", "column_identity"):
        error = (both[f"{metric}_x"] - both[f"{metric}_y"]).abs()
        assert (
            error < both["decoder"].map({"mea": 5e-4, "viterbi": 1e-3})
        ).all()  # Viterbi has ties
    assert "This run has 41 of the study" in (tmp_path / "results/study/report.html").read_text()


def test_the_rfam_run(data, tmp_path):
    snakemake(project(tmp_path), "rfam", "--config", f"rfam_source={data / 'Rfam-15.0.seed.gz'}")
    assert len(read_table(tmp_path / "results/rfam/pairs.tsv")) == 547
    page = (tmp_path / "results/rfam/report.html").read_text()
    assert "15.0, by checksum" in page
    assert "was trained on" not in page
    contest = read_table(tmp_path / "results/rfam/contest.tsv")
    assert set(contest.query("contest == 'best without structure'")["mea_model"]) == {"rna"}


def test_the_coding_run(data, tmp_path):
    sources = {"rfam_source": "Rfam-15.0.seed.gz", "coding_source": "hiv-env.afa.gz"}
    config = {key: str(data / name) for key, name in sources.items()}
    snakemake(project(tmp_path, **SMALL | config), "coding")
    summary = read_table(tmp_path / "results/coding/summary.tsv").query("split == 'test'")
    breaks = summary.query("decoder == 'viterbi'").set_index("model")["frame_breaks"]
    assert breaks["coding"] < breaks["conditional"] / 2
    assert "Frame-breaking gaps</" in (tmp_path / "results/coding/report.html").read_text()
