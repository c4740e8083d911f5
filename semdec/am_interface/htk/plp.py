"""Perceptual linear prediction: from filter-bank energies to cepstra."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def plp_cepstra(
    energies: Array, centres_hz: Array, compression: float, order: int, count: int
) -> Array:
    """Returns PLP cepstra. Column 0 is the log of the prediction error, which serves as C0."""
    loudness = (energies * _equal_loudness(centres_hz)) ** compression
    spectrum = np.pad(loudness, ((0, 0), (1, 1)), "edge")
    predictor, error = _levinson_durbin(np.fft.irfft(spectrum)[:, : order + 1])
    predictor = np.pad(predictor, ((0, 0), (0, max(count - order, 0))))
    cepstra = np.empty((len(energies), count + 1))
    cepstra[:, 0] = np.log(error)
    for n in range(1, count + 1):
        earlier = np.arange(1, n)
        carried = (cepstra[:, earlier] * predictor[:, n - earlier]) @ earlier
        cepstra[:, n] = -predictor[:, n] - carried / n
    return cepstra


def _equal_loudness(hz: Array) -> Array:
    square = hz**2
    return (square / (square + 400**2)) ** 2 * (square + 1200**2) / (square + 3100**2)


def _levinson_durbin(autocorrelation: Array) -> tuple[Array, Array]:
    """Each row's inverse filter, which starts with 1, and its prediction error."""
    predictor = np.zeros_like(autocorrelation)
    predictor[:, 0] = 1
    error = autocorrelation[:, 0].copy()
    for n in range(1, autocorrelation.shape[1]):
        reflection = -(predictor[:, :n] * autocorrelation[:, n:0:-1]).sum(axis=1) / error
        predictor[:, : n + 1] += reflection[:, None] * predictor[:, n::-1]
        error *= 1 - reflection**2
    return predictor, error
