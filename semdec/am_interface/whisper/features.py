"""Whisper's front end: log-mel energies, 100 frames a second."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from semdec.audio.samples import Samples

SAMPLE_RATE = 16_000
HOP = 160
_WINDOW = 400
_DECADES = 8.0
"""Energies further than this below the loudest are raised to that floor."""


def mel_energies(samples: Samples, bands: int) -> NDArray[np.float32]:
    """Returns mel energies, with a row for each whole hop, centred on its start."""
    padded = np.pad(samples, _WINDOW // 2, "reflect")
    frames = sliding_window_view(padded, _WINDOW)[::HOP][: len(samples) // HOP]
    spectrum = np.fft.rfft(frames * np.hanning(_WINDOW + 1)[:-1].astype(np.float32))
    return np.asarray((spectrum.real**2 + spectrum.imag**2) @ slaney_filters(bands), np.float32)


def log_mel(energies: NDArray[np.float32], frames: int) -> NDArray[np.float32]:
    """Returns the encoder's input, padded with digital silence to `frames` frames."""
    logs = np.log10(np.maximum(np.pad(energies, ((0, frames - len(energies)), (0, 0))), 1e-10))
    return np.asarray((np.maximum(logs, logs.max() - _DECADES) + 4) / 4, np.float32)


@cache
def slaney_filters(bands: int, fft_size: int = _WINDOW) -> NDArray[np.float32]:
    """Triangles of equal area on Slaney's scale, which is linear up to 1 kHz, at 15 mels."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(SAMPLE_RATE / 2000) / step, bands + 2)
    edges = np.where(mels < 15, mels * 200 / 3, 1000 * np.exp(step * (mels - 15)))
    low, centre, high = edges[:-2], edges[1:-1], edges[2:]
    hertz = np.fft.rfftfreq(fft_size, 1 / SAMPLE_RATE)[:, None]
    triangles = np.minimum((hertz - low) / (centre - low), (high - hertz) / (high - centre))
    return np.asarray(np.maximum(triangles, 0) * 2 / (high - low), np.float32)
