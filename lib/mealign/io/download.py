"""Fetch a file, and keep it only if it is whole."""

import base64
import email.utils
import gzip
import hashlib
import http.client
import re
import shutil
import sys
import time
import urllib.error
import urllib.request
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote_to_bytes, urlsplit

from tqdm import tqdm

from mealign.errors import MealignError
from mealign.io.addresses import MALFORMED, is_url, shown, whole
from mealign.io.output import replacing
from mealign.version import __version__

_NOT_VALID = (
    "the address is not valid; percent-encode spaces, letters outside ASCII, and any '/', '?' or "
    "'#' in a password"
)


@dataclass(frozen=True)
class Patience:
    attempts: int = 4
    timeout: float = 60.0  # seconds of silence
    pause: float = 2.0  # seconds before the second attempt; it doubles
    longest_wait: float = 120.0  # seconds; the cap on a server's Retry-After


@dataclass(frozen=True)
class Digests:
    """SHA-256 of a file, and of what it unpacks to."""

    archive: str
    content: str


class FetchError(MealignError):
    """The source did not give a whole file."""

    def __init__(self, cause: str, may_pass: bool, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.may_pass = may_pass
        self.retry_after = retry_after


def fetch(
    source: str, target: Path, patience: Patience, accept: Callable[[Path, Digests], None]
) -> Digests:
    """Copy a URL or a local file to `target`, unless `accept` raises."""
    source = whole(source)
    attempt = 1
    with replacing(target) as partial:
        while True:
            try:
                (_download if is_url(source) else _copy)(source, partial, patience)
                digests = _digests(partial)
                break
            except FetchError as error:
                if not (error.may_pass and is_url(source)) or attempt >= patience.attempts:
                    tries = f" ({attempt} attempts)" if attempt > 1 else ""
                    message = f"could not get {shown(source)}: {error}{tries}"
                    raise FetchError(message, False) from None
                asked = min(error.retry_after, patience.longest_wait)
                wait = max(patience.pause * 2 ** (attempt - 1), asked)
                print(f"attempt {attempt} failed, again in {wait:.0f} s: {error}", file=sys.stderr)
                time.sleep(wait)
                attempt += 1
        accept(partial, digests)
    return digests


def _copy(source: str, target: Path, patience: Patience) -> None:
    try:
        shutil.copyfile(source, target)
    except OSError as error:
        raise FetchError(error.strerror or str(error), False) from None


def _request(url: str) -> urllib.request.Request:
    """urllib logs in to FTP by itself, but over HTTP takes user info for a part of the host."""
    headers = {"User-Agent": f"mealign/{__version__}"}
    parts = urlsplit(url)
    user_info, _, host = parts.netloc.rpartition("@")
    if not user_info or parts.scheme not in ("http", "https"):
        return urllib.request.Request(url, headers=headers)
    request = urllib.request.Request(parts._replace(netloc=host).geturl(), headers=headers)
    login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}")
    request.add_unredirected_header("Authorization", f"Basic {base64.b64encode(login).decode()}")
    return request


def _download(url: str, target: Path, patience: Patience) -> None:
    """The words of urllib and of the server may quote the address, so few are passed on."""
    if shown(url) == MALFORMED:
        raise FetchError(_NOT_VALID, False)
    try:
        with urllib.request.urlopen(_request(url), timeout=patience.timeout) as reply:
            length = reply.headers.get("Content-Length", "")
            expected = int(length) if length.isdigit() else None
            bar = tqdm(
                desc=shown(url).rsplit("/", 1)[-1],
                total=expected,
                unit="B",
                unit_scale=True,
                file=sys.__stderr__,
                mininterval=0.5,
            )
            with bar, target.open("wb") as file:
                while piece := reply.read(2**16):
                    bar.update(file.write(piece))
                received = file.tell()
    except urllib.error.HTTPError as error:
        error.close()
        may_pass = error.code >= 500 or error.code in (408, 429)
        phrase = http.client.responses.get(error.code, "")
        cause = f"the server answered {error.code} {phrase}".rstrip()
        raise FetchError(cause, may_pass, _seconds(error.headers.get("Retry-After", ""))) from None
    except http.client.IncompleteRead:
        raise FetchError("the transfer was cut short", True) from None
    except (ValueError, http.client.InvalidURL):
        raise FetchError(_NOT_VALID, False) from None
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        if isinstance(reason, TimeoutError):
            reason = f"timed out after {patience.timeout:g} s of silence"
        without_query = re.sub(r"[?][^\s']+", "", str(reason))
        raise FetchError(without_query, True) from None
    if expected is not None and received < expected:
        raise FetchError(f"the transfer was cut short at {received} of {expected} bytes", True)


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds or a date. Anything else asks for no wait."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    date = email.utils.parsedate_tz(retry_after)
    try:
        return email.utils.mktime_tz(date) - time.time() if date else 0.0
    except (OverflowError, ValueError):
        return 0.0


def _digests(path: Path) -> Digests:
    with path.open("rb") as file:
        archive = hashlib.file_digest(file, "sha256").hexdigest()
        file.seek(0)
        if file.read(2) != b"\x1f\x8b":
            return Digests(archive, archive)
    try:
        with gzip.open(path) as content:
            return Digests(archive, hashlib.file_digest(content, "sha256").hexdigest())
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise FetchError(f"its gzip data is cut short or damaged ({error})", True) from None
