"""Mixing speech and noise band by band, which is far quicker than mixing their samples."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from semdec.am_interface.denoiser.network import (
    CHANNELS,
    STEP,
    STEPS_AHEAD,
    STEPS_BACK,
    band_filters,
    network_inputs,
)
from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.languages.english.language import English

_STRETCHES, _FRAMES = 20, 400
_KEPT = slice(STEP * STEPS_BACK, -STEP * STEPS_AHEAD)


class Batch(NamedTuple):
    inputs: Tensor
    noisy: Tensor
    clean: Tensor
    floor: Tensor
    """Energy below this does not matter."""
    is_speech: Tensor
    posteriors: Tensor


class Mixer:
    def __init__(self, tracks: Path) -> None:
        self._tracks = {name: torch.from_numpy(track) for name, track in np.load(tracks).items()}
        self.prior = self._tracks["posteriors"][::50].float().mean(dim=0).numpy()
        front_end = default_acoustic_model(English()).scorer([0]).front_end
        mel = front_end.mel_filters
        filters = band_filters(mel)
        centres = np.arange(len(mel)) @ filters / filters.sum(axis=0)
        bin_counts = filters.sum(axis=0) ** 2 / (filters**2).sum(axis=0)
        emphasis = abs(1 - front_end.pre_emphasis * np.exp(-1j * np.pi * centres / (len(mel) - 1)))
        to_power = filters.max(axis=0) ** -1 / emphasis**2 * (np.arange(len(centres)) < CHANNELS)
        octaves = np.log2(centres + 3)
        knots = np.linspace(octaves.min(), octaves.max(), 9)
        curves = [np.interp(octaves, knots, row) for row in np.eye(len(knots))]
        self._to_power = torch.tensor(to_power, dtype=torch.float32)
        self._curves = torch.tensor(np.array([*curves, 0.4 * (octaves - 5)]), dtype=torch.float32)
        channel = np.interp(centres, centres[:CHANNELS], np.arange(CHANNELS))
        ripples = [np.cos(np.pi * n * channel / CHANNELS) for n in range(10)]
        self._ripples = 0.35 * torch.tensor(np.array(ripples), dtype=torch.float32)
        # The cosine of the angle between speech and noise varies less in a band of many bins.
        self._spread = torch.tensor(
            np.sqrt(0.5 / np.maximum(bin_counts / 2, 1)), dtype=torch.float32
        )
        self._cosines = torch.rand(2**16, len(centres)).mul(np.pi).cos() * 2**0.5
        self._usual = float(self._tracks["speech"][::50].matmul(self._to_power).mean())

    def batch(self) -> Batch:
        frames = _stretches(len(self._tracks["speech"]), least_rate=0.8, most_rate=1.3)
        posteriors = self._tracks["posteriors"][frames].float()
        speech = self._coloured(self._accented(self._tracks["speech"][frames], posteriors), 4)
        background, events = (
            self._coloured(track[_stretches(len(track))], 4)
            for track in map(self._tracks.get, ("background", "events"))
        )
        noise = background + events * (_decibels(-4, 20) * _chance(0.8))
        # A stretch with little speech must not have it raised to full level.
        loudest = self._loudest(speech).clamp(min=2 * self._usual)
        noise *= loudest / self._loudest(noise)
        noise *= torch.where(_chance(0.88), _decibels(-20, 1), _decibels(-55, -20))
        cosines = (self._cosines[_stretches(len(self._cosines))] * self._spread).clamp(-0.97, 0.97)
        mixture = speech + noise + 2 * cosines * (speech * noise).sqrt()
        logs = (mixture + 1e-20).log().numpy()
        inputs = [network_inputs(own, np.zeros(len(own.T), np.float32), 0) for own in logs]
        clean, noisy = speech[:, _KEPT, :CHANNELS], mixture[:, _KEPT, :CHANNELS]
        floor = clean.mean(dim=1, keepdim=True) * _decibels(-30, -22)
        floor += noisy.mean(dim=1, keepdim=True) * 3e-4
        is_loud = (speech.matmul(self._to_power)[:, None] > 1e-3 * loudest).float()
        is_speech = -functional.max_pool1d(-functional.max_pool1d(is_loud, 15, 1, 7), 15, 1, 7)
        posteriors = posteriors[:, _KEPT]
        return Batch(
            torch.from_numpy(np.stack(inputs)),
            noisy,
            clean,
            floor,
            is_speech[:, 0, _KEPT][:, ::STEP],
            (posteriors[:, 0::STEP] + posteriors[:, 1::STEP]) / STEP,
        )

    def _accented(self, bands: Tensor, posteriors: Tensor) -> Tensor:
        """Few voices stand for many: each stretch has its own contrast, and its own phones."""
        phones = posteriors.unflatten(2, (-1, 3)).sum(dim=3).mT
        shapes = torch.randn(_STRETCHES, phones.shape[1], len(self._ripples)) @ self._ripples
        mean = bands.mean(dim=1, keepdim=True) + 1e-20
        contrast = torch.empty(_STRETCHES, 1, 1).uniform_(0.8, 1.1)
        logs = (bands / mean + 1e-12).log() * contrast + functional.avg_pool1d(
            phones, 7, 1, 3
        ).mT @ shapes
        return mean * logs.exp()

    def _coloured(self, bands: Tensor, spread_db: float) -> Tensor:
        """Each stretch through a microphone of its own, at the level that it had."""
        decibels = spread_db * torch.randn(_STRETCHES, 1, len(self._curves)) @ self._curves
        gains, mean = 10 ** (decibels / 10), bands.mean(dim=1, keepdim=True) + 1e-20
        return bands * (
            gains * (mean @ self._to_power / ((mean * gains) @ self._to_power))[..., None]
        )

    def _loudest(self, bands: Tensor) -> Tensor:
        power = bands.matmul(self._to_power)[:, None]
        return functional.avg_pool1d(power, 13, 4).amax(dim=2, keepdim=True)


def _stretches(track_length: int, least_rate: float = 1.0, most_rate: float = 1.0) -> Tensor:
    rates = torch.empty(_STRETCHES, 1).uniform_(least_rate, most_rate)
    firsts = torch.randint(track_length - 2 * _FRAMES, (_STRETCHES, 1))
    return firsts + (rates * torch.arange(_FRAMES)).long()


def _decibels(low: float, high: float) -> Tensor:
    return 10 ** (torch.empty(_STRETCHES, 1, 1).uniform_(low, high) / 10)


def _chance(probability: float) -> Tensor:
    return torch.rand(_STRETCHES, 1, 1) < probability
