"""Opening the socket that the server listens on."""

from __future__ import annotations

import errno
import ipaddress
import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from semdec.errors import SemdecError, os_cause
from semdec.serve.settings import Address, TcpAddress, uri_of

log = logging.getLogger(__name__)


@contextmanager
def bound_socket(address: Address) -> Iterator[tuple[socket.socket, Address]]:
    try:
        listener = _unix_socket(address) if isinstance(address, Path) else _tcp_socket(address)
    except OSError as error:
        cause = os_cause(error).partition(" (while")[0]
        raise SemdecError(f"cannot listen on {uri_of(address)}: {cause}") from error
    with listener:
        if isinstance(address, TcpAddress):
            yield listener, TcpAddress(*listener.getsockname()[:2])
        else:
            try:
                yield listener, address
            finally:
                address.unlink(missing_ok=True)


def _tcp_socket(address: TcpAddress) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    listener = socket.create_server(address, family=family)
    # Accepted sockets inherit this. Without it a transcript waits on the reply before it.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    if not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
        log.warning("the server has no passwords or encryption: anyone on the network can connect")
    return listener


def _unix_socket(path: Path) -> socket.socket:
    if path.is_socket():
        with socket.socket(socket.AF_UNIX) as probe:
            if probe.connect_ex(os.fspath(path)) == errno.ECONNREFUSED:  # its server was killed
                path.unlink()
    return socket.create_server(os.fspath(path), family=socket.AF_UNIX)
