"""Where the server listens, and what one client may ask of it."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from semdec.errors import UsageError
from semdec.results import Seconds

DEFAULT_URI = "tcp://127.0.0.1:10300"
DEFAULT_HTTP_URI = "http://127.0.0.1:8300"
LONGEST_SENTENCE = 1000
"""No command is this long, and a text search cannot be paused to let other clients run."""


@dataclass(frozen=True, kw_only=True)
class Limits:
    max_connections: int = 64
    max_message_bytes: int = 2**20
    """The size of a message's header, data and payload together."""
    max_upload_bytes: int = 2**24
    """The size of a recording that is sent over HTTP."""
    max_stream_seconds: Seconds = 60.0
    """The length of the audio in one request."""
    max_wait_seconds: Seconds = 13.5
    """When the server ends utterances, the longest one. It replaces Home Assistant's 15 s."""
    idle_seconds: Seconds = 30.0
    """The time for a client to send its next message whole, or to take a reply."""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not 0 < value < math.inf:
                raise UsageError(f"{name} must be above 0 and finite, not {value}")


@dataclass(frozen=True, kw_only=True)
class Replies:
    open_transcript: bool = False
    """Whether speech that matches nothing is passed on as Whisper heard it."""
    area: str | None = None
    """The area of the commands that name none."""
    not_understood: str | None = None
    """None for Home Assistant's own words in the model's language."""


class TcpAddress(NamedTuple):
    host: str
    port: int


Address = TcpAddress | Path


def address_of(uri: str) -> Address:
    if uri.startswith("unix://") and (path := uri.removeprefix("unix://")):
        return Path(path)
    try:
        parts = urlsplit(uri)
        if parts.scheme in ("tcp", "http") and parts.hostname and parts.port is not None:
            parts.hostname.encode("idna")  # as the resolver will
            return TcpAddress(parts.hostname, parts.port)
    except ValueError:
        pass
    raise UsageError(
        f"the address must be tcp://HOST:PORT, unix://PATH or http://HOST:PORT, not {uri!r}"
    )


def uri_of(address: Address) -> str:
    if isinstance(address, Path):
        return f"unix://{address}"
    host = f"[{address.host}]" if ":" in address.host else address.host
    return f"tcp://{host}:{address.port}"
