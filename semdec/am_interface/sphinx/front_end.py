"""Sphinx's cepstra, with its noise removal, and their deltas."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Features, Samples
from semdec.am_interface.speech_span import find_speech, levelled
from semdec.am_interface.sphinx.noise_removal import remove_noise

Frames = NDArray[np.float32]

_INT16_SCALE = 32768
_LOG_FLOOR = 1e-4
_DELTA_REACH = 3
# Spectra are made a block at a time, to stay in the processor's cache.
_BLOCK_FRAMES = 256


@dataclass(frozen=True)
class FrontEnd:
    """The defaults are those of CMU's US English model."""

    sample_rate: int = 16000
    window: int = 410
    hop: int = 160
    fft_size: int = 512
    pre_emphasis: float = 0.97
    filter_count: int = 25
    low_hz: float = 130.0
    high_hz: float = 6800.0
    cepstrum_count: int = 13
    lifter: int = 22

    def __post_init__(self) -> None:
        sizes = (self.hop, self.window, self.fft_size, self.cepstrum_count, self.filter_count)
        if not (
            all(isinstance(size, int) for size in sizes)
            and 0 < self.sample_rate / 1000 <= self.hop <= self.window <= self.fft_size <= 2**14
            and 0 < self.cepstrum_count <= self.filter_count <= 256
            and 0 <= self.low_hz < self.high_hz <= self.sample_rate / 2
            and 0 <= self.pre_emphasis <= 1 <= self.lifter
        ):
            raise ValueError(f"impossible settings in {self}")

    @property
    def feature_count(self) -> int:
        return 3 * self.cepstrum_count

    def features(self, samples: Samples) -> Features:
        """Cepstra less their mean over the speech, with deltas and double deltas."""
        samples, skipped = levelled(samples)
        energies = self.mel_energies(samples)
        shift = self.hop / self.sample_rate
        speech = find_speech(energies, shift)
        if speech is None:
            return Features(np.empty((0, self.feature_count), np.float32), 0.0, shift)
        remove_noise(energies)
        cepstra = self.cepstra(energies)
        cepstra -= cepstra[speech.is_speech].mean(axis=0)
        start = skipped / self.sample_rate + speech.span.start * shift
        return Features(with_deltas(cepstra[speech.span]), start, shift)

    def mel_energies(self, samples: Samples) -> Frames:
        if len(samples) < self.window:
            return np.empty((0, self.filter_count), np.float32)
        emphasised = samples.copy()
        emphasised[1:] -= self.pre_emphasis * samples[:-1]
        windows = sliding_window_view(emphasised, self.window)[:: self.hop]
        energies = np.empty((len(windows), self.filter_count), np.float32)
        for first in range(0, len(windows), _BLOCK_FRAMES):
            block = slice(first, first + _BLOCK_FRAMES)
            spectrum = np.fft.rfft(windows[block] * self._taper, self.fft_size)
            energies[block] = (spectrum.real**2 + spectrum.imag**2) @ self._mel_filters
        return energies

    def cepstra(self, energies: Frames) -> Frames:
        return np.asarray(np.log(energies + _LOG_FLOOR) @ self._liftered_dct)

    @cached_property
    def _taper(self) -> Frames:
        return (_INT16_SCALE * np.hamming(self.window)).astype(np.float32)

    @cached_property
    def _mel_filters(self) -> Frames:
        """Triangles of unit area, with their corners rounded to FFT bins."""
        low, high = np.log1p(np.array([self.low_hz, self.high_hz]) / 700)
        bin_hz = self.sample_rate / self.fft_size
        corners = np.round(700 * np.expm1(np.linspace(low, high, self.filter_count + 2)) / bin_hz)
        left, centre, right = corners[:-2], corners[1:-1], corners[2:]
        bins = np.arange(self.fft_size // 2 + 1)[:, None]
        slopes = np.minimum((bins - left) / (centre - left), (right - bins) / (right - centre))
        return np.asarray(np.maximum(slopes, 0) * 2 / ((right - left) * bin_hz), np.float32)

    @cached_property
    def _liftered_dct(self) -> Frames:
        order, channel = np.arange(self.cepstrum_count), np.arange(self.filter_count)[:, None]
        basis = np.cos(np.pi * order * (channel + 0.5) / self.filter_count)
        scale = np.sqrt(np.where(order == 0, 1, 2) / self.filter_count)
        lifter = 1 + self.lifter / 2 * np.sin(np.pi * order / self.lifter)
        return np.asarray(basis * scale * lifter, np.float32)


def with_deltas(cepstra: Frames) -> Frames:
    padded = np.pad(cepstra, ((_DELTA_REACH, _DELTA_REACH), (0, 0)), mode="edge")

    def at(offset: int) -> Frames:
        return padded[_DELTA_REACH + offset :][: len(cepstra)]

    return np.hstack([cepstra, at(2) - at(-2), (at(3) - at(-1)) - (at(1) - at(-3))])
