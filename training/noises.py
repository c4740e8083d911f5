"""Noise to train on: recordings, and more kinds that are drawn from simple physical models."""

from __future__ import annotations

import numpy as np
import soxr
from numpy.random import Generator
from scipy.signal import oaconvolve

from semdec.audio.reading import read_audio
from training import recordings
from training.channels import RATE, room_response

_SCENE, _SCENES = 2**17, 300
_SPEEDS = 0.7, 0.85, 1.0, 1.2, 1.45


class Noises:
    def __init__(self, speech: np.ndarray, random: Generator) -> None:
        self._speech, self._random = speech, random
        recorded: dict[str, list[np.ndarray]] = {}
        for file in recordings.noise():
            sound = np.trim_zeros(read_audio(file, RATE).round(4))
            ways = (soxr.resample(sound / sound.std(), RATE * speed, RATE) for speed in _SPEEDS)
            recorded.setdefault(file.parent.name, []).extend(ways)
        self._tracks = [
            *map(np.concatenate, recorded.values()),
            np.concatenate([background(random) for _ in range(_SCENES)], dtype=np.float32),
            np.concatenate([events(random) for _ in range(_SCENES)], dtype=np.float32),
        ]

    def stretch(self, length: int) -> np.ndarray:
        """Returns a mix of up to three kinds of noise, sometimes with a crowd's babble."""
        random = self._random
        kinds = random.integers(len(self._tracks), size=random.integers(1, 4))
        sounds = [self._part(self._tracks[kind], length) for kind in kinds]
        sound = sum(np.float32(_between(0.15, 1, random)) * part for part in sounds)
        if random.random() < 0.17:
            crowd = sum(self._part(self._speech, length) for _ in range(random.integers(4, 14)))
            sound = crowd / (crowd.std() + 1e-6) + np.float32(_between(0.02, 1, random)) * sound
        return sound

    def _part(self, track: np.ndarray, length: int) -> np.ndarray:
        return track[self._random.integers(len(track) - length) :][:length]


def background(random: Generator) -> np.ndarray:
    """Returns steady noise like that of fans, water, traffic and motors."""
    sound = _coloured(_SCENE, random) * _wandering(_SCENE, 1, random.uniform(0, 3), random)
    if random.random() < 0.5:
        rate, depth = _between(1, 60, random), random.uniform(2, 7)
        sound += _coloured(_SCENE, random) * _wandering(_SCENE, rate, depth, random) / 2
    if random.random() < 0.15:
        sound += _tones(_SCENE, _between(45, 400, random), 0.01, random) * random.random()
    return sound / sound.std()


def events(random: Generator) -> np.ndarray:
    """Returns a scene of knocks, clinks, scrapes, squeaks and beeps."""
    sound = np.zeros(_SCENE + 4 * RATE, np.float32)
    for start in random.integers(_SCENE, size=round(_between(5, 50, random))):
        event = random.choice([_impacts, _scrape, _squeak], p=[0.62, 0.3, 0.08])(random)
        level = 10 ** (-random.uniform(0, 22) / 20) / (np.sqrt((event**2).sum()) + 1e-9)
        sound[start : start + len(event)] += event * level
    sound = oaconvolve(sound, room_response(random, -8))[:_SCENE]
    return sound / sound.std()


def _impacts(random: Generator) -> np.ndarray:
    """Returns an object's click and ringing modes, repeated if it bounces or rattles."""
    time = np.arange(2**13, dtype=np.float32) / RATE
    lowest, ringing = _between(80, 3000, random), _between(0.008, 0.2, random)
    sound = _coloured(len(time), random) * np.exp(-time / _between(0.002, 0.06, random))
    for _ in range(random.integers(12) if random.random() < 0.7 else 0):
        mode = np.sin(2 * np.pi * _between(lowest, 7500, random) * time)
        sound += (
            mode * np.exp(-time / (ringing * random.uniform(0.3, 1))) * _between(0.05, 1, random)
        )
    hits = np.zeros(len(time) + RATE, np.float32)
    starts = random.integers(_between(0.1, 1, random) * RATE, size=round(_between(0.6, 8, random)))
    for start in starts:
        hits[start : start + len(time)] += sound * _between(0.1, 1, random)
    return hits


def _scrape(random: Generator) -> np.ndarray:
    length = 2 ** random.integers(11, 16)
    roughness = _wandering(length, _between(5, 150, random), random.uniform(0, 10), random)
    return _coloured(length, random) * roughness * _swell(length, random)


def _squeak(random: Generator) -> np.ndarray:
    length = 2 ** random.integers(11, 15)
    tones = _tones(length, _between(500, 4000, random), random.uniform(0, 0.15), random)
    return tones * _swell(length, random)


def _tones(length: int, hz: float, wobble: float, random: Generator) -> np.ndarray:
    phase = 2 * np.pi / RATE * np.cumsum(hz * _wandering(length, 3, 8.7 * wobble, random))
    harmonics = range(1, min(int(7500 / hz), 10) + 1)
    sound = sum(np.sin(n * phase) * _between(0.03, 1, random) for n in harmonics)
    return (sound / sound.std()).astype(np.float32)


def _coloured(length: int, random: Generator) -> np.ndarray:
    """Returns noise with a spectral tilt, and broad or narrow resonances."""
    octaves = np.log2(np.fft.rfftfreq(length, 1 / RATE) + 300)
    knots = np.linspace(octaves[0], octaves[-1], round(_between(4, 60, random)))
    decibels = random.normal(0, random.uniform(2, 9), len(knots))
    decibels += random.uniform(-8, 3) * (knots - knots[0])
    gains = np.interp(octaves, knots, 10 ** (decibels / 20)).astype(np.float32)
    sound = np.fft.irfft(np.fft.rfft(random.standard_normal(length, np.float32)) * gains)
    return sound / sound.std()


def _wandering(length: int, hz: float, decibels: float, random: Generator) -> np.ndarray:
    knots = 10 ** (random.normal(0, decibels, round(length / RATE * hz) + 2) / 20)
    at = np.linspace(0, len(knots) - 1, length)
    return np.interp(at, np.arange(len(knots)), knots).astype(np.float32)


def _swell(length: int, random: Generator) -> np.ndarray:
    at = np.linspace(0, 1, length, dtype=np.float32)
    return at ** _between(0.05, 2, random) * (1 - at) ** _between(0.2, 4, random)


def _between(low: float, high: float, random: Generator) -> float:
    """Draws a number uniformly on a log scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))
