"""A loopback server that answers each request as scripted."""

import base64
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def serving(body, *script, login=None):
    """Steps are "ok", "short", "unsized short", "stall", a status, or a status and its
    Retry-After. The last one repeats. With a `login`, "user:password", others get a 401."""
    requests, over = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            step = script[min(len(requests), len(script) - 1)]
            requests.append(self.path)
            given = self.headers.get("Authorization", "").removeprefix("Basic ")
            if login and base64.b64decode(given).decode() != login:
                return self.send_error(401)
            if isinstance(step, int):
                return self.send_error(step, f"No {self.path}")
            if isinstance(step, tuple):
                self.send_response(step[0])
                self.send_header("Retry-After", step[1])
                return self.end_headers()
            self.send_response(200)
            if step != "unsized short":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body if step == "ok" else body[: len(body) // 2])
            if step == "stall":
                over.wait(20)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            over.set()
            server.shutdown()
