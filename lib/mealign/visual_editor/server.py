"""Serve the editor on loopback, to its own page alone."""

import json
import re
import secrets
import sys
import traceback
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from mealign.errors import MealignError
from mealign.model.fields import Field
from mealign.visual_editor.workbench import Workbench

LARGEST_REQUEST = 2**20  # bytes
_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("store.js", "shapes.js", "canvas.js", "forms.js", "editing.js", "trial.js", "main.js")

# On any port, since a tunnel may have another at its near end.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?")


class EditorServer(ThreadingHTTPServer):
    def __init__(self, workbench: Workbench, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise MealignError(f"cannot listen on port {port}: {error.strerror}") from None
        self.workbench = workbench
        self.token = secrets.token_urlsafe(24)

    @property
    def address(self) -> str:
        return f"http://127.0.0.1:{self.server_port}/?token={self.token}"

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a tab that closed is no fault
            traceback.print_exc()


class _Handler(BaseHTTPRequestHandler):
    server: EditorServer
    timeout = 30  # seconds for a request to arrive

    def do_GET(self) -> None:
        url = urlsplit(self.path)
        token = parse_qs(url.query).get("token", [""])[0]
        if not self._is_ours(token):
            return
        if url.path != "/":
            return self._refuse(HTTPStatus.NOT_FOUND, "there is only one page")

        nonce = secrets.token_urlsafe(16)
        policy = (
            f"default-src 'none'; script-src 'nonce-{nonce}'; style-src 'nonce-{nonce}'; "
            "connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'"
        )
        self._send(HTTPStatus.OK, "text/html", _page(nonce), {"Content-Security-Policy": policy})

    def do_POST(self) -> None:
        if not self._is_ours(self.headers.get("X-Token", "")):
            return
        action = self.path.removeprefix("/")
        length = self.headers.get("Content-Length", "")
        if action not in Workbench.ACTIONS:
            return self._refuse(HTTPStatus.NOT_FOUND, "there is no such action")
        if not (length.isdecimal() and len(length) < 10 and int(length) <= LARGEST_REQUEST):
            return self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "a request may have 1 MB")

        try:
            sent = json.loads(self.rfile.read(int(length)))
        except (ValueError, RecursionError):
            return self._refuse(HTTPStatus.BAD_REQUEST, "the request is not JSON")
        try:
            reply = getattr(self.server.workbench, action)(Field(sent, "the request"))
        except (MealignError, OSError, OverflowError) as error:
            return self._refuse(HTTPStatus.BAD_REQUEST, str(error))
        self._send(HTTPStatus.OK, "application/json", json.dumps(reply))

    def log_message(self, *_: Any) -> None:
        """A log would show the token."""

    def _is_ours(self, token: str) -> bool:
        """Another site can make a browser ask, even under its own name, but cannot forge these."""
        host = self.headers.get("Host", "")
        is_ours = (
            _LOOPBACK.fullmatch(host) is not None
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and secrets.compare_digest(token.encode(errors="replace"), self.server.token.encode())
        )
        if not is_ours:
            self._refuse(HTTPStatus.FORBIDDEN, "open the address that mealign edit printed")
        return is_ours

    def _refuse(self, status: HTTPStatus, cause: str) -> None:
        self._send(status, "application/json", json.dumps({"error": cause}))

    def _send(
        self, status: HTTPStatus, kind: str, text: str, more: dict[str, str] | None = None
    ) -> None:
        body = text.encode()
        self.send_response(status)
        headers = {
            "Content-Type": f"{kind}; charset=utf-8",
            "Content-Length": str(len(body)),
            "Cache-Control": "no-store",
            "Referrer-Policy": "same-origin",
            "X-Content-Type-Options": "nosniff",
        }
        for name, value in (headers | (more or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)


def _page(nonce: str) -> str:
    def text(name: str) -> str:
        return (_PAGE / name).read_text(encoding="utf-8")

    css = text("editor.css")
    javascript = "".join(map(text, _SCRIPTS))
    style = f'<style nonce="{nonce}">\n{css}</style>'
    script = f'<script nonce="{nonce}">\n"use strict";\n{javascript}</script>'
    return text("editor.html").replace("<!--style-->", style).replace("<!--script-->", script)
