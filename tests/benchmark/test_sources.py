import gzip
import hashlib
import logging
import lzma
import time
from contextlib import contextmanager
from email.utils import formatdate

import pytest
import yaml
from mealign import MealignError
from mealign.benchmark.data import sources
from mealign.benchmark.data.preparation import origin_of
from mealign.io import download
from mealign.io.download import Patience
from server import serving

CONTENT = b"# STOCKHOLM 1.0\na ACGU\nb AC-U\n//\n" * 20
BODY = gzip.compress(CONTENT)
QUICK = Patience(attempts=3, timeout=0.3, pause=0)


def sha(data):
    return hashlib.sha256(data).hexdigest()


@pytest.fixture
def rfam_at(monkeypatch, tmp_path):
    """Put a loopback server in Rfam's place."""

    @contextmanager
    def serve(*script, body=BODY, known=None):
        with serving(body, *script) as (url, requests):
            monkeypatch.setenv("no_proxy", "127.0.0.1")
            monkeypatch.setattr(sources, "RFAM_URL", url + "/{release}/Rfam.seed.gz")
            monkeypatch.setitem(sources.KNOWN_RELEASES, "15.0", {known or sha(BODY)})

            def fetch(release="15.0", **options):
                sources.fetch_rfam(
                    tmp_path / "seed", tmp_path / "record", QUICK, release, **options
                )
                return yaml.safe_load((tmp_path / "record").read_text())

            yield fetch, requests

    return serve


@pytest.mark.parametrize("script", [["ok"], [503, "ok"], ["short", "stall", "ok"]], ids=str)
def test_success_if_need_be_after_retries(rfam_at, script, tmp_path, capfd):
    with rfam_at(*script) as (fetch, requests):
        record = fetch()
    assert requests == ["/15.0/Rfam.seed.gz"] * len(script)
    assert (tmp_path / "seed").read_bytes() == BODY
    assert (record["sha256"], record["content_sha256"]) == (sha(BODY), sha(CONTENT))
    assert "100%" in capfd.readouterr().err


@pytest.mark.parametrize(
    ("step", "cause", "attempts"),
    [
        (404, "the server answered 404", 1),
        (503, "the server answered 503", 3),
        ("short", "cut short at", 3),
        ("unsized short", "compressed data is cut short", 3),
        ("stall", "timed out after 0.3 s", 3),
    ],
)
def test_a_failure_says_why_and_how_to_go_on(rfam_at, step, cause, attempts, tmp_path):
    with (
        rfam_at(step) as (fetch, requests),
        pytest.raises(MealignError, match=f"{cause}.*rfam_source.*demo"),
    ):
        fetch()
    assert len(requests) == attempts
    assert not list(tmp_path.iterdir())


def test_a_wrong_checksum_stops_and_says_how_to_accept_the_file(rfam_at, tmp_path):
    with rfam_at("ok", known="0" * 64) as (fetch, _):
        with pytest.raises(MealignError, match=f"wrong checksum.*rfam_sha256={sha(BODY)}"):
            fetch()
        assert not list(tmp_path.iterdir())
        assert fetch(sha256=sha(BODY).upper())["release"] == "15.0, unverified"
        assert fetch("14.10")["sha256"] == sha(BODY)


@pytest.mark.parametrize("body", [CONTENT, BODY, lzma.compress(CONTENT)], ids=["plain", "gz", "xz"])
def test_a_known_release_passes_on_its_contents_digest(rfam_at, body):
    with rfam_at("ok", body=body, known=sha(CONTENT)) as (fetch, _):
        assert fetch()["release"] == "15.0, by checksum"


def test_a_web_page_is_not_taken_for_the_file(rfam_at, tmp_path):
    with (
        rfam_at("ok", body=b"<html>Log in</html>") as (fetch, _),
        pytest.raises(MealignError, match="Stockholm"),
    ):
        fetch("14.0")
    with (
        serving(b"<html>", "ok") as (url, _),
        pytest.raises(MealignError, match=r"not a tar.*study_source"),
    ):
        sources.fetch_study(tmp_path / "study", tmp_path / "record", QUICK, url)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "step", "query", "cause"),
    [
        ("rfam", 503, "hush", "answered 503 Service Unavailable"),
        ("rfam", "short", "hush", "cut short"),
        ("rfam", "ok", "hush", "Stockholm"),
        ("rfam", "ok", "hush hush", "the address is not valid"),
        ("pinned", "ok", "hush", "wrong checksum"),
        ("crw", "ok", "hush", "wrong checksum"),
        ("study", "ok", "hush", "not a tar"),
    ],
)
def test_a_failure_quotes_no_secret(name, step, query, cause, tmp_path, monkeypatch, capfd, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    common = (tmp_path / "data", tmp_path / "record", QUICK)
    fetch = {
        "rfam": lambda address: sources.fetch_rfam(*common, "15.0", address),
        "pinned": lambda address: sources.fetch_rfam(*common, "15.0", address, "0" * 64),
        "crw": lambda address: sources.fetch_reference("crw", *common, address),
        "study": lambda address: sources.fetch_study(*common, address),
    }[name]
    with (
        serving(b"<html>", step, login="me:hush") as (url, _),
        pytest.raises(MealignError, match=cause) as caught,
    ):
        fetch(url.replace("//", "//me:hush@") + f"/a?sig={query}#hush")
    assert f"{url}/a" in str(caught.value)
    assert "hush" not in str(caught.value) + capfd.readouterr().err + caplog.text


def test_a_missing_file_url_is_named_without_its_query(tmp_path):
    with pytest.raises(MealignError, match="No such file") as caught:
        download.fetch(f"{tmp_path.as_uri()}/a?sig=hush", tmp_path / "data", QUICK, print)
    assert "hush" not in str(caught.value)


def test_a_stored_record_passes_on_no_secret(tmp_path):
    (tmp_path / "record").write_text("source: http://127.0.0.1/a?sig=hush")
    assert origin_of("rfam", "a", str(tmp_path / "record")) == {"source": "http://127.0.0.1/a"}


def test_retry_after_is_honoured_up_to_a_cap(rfam_at, monkeypatch):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setattr(time, "time", lambda: 10**9)
    for asked in ("7", formatdate(10**9 + 9, usegmt=True), "86400", "soon"):
        with rfam_at((429, asked), "ok") as (fetch, _):
            fetch()
    assert waits == [7, 9, QUICK.longest_wait, 0]


def test_the_pause_doubles_and_each_is_told(tmp_path, monkeypatch, capfd):
    waits = []
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(time, "sleep", waits.append)
    with serving(BODY, 503) as (url, _), pytest.raises(MealignError, match=r"\(4 attempts\)"):
        download.fetch(url, tmp_path / "data", Patience(), print)
    assert waits == [2, 4, 8]
    assert "attempt 3 failed, again in 8 s: the server answered 503" in capfd.readouterr().err


def test_a_password_is_sent_byte_for_byte(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(BODY, "ok", login="me:€:é") as (url, _):
        address = url.replace("//", "//me:%E2%82%AC%3A%C3%A9@")
        assert download.fetch(address, tmp_path / "data", QUICK, print).archive == sha(BODY)
