"""Batches of speech, each stretch in a new voice, room, noise and channel."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import soxr
from numpy.random import Generator
from scipy import fft

from semdec.am_interface.denoiser.inputs import BANDS, STEP, empty_history, network_inputs
from semdec.am_interface.sphinx.denoising import band_filters
from semdec.am_interface.sphinx.front_end import FrontEnd
from training import channels
from training.alignment import PAUSE, Aligned
from training.channels import RATE
from training.noises import Noises

SILENCE = -1
"""The label of a silent frame, in place of a senone."""

_BATCH_FRAMES = 6000
_LENGTHS = {60: 0.1, 120: 0.25, 300: 0.65}
_LOUDEST_SAMPLES = 2048


class Batch(NamedTuple):
    inputs: np.ndarray
    noisy: np.ndarray
    """The energies of the Gaussians' mel channels."""
    clean: np.ndarray
    senones: np.ndarray


class Mixer:
    def __init__(self, speech: list[Aligned], front_end: FrontEnd, random: Generator) -> None:
        self._speech, self._front_end, self._random = speech, front_end, random
        self._noises = Noises(np.concatenate([item.samples for item in speech[::5]]), random)
        # Short recordings come from most of the speakers, so they count for more than their length.
        weights = np.array([(item.words != PAUSE).sum() ** 0.7 for item in speech])
        self._cumulative = np.cumsum(weights / weights.sum())
        self._filters = [_bent(band_filters(front_end), random) for _ in range(200)]

    def batch(self) -> Batch:
        frames = self._random.choice(list(_LENGTHS), p=list(_LENGTHS.values()))
        stretches = [self._stretch(frames) for _ in range(_BATCH_FRAMES // frames)]
        return Batch(*map(np.stack, zip(*stretches, strict=True)))

    def _stretch(self, frames: int) -> Batch:
        """Returns one example. Resampling moves pitch and formants, and the hop sets the tempo."""
        random, front_end = self._random, self._front_end
        is_high = random.random() < 0.25
        warp = np.exp(random.uniform(0.12, 0.34) if is_high else random.uniform(-0.16, 0.12))
        hop = round(front_end.hop * np.exp(random.uniform(-0.3, 0.15)) / warp)
        length, tempo = hop * (frames - 1) + front_end.window, hop * warp / front_end.hop
        said, senones, level = self._said(int(length * warp) // front_end.hop + 2)
        speech = soxr.resample(said, RATE * warp, RATE, "LQ")[:length]
        clean, noisy = self._recorded(speech, level)
        front_end, filters = replace(front_end, hop=hop), self._filters[random.integers(200)]
        bands = front_end.filtered(noisy, filters)
        return Batch(
            network_inputs(np.ascontiguousarray(bands[:, -BANDS:]), empty_history(), 0),
            bands[:, :-BANDS],
            front_end.filtered(clean, filters[:, :-BANDS]),
            senones[(tempo * (np.arange(0, frames, STEP) + random.random())).round().astype(int)],
        )

    def _said(self, frames: int) -> tuple[np.ndarray, np.ndarray, float]:
        """Samples, their senones, and the speaker's level. Some are a few words, cut out."""
        random, hop = self._random, self._front_end.hop
        recording = self._speech[np.searchsorted(self._cumulative, random.random())]
        spoken = np.flatnonzero(recording.words != PAUSE)
        first = max(random.integers(spoken[0] - 40, max(spoken[-1] - frames // 2, spoken[0])), 0)
        stop, lead = min(first + frames, len(recording.words)), 0
        if random.random() < (0.6 if frames < 150 else 0.3):
            starts = np.flatnonzero(np.diff(recording.words, prepend=PAUSE - 1, append=PAUSE - 1))
            first = starts[starts <= max(first, spoken[0])][-1]
            stop = starts[starts >= min(first + random.uniform(0.3, 1) * frames, starts[-1])][0]
            stop = min(stop, first + frames)
            lead = random.integers(frames - (stop - first) + 1) * (random.random() < 0.75)
        edges = np.array([lead, frames - lead - (stop - first)])
        senones = np.where(recording.words == PAUSE, SILENCE, recording.senones)[first:stop]
        samples = recording.samples[first * hop : stop * hop].copy()
        fade = np.linspace(0, 1, hop, dtype=np.float32)
        samples[:hop] *= fade
        samples[-hop:] *= fade[::-1]
        level = max(_loudest(samples), 0.2 * _loudest(recording.samples))
        return np.pad(samples, edges * hop), np.pad(senones, edges, constant_values=SILENCE), level

    def _recorded(self, speech: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Returns the speech without and with noise. The SNR is that of their loudest moments."""
        random, length = self._random, len(speech)
        size = fft.next_fast_len(length + RATE // 4, real=True)
        # People trail off, and turn their heads.
        speech = speech * np.exp(np.linspace(0, random.normal(-0.2, 0.4), length, dtype=np.float32))
        spectrum = fft.rfft(speech, size) * channels.microphone(size, random, 3.5)
        if random.random() < 0.5:
            spectrum *= channels.room(size, random)
        noise = fft.rfft(self._noises.stretch(length), size) * channels.microphone(size, random, 4)
        if is_narrow := random.random() < 0.22:
            limit = channels.band_limit(size, random)
            spectrum, noise = spectrum * limit, noise * limit
        clean, noise = fft.irfft(np.stack([spectrum, noise]), size)[:, :length]
        level *= (_loudest(clean) + 1e-12) / (_loudest(speech) + 1e-12)
        is_noisy = random.random() < (0.35 if is_narrow else 0.65)
        decibels = random.uniform(0, 24) if is_noisy else random.uniform(24, 70)
        gain = np.float32(np.sqrt(level / (_loudest(noise) + 1e-12) / 10 ** (decibels / 10)))
        noisy = clean + gain * noise
        if random.random() < 0.05:
            most = abs(noisy).max() * random.uniform(0.15, 0.7)
            noisy = noisy.clip(-most, most)
        if is_narrow and random.random() < 0.5:  # as from mu-law coding
            coding = fft.rfft(0.015 * noisy * random.standard_normal(length, np.float32), size)
            noisy += fft.irfft(coding[: size // 4], size)[:length]
        return clean, noisy.astype(np.float32)


def _loudest(samples: np.ndarray) -> float:
    count = max(len(samples) // _LOUDEST_SAMPLES, 1)
    blocks = samples[: len(samples) // count * count].reshape(count, -1)
    return float(np.einsum("ij,ij->i", blocks, blocks).max() / blocks.shape[1])


def _bent(filters: np.ndarray, random: Generator) -> np.ndarray:
    """Returns the filters with their frequencies moved a little, as by another vocal tract."""
    bins, knots = np.arange(len(filters)), np.log([4, 12, 32, 70, 130, 260])
    bent = bins * np.exp(np.interp(np.log(bins + 1), knots, random.normal(0, 0.04, len(knots))))
    return np.column_stack([np.interp(bent, bins, f) for f in filters.T]).astype(np.float32)
