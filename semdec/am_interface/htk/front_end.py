"""HTK's static coefficients: MFCC, PLP, FBANK and MELSPEC."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.htk.kinds import ParameterKind
from semdec.am_interface.htk.plp import Array, plp_cepstra
from semdec.audio.reading import INT16_SCALE
from semdec.audio.samples import Samples
from semdec.results import Seconds

TICKS_PER_SECOND = 10**7
CEPSTRAL_BASES = ("MFCC", "PLP")
COMPUTABLE_BASES = (*CEPSTRAL_BASES, "FBANK", "MELSPEC")

_ENERGY_FLOOR = 1.0
_BLOCK_FRAMES = 256


class Spectra(NamedTuple):
    channels: Array
    """A row of filter-bank outputs for each frame."""
    energy: Array


@dataclass(frozen=True)
class FrontEnd:
    """HCopy's settings, with HTK's defaults and times in ticks of 100 ns. Raises ValueError."""

    sample_period: float = 625.0
    frame_period: float = 100_000.0
    window_period: float = 256_000.0
    removes_offset: bool = False
    pre_emphasis: float = 0.97
    uses_hamming: bool = True
    doubles_fft: bool = False
    uses_power: bool = False
    channel_count: int = 20
    low_hz: float = -1.0
    high_hz: float = -1.0
    """Either limit is off if it is negative."""
    warp: float = 1.0
    warp_low_hz: float = 0.0
    warp_high_hz: float = 0.0
    cepstrum_count: int = 12
    lifter: int = 22
    cepstrum_scale: float = 1.0
    lpc_order: int = 12
    compression: float = 0.33
    has_raw_energy: bool = True
    normalises_energy: bool = True
    energy_scale: float = 0.1
    silence_floor_db: float = 50.0

    def __post_init__(self) -> None:
        def require(condition: object, cause: str) -> None:
            if not condition:
                raise ValueError(cause)

        require(all(abs(value) < 1e8 for value in astuple(self)), "a setting is out of range")
        require(50 <= self.sample_period <= 2500, "SOURCERATE must be from 50 to 2500")
        require(10_000 <= self.frame_period <= 10**6, "TARGETRATE must be from 1 to 100 ms")
        require(10_000 <= self.window_period <= 10**6, "WINDOWSIZE must be from 1 to 100 ms")
        require(
            all(0 < n <= 256 for n in (self.channel_count, self.cepstrum_count, self.lpc_order)),
            "NUMCHANS, NUMCEPS and LPCORDER must be from 1 to 256",
        )
        require(0 < self.compression <= 1, "COMPRESSFACT must be above 0 and at most 1")
        require(0.5 <= self.warp <= 2, "WARPFREQ must be from 0.5 to 2")
        require(
            (np.diff(self._corners) > 0).all(),
            "LOFREQ, HIFREQ and the warping cut-offs leave no band for the filters",
        )

    @property
    def sample_rate(self) -> int:
        return round(TICKS_PER_SECOND / self.sample_period)

    @property
    def frame_shift(self) -> Seconds:
        return self.hop / self.sample_rate

    @property
    def hop(self) -> int:
        return self._samples_in(self.frame_period)

    def coefficient_count(self, base: str) -> int:
        return self.cepstrum_count if base in CEPSTRAL_BASES else self.channel_count

    def spectra(self, samples: Samples) -> Spectra:
        size, hop = self._samples_in(self.window_period), self.hop
        count = max((len(samples) - size) // hop + 1, 0)
        channels, energy = np.empty((count, self.channel_count)), np.empty(count)
        taper = np.hamming(size) if self.uses_hamming else np.ones(size)
        for first in range(0, count, _BLOCK_FRAMES):
            block = slice(first, first + _BLOCK_FRAMES)
            raw = sliding_window_view(samples, size)[::hop][block] * np.float64(INT16_SCALE)
            if self.removes_offset:
                raw -= raw.mean(axis=1, keepdims=True)
            # Each frame is emphasised alone, so its first sample stands in for the one before.
            shaped = (raw - self.pre_emphasis * np.hstack([raw[:, :1], raw[:, :-1]])) * taper
            energy[block] = np.square(raw if self.has_raw_energy else shaped).sum(axis=1)
            magnitudes = np.abs(np.fft.rfft(shaped, self._fft_size))
            channels[block] = (magnitudes**2 if self.uses_power else magnitudes) @ self._filters
        return Spectra(channels, energy)

    def statics(self, spectra: Spectra, kind: ParameterKind) -> Frames:
        """Returns the static coefficients, in the columns of `kind.static`."""
        floored = np.maximum(spectra.channels, _ENERGY_FLOOR)
        if kind.base in CEPSTRAL_BASES:
            cepstra = self._cepstra(floored, kind.base)
            columns = [cepstra[:, 1:], cepstra[:, 0]] if kind.has("0") else [cepstra[:, 1:]]
        else:
            columns = [np.log(floored) if kind.base == "FBANK" else spectra.channels]
        if kind.has("E"):
            columns.append(self._log_energy(spectra.energy))
        return np.column_stack(columns).astype(np.float32)

    def _cepstra(self, channels: Array, base: str) -> Array:
        orders = np.arange(self.cepstrum_count + 1)
        if base == "PLP":
            centres = _hz(self._corners[1:-1])
            cepstra = plp_cepstra(
                channels, centres, self.compression, self.lpc_order, self.cepstrum_count
            )
        else:
            angles = np.pi * (np.arange(self.channel_count) + 0.5) / self.channel_count
            cosines = np.cos(np.outer(angles, orders)) * math.sqrt(2 / self.channel_count)
            cepstra = np.log(channels) @ cosines
        if self.lifter > 0:
            cepstra *= 1 + self.lifter / 2 * np.sin(np.pi * orders / self.lifter)
        return cepstra * self.cepstrum_scale

    def _log_energy(self, energy: Array) -> Array:
        # HTK gives digital silence a log energy of -1e10, which no Gaussian could score.
        logs = np.log(np.maximum(energy, _ENERGY_FLOOR))
        return self.relative_energy(logs, logs.max(initial=0)) if self.normalises_energy else logs

    def relative_energy(self, logs: Array | Frames, loudest: float) -> Array:
        deepest = self.silence_floor_db * math.log(10) / 10
        return np.asarray(1 - self.energy_scale * np.clip(loudest - logs, 0, deepest))

    def _samples_in(self, ticks: float) -> int:
        return int(ticks * self.sample_rate / TICKS_PER_SECOND)

    @property
    def _fft_size(self) -> int:
        return 1 << ((self._samples_in(self.window_period) - 1).bit_length() + self.doubles_fft)

    @property
    def _bin_hz(self) -> float:
        """The width of an FFT bin. As in HTK, the sample period is cut to whole ticks."""
        return TICKS_PER_SECOND / int(self.sample_period) / self._fft_size

    @property
    def _band_hz(self) -> tuple[float, float]:
        top = self._bin_hz * self._fft_size / 2
        return max(self.low_hz, 0), top if self.high_hz < 0 else self.high_hz

    @cached_property
    def _corners(self) -> Array:
        """The band's low edge, each filter's centre, and the high edge, in mels."""
        low, high = self._band_hz
        low_mel, high_mel = _mel(np.array([low, high]))
        corners = np.linspace(low_mel, high_mel, self.channel_count + 2)
        if self.warp == 1:
            return np.asarray(corners)
        knees = np.array([self.warp_low_hz, self.warp_high_hz]) * 2 / (1 + 1 / self.warp)
        return _mel(np.interp(_hz(corners), [low, *knees, high], [low, *knees / self.warp, high]))

    @cached_property
    def _filters(self) -> Array:
        """Triangles of unit height. The bin nearest to each edge of the band is left out."""
        bins = np.arange(self._fft_size // 2 + 1, dtype=np.float64)[:, None]
        low, high = (int(edge / self._bin_hz + 0.5) for edge in self._band_hz)
        in_band = (low < bins) & (bins < min(high, self._fft_size // 2))
        mels = _mel(bins * self._bin_hz)
        left, centre, right = self._corners[:-2], self._corners[1:-1], self._corners[2:]
        slopes = np.minimum((mels - left) / (centre - left), (right - mels) / (right - centre))
        return np.asarray(np.maximum(slopes, 0) * in_band)


def _mel(hz: Array) -> Array:
    return 1127 * np.log1p(hz / 700)


def _hz(mel: Array) -> Array:
    return 700 * np.expm1(mel / 1127)
