"""Accepting HTTP clients, each on a thread of its own."""

from __future__ import annotations

import logging
import signal
import socket
import socketserver
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from semdec.serve.settings import Address, Limits, TcpAddress, uri_of
from semdec.serve.sockets import bound_socket
from semdec.serve.web.api import Api
from semdec.serve.web.handler import Handler, Site

log = logging.getLogger(__name__)

_MOST_TURNED_AWAY = 16
"""How many clients over the limit are told that the server is busy. Any more are dropped."""


def serve_http(api: Api, address: Address, limits: Limits, names: Collection[str]) -> None:
    stopped = threading.Event()
    with listening(api, address, limits, names) as uri:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: stopped.set())
        log.info("serving %s on %s", api.name, uri)
        while not stopped.wait(0.5):  # on Windows, an endless wait would not see Ctrl-C
            pass


@contextmanager
def listening(api: Api, address: Address, limits: Limits, names: Collection[str]) -> Iterator[str]:
    """Listens, and yields the URI, with the port that the system chose if 0 was asked for."""
    hosts = [address.host] if isinstance(address, TcpAddress) else []
    site = Site(api, limits, [*hosts, *names], threading.Semaphore(limits.max_connections))
    with bound_socket(address) as (listener, bound):
        server = _Server(listener, site)
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield uri_of(bound).replace("tcp://", "http://")
        finally:
            server.shutdown()


class _Server(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, listener: socket.socket, site: Site) -> None:
        socketserver.BaseServer.__init__(self, listener.getsockname(), partial(Handler, site))
        self.socket = listener
        self._threads_left = threading.Semaphore(site.limits.max_connections + _MOST_TURNED_AWAY)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return self._threads_left.acquire(blocking=False)

    def finish_request(self, request: Any, client_address: Any) -> None:
        try:
            super().finish_request(request, client_address)
        finally:
            self._threads_left.release()

    def handle_error(self, request: Any, client_address: Any) -> None:
        log.error("a request failed: %r", sys.exception())
