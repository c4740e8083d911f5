"""What a room, a microphone and a telephone line do to a sound, as frequency responses."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy import fft

RATE = 16000


def room_response(random: Generator, least_direct_db: float) -> np.ndarray:
    """Returns a room's impulse response, whose echoes are noise that dies away."""
    time = np.arange(round(random.uniform(0.1, 0.7) * RATE), dtype=np.float32)
    response = random.standard_normal(len(time), np.float32) * 10 ** (-3 * time / len(time))
    response *= 10 ** (-random.uniform(least_direct_db, 18) / 20) / np.linalg.norm(response)
    response[0] = 1
    return response


def room(size: int, random: Generator) -> np.ndarray:
    return fft.rfft(room_response(random, -3), size)


def microphone(size: int, random: Generator, spread_db: float) -> np.ndarray:
    """Returns a microphone's response, with a tilt and a few broad peaks and dips."""
    knots = np.geomspace(100, RATE / 2 + 100, 10) - 100
    decibels = spread_db * (random.standard_normal(10) + random.normal() * np.linspace(-1, 1, 10))
    return _response(size, knots, decibels)


def band_limit(size: int, random: Generator) -> np.ndarray:
    """Returns a band-pass response: mostly a telephone's, or else a codec's or a low rate's."""
    high = random.uniform(3200, 3900) if random.random() < 0.8 else random.uniform(3900, 7000)
    low = random.uniform(180, 380) if random.random() < 0.6 else random.uniform(10, 150)
    knots = [0.4 * low, low, high, high + random.uniform(60, 400)]
    return _response(size, knots, np.array([-random.uniform(30, 80), 0, 0, -90]))


def _response(size: int, hz: np.ndarray | list[float], decibels: np.ndarray) -> np.ndarray:
    at = np.arange(size // 2 + 1) * (RATE / size)
    return np.exp(np.interp(at, hz, decibels * np.log(10) / 20).astype(np.float32))
