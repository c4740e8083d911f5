"""Finding the speech in a whole recording."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.audio.samples import Samples
from semdec.results import Seconds

_PEAK = 0.5
_SMOOTHING: Seconds = 0.15
_MARGIN: Seconds = 0.3
_REACH_OF_LOUD: Seconds = 0.25
_REACH_AS_SHARE = 0.2
_LEAST_CONTRAST_DB = 4.0
_FLOOR_QUANTILE = 0.05
# Thresholds, as shares of the way from the background's level to the loudest, in decibels.
_AUDIBLE, _LOUD = 0.3, 0.5


class Speech(NamedTuple):
    span: slice
    """The frames to search: from before the first sound to after the last."""
    is_speech: NDArray[np.bool_]
    """The frames to take a mean over: the loud ones, and the consonants and gaps beside them."""
    peak: float = 0.0
    """The energy of the loudest stretch."""
    contrast_db: float = 0.0
    """How far that is above the background."""


def levelled(samples: Samples) -> tuple[Samples, int]:
    """Without outer digital silence or DC offset, at a fixed peak; and how much was cut first."""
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
    """np.abs would copy a long recording."""
    return np.float32(max(samples.max(), -samples.min()))


def find_speech(energies: NDArray[np.float32], frame_shift: Seconds) -> Speech | None:
    """From each frame's filter-bank energies. None if the level hardly changes."""
    width = round(_SMOOTHING / frame_shift) | 1
    if len(energies) < width:
        return None
    decibels = 10 * np.log10(energies.sum(axis=1) + 1)
    # A stream calls this at every tick, where np.pad and np.percentile would take most of the time.
    padded = decibels.take(np.arange(-(width // 2), len(decibels) + width // 2), mode="clip")
    level = np.convolve(padded, np.full(width, 1 / width), "valid")
    floor, peak = np.sort(level)[[round(_FLOOR_QUANTILE * (len(level) - 1)), -1]]
    if not _LEAST_CONTRAST_DB <= peak - floor < np.inf:  # absurd samples overflow
        return None
    sounds = np.flatnonzero(level > floor + _AUDIBLE * (peak - floor))
    margin = round(_MARGIN / frame_shift)
    is_loud = level > floor + _LOUD * (peak - floor)
    # A full reach would make the mean of a one-word command half silence.
    reach = round(min(_REACH_OF_LOUD / frame_shift, _REACH_AS_SHARE * is_loud.sum()))
    is_speech = np.convolve(is_loud, np.ones(2 * reach + 1))[reach : reach + len(level)] > 0
    span = slice(max(int(sounds[0]) - margin, 0), int(sounds[-1]) + 1 + margin)
    return Speech(span, is_speech, 10 ** (float(peak) / 10), float(peak - floor))
