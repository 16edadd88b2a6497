"""Show a source's address without the parts that may be secret."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit, urlunsplit

MALFORMED = "<a malformed URL>"


def is_url(source: str) -> bool:
    return "://" in source


def shown(source: str) -> str:
    """A URL without its user info, query and fragment. A path stays as it is.

    >>> shown("https://me:secret@example.org:8443/seed.gz?signature=secret#secret")
    'https://example.org:8443/seed.gz'
    >>> shown("https://me:sec/ret@example.org/seed.gz")
    '<a malformed URL>'
    """
    if not is_url(source):
        return str(source)
    try:
        parts = urlsplit(source)
        _ = parts.port  # raises where a password's own '/', '?' or '#' has ended the host early
    except ValueError:
        return MALFORMED
    if not parts.netloc and parts.scheme != "file":
        return MALFORMED
    host = parts.netloc.rpartition("@")[2]
    return urlunsplit((parts.scheme, host, parts.path, "", ""))


def shown_config(value: Any) -> Any:
    """A copy in which every URL is `shown`. The commands of `own_aligners` are no addresses."""
    if isinstance(value, str):
        return shown(value)
    if isinstance(value, list):
        return [shown_config(item) for item in value]
    if not isinstance(value, Mapping):
        return value
    copy = {}
    for key, item in value.items():
        copy[shown_config(key)] = item if key == "own_aligners" else shown_config(item)
    return copy


class Concealed(str):
    """Text that reads as the `shown` address wherever it is printed or stored, as Snakemake does
    with a rule's params. Only `whole` gives the rest."""

    address: str


def concealed(source: str) -> str:
    if shown(source) == source:
        return source
    text = Concealed(shown(source))
    text.address = source
    return text


def whole(source: str) -> str:
    return source.address if isinstance(source, Concealed) else source


def without_password(source: str) -> str:
    """What tells one source from another. A query does, since it may choose the file."""
    address = whole(source)
    if not is_url(address):
        return address
    password = urlsplit(address).password
    return address.replace(f":{password}@", "@", 1) if password else address
