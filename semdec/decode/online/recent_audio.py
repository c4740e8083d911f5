"""The latest audio of a stream, kept for the searches to go back to."""

from __future__ import annotations

from collections import deque

import numpy as np
import soxr

from semdec.am_interface.whisper.features import SAMPLE_RATE
from semdec.audio.samples import Audio, Samples
from semdec.results import Seconds

_MEMORY: Seconds = 35.0


class RecentAudio:
    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        self._pieces: deque[Samples] = deque()
        self._first = self._stop = 0

    def add(self, samples: Samples) -> None:
        self._pieces.append(samples)
        self._stop += len(samples)
        while self._stop - self._first > _MEMORY * self._sample_rate:
            self._first += len(self._pieces.popleft())

    def latest(self, ticks: int) -> tuple[Samples, int]:
        """Returns the samples of the last few ticks, and the stream's length in samples."""
        return np.concatenate([*self._pieces][-ticks:]), self._stop

    def since(self, time: Seconds) -> Audio:
        """Returns the audio from a moment on, at Whisper's rate."""
        first = max(round(time * self._sample_rate), self._first)
        samples = np.concatenate(self._pieces)[first - self._first :]
        if self._sample_rate != SAMPLE_RATE:
            samples = soxr.resample(samples, self._sample_rate, SAMPLE_RATE)
        return Audio(samples, first / self._sample_rate)
