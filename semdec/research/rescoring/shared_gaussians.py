"""Mixtures that share one set of diagonal Gaussians and differ in their weights."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from semdec.research.rescoring.history_space import Floats, Indices

_EM_ROUNDS = 10
# Histories repeat exactly, so a Gaussian would otherwise shrink to a point.
_NOISE_VARIANCE = 0.3
# Each mixture's weights are smoothed towards the pooled weights, worth this many examples.
_POOLED_EXAMPLES = 1.0
_LEAST_LOG_RATIO = -500.0
_TINY = 1e-10


class SharedGaussians(NamedTuple):
    means: Floats
    variances: Floats
    weights: Floats
    """By mixture and Gaussian."""


class Densities:
    def __init__(self, means: Floats, variances: Floats) -> None:
        self._linear = (means / variances).T
        self._quadratic = (-0.5 / variances).T
        self._constant = -0.5 * (means**2 / variances + np.log(variances)).sum(axis=1)

    def relative(self, points: Floats) -> Floats:
        """Each Gaussian's density, divided by the highest at that point. It is never zero."""
        logs = points @ self._linear + points**2 @ self._quadratic + self._constant
        logs -= logs.max(axis=-1, keepdims=True)
        return np.asarray(np.exp(np.maximum(logs, _LEAST_LOG_RATIO)))


def train_shared_gaussians(
    points: Floats, counts: Floats, mixtures: Indices, mixture_count: int, size: int
) -> SharedGaussians:
    """Trains by EM. Point n is seen `counts[n]` times, in the mixture `mixtures[n]`."""
    from scipy.sparse import csr_array
    from sklearn.cluster import kmeans_plusplus

    distinct = np.unique(points, axis=0)
    size = min(size, len(distinct))
    means, _ = kmeans_plusplus(distinct, size, random_state=0, n_local_trials=1)
    variances, weights = np.ones_like(means), np.full((mixture_count, size), 1 / size)
    members = csr_array((counts, (mixtures, np.arange(len(points)))), (mixture_count, len(points)))
    moments = counts[:, None] * np.hstack([points, points**2])
    for _ in range(_EM_ROUNDS):
        posteriors = Densities(means, variances).relative(points) * weights[mixtures]
        posteriors /= posteriors.sum(axis=1, keepdims=True)
        uses = members @ posteriors
        pooled = uses.sum(axis=0) + _TINY
        means, squares = np.hsplit(posteriors.T @ moments / pooled[:, None], 2)
        variances = squares - means**2 + _NOISE_VARIANCE
        weights = uses + _POOLED_EXAMPLES * pooled / pooled.sum()
        weights /= weights.sum(axis=1, keepdims=True)
    return SharedGaussians(means, variances, weights)
