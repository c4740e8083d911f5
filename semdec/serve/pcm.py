"""A client's PCM bytes, in chunks of any size, as blocks of samples."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.results import Seconds
from semdec.serve.wire import Refusal, field

Block = NDArray[np.integer[Any]]

# Long enough to be worth a trip to a worker, and short enough that clients take fair turns.
_BLOCK: Seconds = 0.1
_RANGES = {"rate": (4_000, 768_000), "width": (1, 4), "channels": (1, 64)}


class PcmFormat(NamedTuple):
    rate: int
    width: int
    channels: int

    @classmethod
    def of(cls, data: dict[str, Any]) -> PcmFormat:
        for name, (least, most) in _RANGES.items():
            if not least <= field(data, name, int) <= most:
                raise Refusal("bad-audio", f"{name} must be from {least} to {most}")
        return cls(data["rate"], data["width"], data["channels"])


class PcmBlocks:
    def __init__(self, format: PcmFormat) -> None:
        self.format = format
        self._frame_bytes = format.width * format.channels
        self._waiting = bytearray()

    def add(self, chunk: bytes) -> Iterator[Block]:
        self._waiting += chunk
        size = round(_BLOCK * self.format.rate) * self._frame_bytes
        while len(self._waiting) >= size:
            yield self._take(size)

    def rest(self) -> Block:
        return self._take(len(self._waiting) - len(self._waiting) % self._frame_bytes)

    def _take(self, size: int) -> Block:
        """Removes and returns samples. As in WAV: little-endian, and signed unless 8-bit."""
        _, width, channels = self.format
        octets = np.frombuffer(self._waiting[:size], np.uint8)
        del self._waiting[:size]
        if width == 3:
            octets, width = np.pad(octets.reshape(-1, 3), [(0, 0), (1, 0)]), 4
        return octets.view("u1" if width == 1 else f"<i{width}").reshape(-1, channels)
