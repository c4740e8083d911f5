"""Wyoming messages on a socket: a line of JSON, then optional JSON data and a binary payload.

The library's own reader buffers as many bytes as a header claims, and waits for them for ever.
"""

from __future__ import annotations

import asyncio
import json
from contextlib import suppress
from typing import Any, TypeVar

from wyoming.error import Error
from wyoming.event import Event, Eventable

from semdec.errors import SemdecError
from semdec.serve.settings import Limits

T = TypeVar("T")

LONGEST_HEADER = 2**16
"""Clients have this limit too, from asyncio."""
_LINGER_SECONDS = 1.0
_JSON_NAMES: dict[type, str] = {int: "a whole number", str: "a string", dict: "an object"}


class Refusal(SemdecError):
    """Why a connection is being closed. The client gets this as an ``error``."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.code = code


def field(record: dict[str, Any], name: str, kind: type[T], default: T | None = None) -> T:
    """Returns a field of a client's JSON, checked for type. Without a default it is required."""
    value = default if record.get(name) is None else record[name]
    if type(value) is not kind:
        raise Refusal("bad-message", f"{name} must be {_JSON_NAMES[kind]}")
    return value


class Wire:
    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, limits: Limits
    ) -> None:
        self._reader = reader
        self._writer = writer
        self._limits = limits

    async def receive(self) -> Event | None:
        """Returns the next message, or None once the client has gone."""
        # Reading from a full buffer never yields, so a flood would starve the other clients.
        await asyncio.sleep(0)
        try:
            async with asyncio.timeout(self._limits.idle_seconds):
                return await self._read_event()
        except asyncio.IncompleteReadError:
            return None
        except asyncio.LimitOverrunError:
            raise Refusal("too-large", f"a header is over {LONGEST_HEADER} bytes") from None
        except TimeoutError:
            raise Refusal("idle", f"no message for {self._limits.idle_seconds:g} s") from None

    async def send(self, message: Eventable) -> None:
        self._writer.write(_encoded(message.event()))
        async with asyncio.timeout(self._limits.idle_seconds):
            await self._writer.drain()

    async def refuse(self, refusal: Refusal) -> None:
        """Sends the error, then drains the input: closing on unread bytes resets the socket."""
        with suppress(OSError):  # which includes the time running out
            async with asyncio.timeout(_LINGER_SECONDS):
                await self.send(Error(str(refusal), refusal.code))
                self._writer.write_eof()
                while await self._reader.read(LONGEST_HEADER):
                    pass

    async def _read_event(self) -> Event:
        line = await self._reader.readuntil(b"\n")
        header = _json_object(line)
        kind, data = field(header, "type", str), field(header, "data", dict, {})
        data_length = field(header, "data_length", int, 0)
        payload_length = field(header, "payload_length", int, 0)
        if min(data_length, payload_length) < 0:
            raise Refusal("bad-message", "a length is negative")
        if len(line) + data_length + payload_length > self._limits.max_message_bytes:
            raise Refusal("too-large", f"a message is over {self._limits.max_message_bytes} bytes")
        if data_length:
            data |= _json_object(await self._reader.readexactly(data_length))
        return Event(kind, data, await self._reader.readexactly(payload_length))


def _json_object(text: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(found := json.loads(text), dict):
            return found
    raise Refusal("bad-message", "not a Wyoming message: expected a JSON object")


def _encoded(event: Event) -> bytes:
    """The data goes in the header if it fits, since Rhasspy 3 looks nowhere else."""
    message = json.dumps(event.to_dict()) + "\n"
    if len(message) > LONGEST_HEADER:
        data = json.dumps(event.data)
        message = json.dumps({"type": event.type, "data_length": len(data)}) + "\n" + data
    return message.encode()
