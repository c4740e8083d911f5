"""Voice activity detection: the interface for streams, and the detection by energy.

Energy is speech if the loudest stretch stands far enough above the quietest, whatever the gain.
"""

from __future__ import annotations

from collections import deque
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from semdec.audio.samples import TICK, Samples
from semdec.results import Seconds

_PEAK = 0.5

_SMOOTHING: Seconds = 0.15
_MARGIN: Seconds = 0.3
# Frames near a loud one count as speech too: within this time, or this share of the loud time.
_REACH_OF_LOUD: Seconds = 0.25
_REACH_AS_SHARE = 0.2
_SPEECH_CONTRAST_DB = 4.0
_FLOOR_QUANTILE = 0.05
# Thresholds, as shares of the way from the background's level to the loudest, in decibels.
_AUDIBLE, _LOUD = 0.3, 0.5

ONSET_TICKS = 38
"""An onset is within this many of the latest ticks, which are about three seconds."""
_ONSET_CONTRAST_DB = 8.0
_SPEECH_BAND_HZ = 250, 4000


class Speech(NamedTuple):
    span: slice
    """The frames to search: from before the first sound to after the last."""
    is_speech: NDArray[np.bool_]
    """The frames for CMN: the loud ones, and the consonants and gaps beside them."""
    peak: float = 0.0
    """The energy of the loudest stretch."""
    contrast_db: float = 0.0
    """How far the peak is above the background."""


def power_ratio(decibels: float) -> float:
    return 10 ** (decibels / 10)


def levelled(samples: Samples) -> tuple[Samples, int]:
    """Trim digital silence from both ends, remove the DC offset, and scale to a fixed peak.

    Also returns how many samples were trimmed from the start.
    """
    changes = samples[1:] != samples[:-1]
    if not changes.any():
        return samples[:0], 0
    first = int(changes.argmax())
    sound = samples[first : len(samples) - int(changes[::-1].argmax())]
    sound = sound / _peak_of(sound)
    sound -= sound.mean()
    sound *= _PEAK / _peak_of(sound)
    return sound, first


def _peak_of(samples: Samples) -> np.float32:
    """Returns the largest magnitude, without the copy that np.abs would make."""
    return np.float32(max(samples.max(), -samples.min()))


def find_speech(energies: NDArray[np.float32], frame_shift: Seconds) -> Speech | None:
    """Finds the speech in filter-bank energies. Returns None if the level hardly changes."""
    width = round(_SMOOTHING / frame_shift) | 1
    if len(energies) < width:
        return None
    decibels = 10 * np.log10(energies.sum(axis=1) + 1)
    # A stream calls this at every tick, where np.pad and np.percentile would take most of the time.
    padded = decibels.take(np.arange(-(width // 2), len(decibels) + width // 2), mode="clip")
    level = np.convolve(padded, np.full(width, 1 / width), "valid")
    floor, peak = np.sort(level)[[round(_FLOOR_QUANTILE * (len(level) - 1)), -1]]
    if not _SPEECH_CONTRAST_DB <= peak - floor < np.inf:  # absurd samples overflow
        return None
    sounds = np.flatnonzero(level > floor + _AUDIBLE * (peak - floor))
    margin = round(_MARGIN / frame_shift)
    is_loud = level > floor + _LOUD * (peak - floor)
    # With the full reach, half the CMN frames of a one-word command would be silence.
    reach = round(min(_REACH_OF_LOUD / frame_shift, _REACH_AS_SHARE * is_loud.sum()))
    is_speech = np.convolve(is_loud, np.ones(2 * reach + 1))[reach : reach + len(level)] > 0
    span = slice(max(int(sounds[0]) - margin, 0), int(sounds[-1]) + 1 + margin)
    return Speech(span, is_speech, power_ratio(float(peak)), float(peak - floor))


class SpeechDetector(Protocol):
    """Finds speech in a stream. `python -m benchmarks.detectors` compares the two kinds."""

    time: Seconds
    """How much of the stream it has judged."""

    def hear(self, samples: Samples) -> list[Seconds]:
        """Takes the next tick of audio, and returns the new moments at which there is speech."""


class OnsetDetector(SpeechDetector):
    """Takes any sound for speech, at almost no cost. A Viterbi search then tells if it is."""

    def __init__(self, sample_rate: int) -> None:
        self._sample_rate, self.time = sample_rate, 0.0
        self._powers: deque[float] = deque(maxlen=ONSET_TICKS)

    def hear(self, samples: Samples) -> list[Seconds]:
        self.time += len(samples) / self._sample_rate
        # A resampler gives nothing for some ticks, and digital silence says nothing of the room.
        if len(samples) > 1 and (power := self._power(samples)):
            self._powers.append(power)
        # Ticks are compared in pairs, so that one click or drop-out is not enough.
        pairs = list(pairwise(self._powers))
        loudest, quietest = max(map(min, pairs), default=0), min(map(max, pairs), default=1)
        return [self.time] if loudest >= quietest * power_ratio(_ONSET_CONTRAST_DB) else []

    def forget_levels(self, keep: Seconds) -> None:
        """Drops old levels, so that an utterance just ended does not count as the next onset."""
        while len(self._powers) * TICK > keep:
            self._powers.popleft()

    def _power(self, samples: Samples) -> float:
        low, high = (edge * len(samples) // self._sample_rate for edge in _SPEECH_BAND_HZ)
        # Differencing takes out any offset, and keeps rumble from leaking into the band.
        spectrum = np.fft.rfft(np.diff(samples))[low:high]
        return float(np.vdot(spectrum, spectrum).real) / len(samples) ** 2
