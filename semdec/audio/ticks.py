"""Cutting chunks of any size into equal ticks, so that results do not depend on chunk sizes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from semdec.audio.reading import Channels, MonoConverter, channels_of, check_finite
from semdec.audio.samples import TICK, Samples
from semdec.errors import SemdecError
from semdec.results import Seconds

Chunk = bytes | bytearray | memoryview | ArrayLike


class Ticks:
    def __init__(self, from_rate: int, to_rate: int) -> None:
        self._converter = MonoConverter(from_rate, to_rate)
        self._from_rate = from_rate
        self._size = round(TICK * from_rate)
        self._odd_byte = b""
        self._waiting: Channels | None = None
        self._consumed = 0

    @property
    def time(self) -> Seconds:
        """The stream's time at the end of the latest tick."""
        return round(self._consumed / self._from_rate, 3)

    def feed(self, chunk: Chunk) -> Iterator[Samples]:
        """Yields ticks of mono samples at the model's rate. Bytes are 16-bit little-endian mono."""
        if isinstance(chunk, bytes | bytearray | memoryview):
            data = self._odd_byte + bytes(chunk)
            chunk = np.frombuffer(data, "<i2", len(data) // 2)
            self._odd_byte = data[len(data) & ~1 :]
        channels = channels_of(chunk)
        check_finite(channels)
        if self._waiting is not None:
            if (before := self._waiting.shape[1]) != channels.shape[1]:
                raise SemdecError(f"the stream had {before} channels, and now {channels.shape[1]}")
            channels = np.concatenate([self._waiting, channels])
        whole = len(channels) - len(channels) % self._size
        self._waiting = channels[whole:].copy()
        for first in range(0, whole, self._size):
            yield self._converted(channels[first : first + self._size], is_last=False)

    def rest(self) -> Samples:
        waiting = np.empty((0, 1), np.float32) if self._waiting is None else self._waiting
        return self._converted(waiting, is_last=True)

    def _converted(self, channels: Channels, is_last: bool) -> Samples:
        self._consumed += len(channels)
        return self._converter.convert(channels, is_last)
