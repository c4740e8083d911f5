"""One HTTP request: its checks, its route and its reply."""

from __future__ import annotations

import json
import logging
import re
import socket
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from typing import Any, NamedTuple
from urllib.parse import parse_qs

from semdec.errors import SemdecError
from semdec.serve.settings import Limits
from semdec.serve.web.api import Api, HttpError, Json
from semdec.serve.web.origins import objection

log = logging.getLogger(__name__)

_FILES = {
    "/": ("index.html", "text/html"),
    "/page.css": ("page.css", "text/css"),
    "/page.js": ("page.js", "text/javascript"),
    "/recorder.js": ("recorder.js", "text/javascript"),
}
_METHODS = dict.fromkeys([*_FILES, "/api/info"], "GET") | {
    "/api/decode": "POST",
    "/api/parse": "POST",
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Connection": "close",
}


class Site(NamedTuple):
    api: Api
    limits: Limits
    names: Collection[str]
    """The names that a Host header may give, besides localhost and addresses."""
    places: threading.Semaphore
    """Counts the connections that may still be served."""


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def __init__(self, site: Site, *arguments: Any) -> None:
        self._site = site
        super().__init__(*arguments)

    def handle(self) -> None:
        self._has_place = self._site.places.acquire(blocking=False)
        wait = self._site.limits.idle_seconds if self._has_place else 1.0
        self.connection.settimeout(wait)
        try:
            with suppress(OSError), _reading_for(wait, self.connection):
                self.handle_one_request()
                # Closing on unread bytes would reset the connection, and lose the reply.
                self.connection.shutdown(socket.SHUT_WR)
                self.connection.settimeout(1.0)
                while self.connection.recv(2**16):
                    pass
        finally:
            if self._has_place:
                self._site.places.release()

    def do_GET(self) -> None:
        try:
            self._route()
        except HttpError as error:
            self.send_error(error.status, str(error))
        except SemdecError as error:
            self.send_error(HTTPStatus.BAD_REQUEST, str(error))

    def do_POST(self) -> None:
        self.do_GET()

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        self._send_json({"error": message or HTTPStatus(code).phrase}, code)

    def version_string(self) -> str:
        return "semdec"

    def log_message(self, format: str, *arguments: Any) -> None:
        log.debug(format, *arguments)

    def _route(self) -> None:
        api, limits, names, _ = self._site
        path, _, query = self.path.partition("?")
        if not self._has_place:
            raise HttpError(HTTPStatus.SERVICE_UNAVAILABLE, "too many connections")
        hosts, origins = (self.headers.get_all(name, []) for name in ("Host", "Origin"))
        if cause := objection(hosts, origins, names):
            raise HttpError(HTTPStatus.FORBIDDEN, cause)
        if path not in _METHODS:
            raise HttpError(HTTPStatus.NOT_FOUND, "try /, /api/info, /api/parse or /api/decode")
        if _METHODS[path] != self.command:
            raise HttpError(HTTPStatus.METHOD_NOT_ALLOWED, f"{path} takes {_METHODS[path]}")
        if path in _FILES:
            name, kind = _FILES[path]
            self._send((files(__package__) / "page" / name).read_bytes(), kind)
        elif path == "/api/info":
            self._send_json(api.info())
        elif path == "/api/parse":
            body = self._body(limits.max_message_bytes)
            self._send_json(api.parse(body, is_json=body.lstrip().startswith(b"{")))
        else:
            asked = parse_qs(query, keep_blank_values=True)
            body, name = self._body(limits.max_upload_bytes), asked.get("name", [""])[0]
            self._send_json(api.decode(body, name, draws="waveform" in asked))

    def _body(self, most: int) -> bytes:
        length = self.headers.get("Content-Length", "").strip()
        if "Transfer-Encoding" in self.headers or not re.fullmatch("[0-9]{1,18}", length):
            raise HttpError(HTTPStatus.LENGTH_REQUIRED, "the request needs a Content-Length")
        if self.headers.get_content_maintype() == "multipart":
            cause = "send the file itself as the body, not a form: curl --data-binary @FILE"
            raise HttpError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, cause)
        if int(length) > most:
            cause = f"the body may have {most:,} bytes at most"
            raise HttpError(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, cause)
        if len(body := self.rfile.read(int(length))) < int(length):
            raise HttpError(HTTPStatus.REQUEST_TIMEOUT, "the body did not arrive whole, or in time")
        return body

    def _send_json(self, value: Json, status: int = HTTPStatus.OK) -> None:
        self._send(json.dumps(value).encode() + b"\n", "application/json", status)

    def _send(self, body: bytes, kind: str, status: int = HTTPStatus.OK) -> None:
        self.send_response(status)
        content_headers = {
            "Content-Type": f"{kind}; charset=utf-8",
            "Content-Length": str(len(body)),
        }
        for name, value in (_HEADERS | content_headers).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)


@contextmanager
def _reading_for(seconds: float, connection: socket.socket) -> Iterator[None]:
    """Limits the total reading time. A limit per read would let a client trickle bytes for ever."""

    def stop() -> None:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RD)

    timer = threading.Timer(seconds, stop)
    timer.daemon = True
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
