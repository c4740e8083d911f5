"""Sphinx's cepstra, with its noise removal, and their deltas."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from semdec.am_interface.acoustic_model import (
    CmnState,
    FeatureMatrix,
    Features,
    Frames,
    LiveSteps,
    Signal,
)
from semdec.am_interface.sphinx.noise_removal import NoiseRemover
from semdec.audio.reading import INT16_SCALE, MODEL_SAMPLE_RATES
from semdec.audio.samples import Samples
from semdec.audio.voice_activity import Speech, find_speech, levelled
from semdec.errors import SemdecError
from semdec.results import Seconds

_LOG_FLOOR = 1e-4
_DELTA_REACH = 4
_TRANSFORMS = ("dct", "htk", "legacy")
_DELTAS = ("1s_c_d_dd", "s2_4x")
# Spectra are made a block at a time, to stay in the processor's cache.
_BLOCK_FRAMES = 64
# Pre-emphasis copies its samples, so a long recording goes a piece at a time.
_PIECE_FRAMES = 64 * _BLOCK_FRAMES
# The mean spectrum of pre-emphasised speech, by frequency: that of CMU's AN4 speakers.
_TYPICAL_DB = {150: 2.4, 500: 3.2, 1000: -2.0, 2000: 0.6, 3000: 2.5, 4000: 1.2, 7000: -7.0}


@dataclass(frozen=True, kw_only=True)
class FrontEnd:
    sample_rate: int
    window: int
    hop: int
    fft_size: int
    pre_emphasis: float
    filter_count: int
    low_hz: float
    high_hz: float
    rounds_filters: bool
    has_unit_area: bool
    removes_dc: bool
    removes_noise: bool
    transform: str
    cepstrum_count: int
    lifter: int
    removes_mean: bool
    scales_variance: bool
    deltas: str

    def __post_init__(self) -> None:
        if self.transform not in _TRANSFORMS or self.deltas not in _DELTAS:
            expected, found = f"{_TRANSFORMS} and {_DELTAS}", f"{self.transform} and {self.deltas}"
            raise ValueError(f"-transform and -feat must be among {expected}, not {found}")
        if not (
            self.sample_rate in MODEL_SAMPLE_RATES
            and self.sample_rate / 1000 <= self.hop <= self.sample_rate / 10
            and self.hop <= self.window <= self.fft_size <= 2**14
            and 0 < self.cepstrum_count <= self.filter_count <= 256
            and 0 <= self.low_hz < self.high_hz <= self.sample_rate / 2
            and 0 <= self.pre_emphasis <= 1
            and 0 <= self.lifter <= 1000
        ):
            raise ValueError(f"impossible settings in {self}")

    @property
    def frame_shift(self) -> Seconds:
        return self.hop / self.sample_rate

    @cached_property
    def feature_count(self) -> int:
        return self.with_deltas(np.zeros((1, self.cepstrum_count), np.float32)).size

    def features(self, signal: Signal) -> Features:
        """Cepstra less their mean over the speech, with their deltas."""
        if isinstance(signal, FeatureMatrix):
            cepstra = self._stored_cepstra(signal)
            speech = Speech(slice(0, None), np.ones(len(cepstra), bool)) if len(cepstra) else None
            return self._spoken_part(cepstra, speech, 0.0)
        # Changing the gain is safe only for a model that uses CMN.
        samples, skipped = levelled(signal) if self.removes_mean else (signal, 0)
        return self.features_of(self.mel_energies(samples), skipped / self.sample_rate)

    def features_of(self, energies: Frames, start: Seconds) -> Features:
        speech = find_speech(energies, self.frame_shift)
        return self._spoken_part(self.cepstra(energies), speech, start)

    def live(self) -> LiveSteps:
        remover, before = NoiseRemover(), 0.0

        def analyse(samples: Samples) -> tuple[Frames, Frames]:
            nonlocal before
            if len(energies := self.mel_energies(samples, before)):
                before = samples[len(energies) * self.hop - 1]
            return self.cepstra(energies, remover), energies

        def expand(cepstra: Frames, cmn: CmnState) -> Frames:
            return self.with_deltas(self._normalised(cepstra, cmn))

        context = _DELTA_REACH, _DELTA_REACH - (self.deltas == "1s_c_d_dd")
        return LiveSteps(self.hop, analyse, expand, context, self.removes_mean, self._typical_mean)

    def mel_energies(self, samples: Samples, before: float = 0.0) -> Frames:
        return self.filtered(samples, self.mel_filters, before)

    def filtered(self, samples: Samples, filters: Frames, before: float = 0.0) -> Frames:
        """Each frame's power spectrum times `filters`. `before` is the sample before these."""
        if len(samples) < self.window:
            return np.empty((0, filters.shape[1]), np.float32)
        count = (len(samples) - self.window) // self.hop + 1
        energies = np.empty((count, filters.shape[1]), np.float32)
        for first in range(0, count, _PIECE_FRAMES):
            start, length = first * self.hop, (_PIECE_FRAMES - 1) * self.hop + self.window
            piece, last = samples[start : start + length], samples[start - 1] if first else before
            self._filter(piece, filters, last, energies[first : first + _PIECE_FRAMES])
        return energies

    def _filter(self, samples: Samples, filters: Frames, before: float, energies: Frames) -> None:
        emphasised = np.empty_like(samples)
        emphasised[0] = -self.pre_emphasis * before
        np.multiply(samples[:-1], -self.pre_emphasis, out=emphasised[1:])
        emphasised += samples
        windows = sliding_window_view(emphasised, self.window)[:: self.hop]
        padded = np.zeros((min(len(windows), _BLOCK_FRAMES), self.fft_size), np.float32)
        for first in range(0, len(windows), _BLOCK_FRAMES):
            block = windows[first : first + _BLOCK_FRAMES]
            if self.removes_dc:
                block = block - block.mean(axis=1, keepdims=True)
            np.multiply(block, self._taper, out=padded[: len(block), : self.window])
            # numpy works in single precision and on several rows at once, which is 7 times as
            # fast, only if it is given a scale and has no padding to do.
            parts = np.fft.rfft(padded[: len(block)], norm="forward").view(np.float32)
            parts *= parts
            power = parts[:, 0::2] + parts[:, 1::2]
            energies[first : first + _BLOCK_FRAMES] = power @ filters

    def cepstra(self, energies: Frames, remover: NoiseRemover | None = None) -> Frames:
        if self.removes_noise:
            energies = (remover or NoiseRemover()).cleaned(energies)
        return self.transformed(energies)

    def transformed(self, energies: Frames) -> Frames:
        return np.asarray(np.log(energies + _LOG_FLOOR) @ self._liftered_transform)

    def with_deltas(self, cepstra: Frames) -> Frames:
        padded = cepstra.take(np.arange(-_DELTA_REACH, len(cepstra) + _DELTA_REACH), 0, mode="clip")

        def at(offset: int) -> Frames:
            return padded[_DELTA_REACH + offset :][: len(cepstra)]

        orders = [cepstra, at(2) - at(-2), (at(3) - at(-1)) - (at(1) - at(-3))]
        if self.deltas == "1s_c_d_dd":
            return np.hstack(orders)
        # Four streams: cepstra, short and long deltas, the energy's three, and double deltas.
        static, short, double = (order[:, 1:] for order in orders)
        energy = [order[:, :1] for order in orders]
        return np.hstack([static, short, (at(4) - at(-4))[:, 1:], *energy, double])

    def _spoken_part(self, cepstra: Frames, speech: Speech | None, start: Seconds) -> Features:
        shift = self.frame_shift
        if speech is None:
            return Features(np.empty((0, self.feature_count), np.float32), 0.0, shift)
        spoken = cepstra[speech.is_speech]
        cepstra = self._normalised(cepstra[speech.span], CmnState(spoken.mean(axis=0), spoken))
        return Features(self.with_deltas(cepstra), start + speech.span.start * shift, shift)

    def _normalised(self, cepstra: Frames, cmn: CmnState) -> Frames:
        if self.removes_mean:
            cepstra = cepstra - cmn.mean
        if self.scales_variance:
            cepstra = cepstra / np.maximum(cmn.statics.std(axis=0), 1e-5)
        return cepstra

    @cached_property
    def _typical_mean(self) -> Frames:
        hz = np.fft.rfftfreq(self.fft_size, 1 / self.sample_rate)
        power = 10 ** (np.interp(hz, list(_TYPICAL_DB), list(_TYPICAL_DB.values())) / 10)
        mean = np.log(power @ self.mel_filters + _LOG_FLOOR**2) @ self._liftered_transform
        mean[0] = np.nan  # no level is typical
        return np.asarray(mean, np.float32)

    def _stored_cepstra(self, matrix: FeatureMatrix) -> Frames:
        if matrix.kind or matrix.values.shape[1] != self.cepstrum_count:
            found = f"{matrix.values.shape[1]} {matrix.kind or 'values'}"
            raise SemdecError(
                f"expected {self.cepstrum_count} Sphinx cepstra a frame, found {found}"
            )
        matrix.check_values()
        return matrix.values

    @cached_property
    def _taper(self) -> Frames:
        return (INT16_SCALE * self.fft_size * np.hamming(self.window)).astype(np.float32)

    @cached_property
    def mel_filters(self) -> Frames:
        low, high = np.log1p(np.array([self.low_hz, self.high_hz]) / 700)
        bin_hz = self.sample_rate / self.fft_size
        corners = 700 * np.expm1(np.linspace(low, high, self.filter_count + 2)) / bin_hz
        corners = np.round(corners) if self.rounds_filters else corners
        left, centre, right = corners[:-2], corners[1:-1], corners[2:]
        bins = np.arange(self.fft_size // 2 + 1)[:, None]
        rise, fall = np.maximum(centre - left, 1e-6), np.maximum(right - centre, 1e-6)
        triangles = np.maximum(np.minimum((bins - left) / rise, (right - bins) / fall), 0)
        heights = 2 / ((rise + fall) * bin_hz) if self.has_unit_area else 1
        return np.asarray(triangles * heights, np.float32)

    @cached_property
    def _liftered_transform(self) -> Frames:
        order, channel = np.arange(self.cepstrum_count), np.arange(self.filter_count)[:, None]
        basis = np.cos(np.pi * order * (channel + 0.5) / self.filter_count)
        if self.transform == "legacy":
            basis *= np.where(channel == 0, 0.5, 1) / self.filter_count
        else:
            is_halved = (order == 0) & (self.transform == "dct")
            basis *= np.sqrt(np.where(is_halved, 1, 2) / self.filter_count)
        if self.lifter:
            basis *= 1 + self.lifter / 2 * np.sin(np.pi * order / self.lifter)
        return np.asarray(basis, np.float32)
