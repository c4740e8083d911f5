"""Waiting for a sound, which costs far less than searching silence."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from semdec.audio.samples import Samples
from semdec.audio.ticks import TICK
from semdec.results import Seconds

# This much is also what a noise tracker gets to settle on.
_MEMORY: Seconds = 3.0
_LEAST_CONTRAST_DB = 8.0
_SPEECH_BAND_HZ = 250, 4000


class Sound(NamedTuple):
    samples: Samples
    """They end in a sound, or have one in them."""
    first: int
    """Where they start in the stream."""


class OnsetDetector:
    def __init__(self, sample_rate: int) -> None:
        self._sample_rate = sample_rate
        self._ticks: deque[Samples] = deque(maxlen=round(_MEMORY / TICK))
        self._powers: deque[float] = deque(maxlen=self._ticks.maxlen)
        self._position = 0

    def hear(self, samples: Samples) -> None:
        self._ticks.append(samples)
        self._position += len(samples)
        # A resampler gives nothing for some ticks, and digital silence says nothing of the room.
        if len(samples) > 1 and (power := self._power(samples)):
            self._powers.append(power)

    def forget_levels(self, keep: Seconds) -> None:
        """After an utterance, so that it does not count as the next one's onset."""
        while len(self._powers) * TICK > keep:
            self._powers.popleft()

    def sound(self) -> Sound | None:
        """The recent audio, if two ticks running stand out from the quietest two."""
        if len(self._powers) < 3:
            return None
        powers = np.array(self._powers)
        loudest = np.minimum(powers[1:], powers[:-1]).max()
        quietest = np.maximum(powers[1:], powers[:-1]).min()
        if loudest < quietest * 10 ** (_LEAST_CONTRAST_DB / 10):
            return None
        samples = np.concatenate(self._ticks)
        return Sound(samples, self._position - len(samples))

    def _power(self, samples: Samples) -> float:
        low, high = (edge * len(samples) // self._sample_rate for edge in _SPEECH_BAND_HZ)
        # Differencing takes out any offset, and keeps rumble from leaking into the band.
        spectrum = np.fft.rfft(np.diff(samples))[low:high]
        return float(np.vdot(spectrum, spectrum).real) / len(samples) ** 2
