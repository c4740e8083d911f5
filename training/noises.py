"""Noise to train on. None is recorded: each kind is drawn from a simple physical model."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from training.voices import RATE, with_room

_SCENE = 2**17


def background(speech: np.ndarray, random: Generator) -> np.ndarray:
    """Fans, water, traffic, motors and crowds."""
    sound = _coloured(_SCENE, random) * _wandering(_SCENE, 1, random.uniform(0, 3), random)
    if random.random() < 0.5:
        rate, depth = _between(1, 60, random), random.uniform(2, 7)
        sound += _coloured(_SCENE, random) * _wandering(_SCENE, rate, depth, random) / 2
    if random.random() < 0.15:
        sound += _tones(_SCENE, _between(45, 400, random), 0.01, random) * random.random()
    if random.random() < 0.25:
        starts = random.integers(len(speech) - _SCENE, size=random.integers(5, 16))
        crowd = sum(speech[start : start + _SCENE] for start in starts)
        sound = sound * _between(0.03, 1, random) + crowd / (crowd.std() + 1e-3)
    return sound / sound.std()


def events(random: Generator) -> np.ndarray:
    """Knocks, clinks, scrapes, squeaks and beeps."""
    sound = np.zeros(_SCENE + 4 * RATE, np.float32)
    for start in random.integers(_SCENE, size=round(_between(5, 50, random))):
        event = random.choice([_impacts, _scrape, _squeak], p=[0.62, 0.3, 0.08])(random)
        level = 10 ** (-random.uniform(0, 22) / 20) / (np.sqrt((event**2).sum()) + 1e-9)
        sound[start : start + len(event)] += event * level
    sound = with_room(sound, random, -8)[:_SCENE]
    return sound / sound.std()


def _impacts(random: Generator) -> np.ndarray:
    """An object has a click and some modes that ring. It may bounce or rattle."""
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
    """With a tilt, and resonances broad or narrow."""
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
    """Evenly, on a log scale."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))
