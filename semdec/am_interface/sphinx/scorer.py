"""Senone scores for a phonetically tied mixture model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Features
from semdec.am_interface.sphinx.front_end import Frames, FrontEnd

_ARRAY_NAMES = ("means", "variances", "weights", "codebooks")
_BLOCK_FRAMES = 64
# A Gaussian counts as no further than this below the best of its stream, in nats. That keeps
# the product of three streams inside float32, with no slow subnormal numbers.
_DENSITY_RANGE = 20.0


class SphinxScorer:
    """Senones share a codebook of Gaussians, and differ in their weights for each stream.

    `means` and `variances` are [codebook, stream, density, dimension]. `weights` is
    [stream, density, senone], and `codebooks` gives each senone's codebook.
    """

    kind = "sphinx"
    acoustic_scale = 0.1

    def __init__(
        self,
        front_end: FrontEnd,
        means: Frames,
        variances: Frames,
        weights: Frames,
        codebooks: NDArray[np.int32],
    ) -> None:
        self._front_end = front_end
        self._arrays: dict[str, NDArray[Any]] = dict(
            zip(_ARRAY_NAMES, (means, variances, weights, codebooks), strict=True)
        )
        self.sample_rate = front_end.sample_rate
        self.column_count = len(codebooks)
        _, self._streams, self._densities, _ = means.shape

        # A log density is linear in (x², x, 1), so one product gives all of them.
        precisions = 1 / variances.astype(np.float64)
        constant = np.log(precisions / (2 * np.pi)) - means**2 * precisions
        terms = [-precisions / 2, means * precisions, constant.sum(axis=3, keepdims=True) / 2]
        by_stream = np.concatenate(terms, axis=3).transpose(1, 3, 0, 2)
        self._coefficients = np.ascontiguousarray(
            by_stream.reshape(*by_stream.shape[:2], -1), np.float32
        )
        edges = [0, *(np.flatnonzero(np.diff(codebooks)) + 1), len(codebooks)]
        self._runs = [
            (int(codebooks[first]), slice(first, stop), weights[:, :, first:stop].copy())
            for first, stop in pairwise(edges)
        ]

    @classmethod
    def restore(cls, settings: dict[str, Any], arrays: dict[str, NDArray[Any]]) -> SphinxScorer:
        """From a model file. Raises ValueError if the parts do not fit together."""
        front_end = FrontEnd(**settings)
        means, variances, weights, codebooks = (arrays[name] for name in _ARRAY_NAMES)
        codebook_count, streams, densities, dimensions = means.shape
        if not (
            streams * dimensions == front_end.feature_count
            and variances.shape == means.shape
            and weights.shape == (streams, densities, *codebooks.shape)
            and np.isin(codebooks, range(codebook_count)).all()
            and all(
                array.dtype == np.float32 and np.isfinite(array).all()
                for array in (means, variances, weights)
            )
            and min(variances.min(), weights.min()) > 0
        ):
            raise ValueError("the acoustic model's arrays do not fit together")
        return cls(front_end, means, variances, weights, codebooks)

    def moments(self, signal):
        return None

    def features(self, samples, speaker=None) -> Features:
        return self._front_end.features(samples)

    def scores(self, frames: Frames) -> Iterator[Frames]:
        for first in range(0, len(frames), _BLOCK_FRAMES):
            yield self._score_block(frames[first : first + _BLOCK_FRAMES])

    def settings(self) -> dict[str, Any]:
        return asdict(self._front_end)

    def arrays(self) -> dict[str, NDArray[Any]]:
        return self._arrays

    def _score_block(self, frames: Frames) -> Frames:
        streams = frames.reshape(len(frames), self._streams, -1).transpose(1, 0, 2)
        powers = np.concatenate([streams**2, streams, np.ones_like(streams[:, :, :1])], axis=2)
        densities = powers @ self._coefficients
        best = densities.max(axis=2, keepdims=True)
        densities -= best
        np.maximum(densities, -_DENSITY_RANGE, out=densities)
        np.exp(densities, out=densities)
        densities = densities.reshape(self._streams, len(frames), -1, self._densities)
        mixtures = np.empty((self._streams, len(frames), self.column_count), np.float32)
        for codebook, columns, weights in self._runs:
            np.matmul(densities[:, :, codebook], weights, out=mixtures[:, :, columns])
        return np.asarray(np.log(mixtures.prod(axis=0)) + best.sum(axis=0))
