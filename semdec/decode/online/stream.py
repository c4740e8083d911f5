"""Audio in, a piece at a time, and events out."""

from __future__ import annotations

from abc import ABC, abstractmethod

from semdec.audio.samples import Samples
from semdec.audio.ticks import Chunk, Ticks
from semdec.errors import UsageError
from semdec.results import Event, Result


class Stream(ABC):
    """Made by `Model.stream`. Feed it from one thread at a time."""

    def __init__(self, from_rate: int, to_rate: int) -> None:
        self._ticks = Ticks(from_rate, to_rate)
        self._final_count = 0
        self._is_finished = False

    def feed(self, chunk: Chunk) -> list[Event]:
        """Bytes of 16-bit mono PCM, or numbers shaped ``(samples,)`` or ``(samples, channels)``."""
        if self._is_finished:
            raise UsageError("the stream is finished; open another")
        return [event for tick in self._ticks.feed(chunk) for event in self._hear(tick)]

    def finish(self) -> list[Event]:
        """End the last utterance. A stream in which nothing was said gives one ``no_speech``."""
        if self._is_finished:
            return []
        self._is_finished = True
        events = self._hear(self._ticks.rest())
        if not self._final_count:
            events.append(Event("final", self._ticks.time, result=Result("1", "no_speech")))
        return events

    @abstractmethod
    def _hear(self, samples: Samples) -> list[Event]:
        """Returns the events of one tick, or of the rest of the audio if the stream is finished."""
