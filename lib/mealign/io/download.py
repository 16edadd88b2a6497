"""Fetch a file, and keep it only if it is whole.

urllib carries it, since it also speaks FTP, heeds the proxy variables and logs no address. tenacity
repeats a whole attempt, so that a transfer which breaks off is tried again too.
"""

import hashlib
import http.client
import re
import shutil
import sys
import urllib.error
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote_to_bytes, urlsplit

import tenacity
import urllib3
from tqdm import tqdm

from mealign.errors import MealignError
from mealign.io.addresses import MALFORMED, is_url, shown, whole
from mealign.io.output import replacing
from mealign.io.text import unpacked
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

    def __init__(self, cause: str, is_transient: bool, retry_after: float = 0.0) -> None:
        super().__init__(cause)
        self.is_transient = is_transient  # whether another attempt may succeed
        self.retry_after = retry_after  # seconds that the server asks to wait


def fetch(
    source: str, target: Path, patience: Patience, accept: Callable[[Path, Digests], None]
) -> Digests:
    """Copy a URL or a local file to `target`, unless `accept` raises."""
    source = whole(source)
    transfer = _download if is_url(source) else _copy
    attempts = _attempts(patience if is_url(source) else Patience(attempts=1))
    with replacing(target) as partial:
        try:
            for attempt in attempts:
                with attempt:
                    transfer(source, partial, patience)
                    digests = _digests(partial)
        except FetchError as error:
            count = attempts.statistics["attempt_number"]
            tries = f" ({count} attempts)" if count > 1 else ""
            cause = f"could not get {shown(source)}: {error}{tries}"
            raise FetchError(cause, is_transient=False) from None
        accept(partial, digests)
    return digests


def _attempts(patience: Patience) -> tenacity.Retrying:
    doubling = tenacity.wait_exponential(patience.pause)

    def is_transient(error: BaseException) -> bool:
        return isinstance(error, FetchError) and error.is_transient

    def wait(state: Any) -> float:
        asked = min(state.outcome.exception().retry_after, patience.longest_wait)
        return max(doubling(state), asked)

    def tell(state: Any) -> None:
        failed = f"attempt {state.attempt_number} failed, again in {state.upcoming_sleep:.0f} s"
        print(f"{failed}: {state.outcome.exception()}", file=sys.stderr)

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception(is_transient),
        stop=tenacity.stop_after_attempt(patience.attempts),
        wait=wait,
        before_sleep=tell,
        reraise=True,
    )


def _copy(source: str, target: Path, patience: Patience) -> None:
    try:
        shutil.copyfile(source, target)
    except OSError as error:
        raise FetchError(error.strerror or str(error), is_transient=False) from None


def _request(url: str) -> urllib.request.Request:
    """urllib logs in to FTP by itself, but over HTTP takes user info for a part of the host."""
    headers = {"User-Agent": f"mealign/{__version__}"}
    parts = urlsplit(url)
    user_info, _, host = parts.netloc.rpartition("@")
    if not user_info or parts.scheme not in ("http", "https"):
        return urllib.request.Request(url, headers=headers)
    request = urllib.request.Request(parts._replace(netloc=host).geturl(), headers=headers)
    login = unquote_to_bytes(f"{parts.username}:{parts.password or ''}").decode("latin-1")
    basic = urllib3.make_headers(basic_auth=login)["authorization"]
    request.add_unredirected_header("Authorization", basic)
    return request


def _download(url: str, target: Path, patience: Patience) -> None:
    """The words of urllib and of the server may quote the address, so few are passed on."""
    if shown(url) == MALFORMED:
        raise FetchError(_NOT_VALID, is_transient=False)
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
        is_transient = error.code >= 500 or error.code in (408, 429)
        phrase = http.client.responses.get(error.code, "")
        cause = f"the server answered {error.code} {phrase}".rstrip()
        retry_after = _seconds(error.headers.get("Retry-After", ""))
        raise FetchError(cause, is_transient, retry_after) from None
    except http.client.IncompleteRead:
        raise FetchError("the transfer was cut short", is_transient=True) from None
    except (ValueError, http.client.InvalidURL):
        raise FetchError(_NOT_VALID, is_transient=False) from None
    except (OSError, http.client.HTTPException) as error:
        reason = getattr(error, "reason", error)
        if isinstance(reason, TimeoutError):
            reason = f"timed out after {patience.timeout:g} s of silence"
        without_query = re.sub(r"[?][^\s']+", "", str(reason))
        raise FetchError(without_query, is_transient=True) from None

    if expected is not None and received < expected:
        cause = f"the transfer was cut short at {received} of {expected} bytes"
        raise FetchError(cause, is_transient=True)


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds or a date. Anything else asks for no wait."""
    try:
        return urllib3.Retry().parse_retry_after(retry_after)
    except (urllib3.exceptions.InvalidHeader, OverflowError, ValueError):
        return 0.0


def _digests(path: Path) -> Digests:
    with path.open("rb") as file:
        archive = hashlib.file_digest(file, "sha256").hexdigest()
    try:
        with unpacked(path) as content:
            return Digests(archive, hashlib.file_digest(content, "sha256").hexdigest())
    except Exception as error:  # each decompressor has a class of its own
        cause = f"its compressed data is cut short or damaged ({error})"
        raise FetchError(cause, is_transient=True) from None
