"""The part of a recording that Whisper listens to."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.sphinx.voice_detector import VoiceDetector
from semdec.am_interface.whisper.features import HOP, SAMPLE_RATE, mel_energies
from semdec.am_interface.whisper.network import FRAME_SHIFT, LONGEST_INPUT
from semdec.audio.reading import INT16_SCALE
from semdec.audio.samples import Audio, Samples
from semdec.audio.voice_activity import find_speech, levelled
from semdec.results import Interval, Seconds

_SHIFT: Seconds = HOP / SAMPLE_RATE
_MARGIN: Seconds = 0.3
_LEAD: Seconds = 0.2
_SHORTEST: Seconds = 0.05
_QUIET_AND_LOUD = (10, 95)
_DEEPEST_QUIET = 1e-4


class Window(NamedTuple):
    energies: NDArray[np.float32]
    interval: Interval
    samples: Samples

    def loudness(self) -> NDArray[np.float64]:
        """Returns each encoder frame's loudness: 0 for the background, 1 for the loudest sounds."""
        totals = self.energies.sum(axis=1, dtype=float)
        totals = np.add.reduceat(totals, np.arange(0, len(totals), round(FRAME_SHIFT / _SHIFT)))
        levels = np.log(totals + _DEEPEST_QUIET * totals.max() + 1e-30)
        low, high = np.percentile(levels[totals > 0] if totals.any() else levels, _QUIET_AND_LOUD)
        return np.asarray(np.clip((levels - low) / (high - low + 1e-9), 0, 1))


class TooLong(Exception):
    """The speech does not fit Whisper's input."""


def speech_window(audio: Audio, sounds: Interval | None, bands: int) -> Window | None:
    """Returns the window that covers all loud sound, and `sounds`, which is known to be speech.

    Returns None if there is no sound at all, and raises `TooLong` if there is too much.
    """
    samples, start = audio
    is_long = len(samples) > LONGEST_INPUT * SAMPLE_RATE
    if is_long and not (sounds := sounds or _voiced_interval(audio)):
        return None
    if sounds:
        first, stop = (round((time - start) * SAMPLE_RATE) for time in sounds)
        if (room := round((LONGEST_INPUT - 2 * _MARGIN) * SAMPLE_RATE) - (stop - first)) < 0:
            raise TooLong
        if is_long:
            first = max(first - room // 2 - round(_MARGIN * SAMPLE_RATE), 0)
            samples, start = samples[first:], start + first / SAMPLE_RATE
    samples, skipped = levelled(samples[: round(LONGEST_INPUT * SAMPLE_RATE)])
    start += skipped / SAMPLE_RATE
    if len(samples) < _SHORTEST * SAMPLE_RATE:
        return None
    if not np.isfinite(energies := mel_energies(samples, bands)).all():
        return None
    first, stop = 0, len(energies)
    if speech := find_speech(energies * INT16_SCALE**2, _SHIFT):
        first, stop = speech.span.start, speech.span.stop
        if sounds:
            first = max(min(first, round((sounds[0] - _MARGIN - start) / _SHIFT)), 0)
            stop = max(stop, round((sounds[1] + _MARGIN - start) / _SHIFT))
    energies, start = energies[first:stop], start + first * _SHIFT
    samples = samples[first * HOP :][: len(energies) * HOP]
    # Whisper mishears a word that starts with the very first frame.
    lead = int(speech.is_speech.argmax()) - first if speech else 0
    if (pad := round(_LEAD / _SHIFT) - lead) > 0:
        energies, start = np.pad(energies, ((pad, 0), (0, 0))), start - pad * _SHIFT
    return Window(energies, (start, start + len(energies) * _SHIFT), samples)


def _voiced_interval(audio: Audio) -> Interval | None:
    detector, pieces = VoiceDetector(), range(0, len(audio.samples), 10 * SAMPLE_RATE)
    times = [time for n in pieces for time in detector.hear(audio.samples[n : n + pieces.step])]
    return (audio.start + times[0], audio.start + times[-1]) if times else None
