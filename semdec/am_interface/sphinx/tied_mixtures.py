"""Senones that share codebooks of Gaussians, and differ in their weights."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.gmm import log_density_coefficients, powers

_ARRAY_NAMES = ("means", "variances", "weights", "codebooks")
_BLOCK_FRAMES = 64
# A Gaussian counts as no further than this below the best of its stream, in nats. That keeps
# the product of four streams inside float32, with no slow subnormal numbers.
_DENSITY_RANGE = 20.0


class TiedMixtures:
    """`means` and `variances` are [codebook, stream, density, dimension], and `weights` is
    [stream, density, senone]. Raises ValueError if the arrays do not fit together."""

    def __init__(
        self, means: Frames, variances: Frames, weights: Frames, codebooks: NDArray[np.int32]
    ) -> None:
        codebook_count, self._streams, self._densities, dimensions = means.shape
        if not (
            variances.shape == means.shape
            and weights.shape == (self._streams, self._densities, *codebooks.shape)
            and np.isin(codebooks, range(codebook_count)).all()
            and all(
                a.dtype == np.float32 and np.isfinite(a).all() for a in (means, variances, weights)
            )
            and min(variances.min(), weights.min()) > 0
        ):
            raise ValueError("the acoustic model's arrays do not fit together")
        parts = (means, variances, weights, codebooks)
        self.arrays: dict[str, NDArray[Any]] = dict(zip(_ARRAY_NAMES, parts, strict=True))
        self.count, self.dimension = len(codebooks), self._streams * dimensions
        by_stream = log_density_coefficients(means, variances).transpose(1, 3, 0, 2)
        self._coefficients = np.ascontiguousarray(
            by_stream.reshape(*by_stream.shape[:2], -1), np.float32
        )
        edges = [0, *(np.flatnonzero(np.diff(codebooks)) + 1), len(codebooks)]
        self._runs = [
            (int(codebooks[first]), slice(first, stop), weights[:, :, first:stop].copy())
            for first, stop in pairwise(edges)
        ]

    @classmethod
    def restore(cls, arrays: dict[str, NDArray[Any]]) -> TiedMixtures:
        return cls(*(arrays[name] for name in _ARRAY_NAMES))

    def scores(self, frames: Frames) -> Iterator[Frames]:
        for first in range(0, len(frames), _BLOCK_FRAMES):
            yield self._score_block(frames[first : first + _BLOCK_FRAMES])

    def _score_block(self, frames: Frames) -> Frames:
        streams = frames.reshape(len(frames), self._streams, -1).transpose(1, 0, 2)
        densities = powers(streams) @ self._coefficients
        best = densities.max(axis=2, keepdims=True)
        densities -= best
        np.maximum(densities, -_DENSITY_RANGE, out=densities)
        np.exp(densities, out=densities)
        densities = densities.reshape(self._streams, len(frames), -1, self._densities)
        mixtures = np.empty((self._streams, len(frames), self.count), np.float32)
        for codebook, columns, weights in self._runs:
            np.matmul(densities[:, :, codebook], weights, out=mixtures[:, :, columns])
        return np.asarray(np.log(mixtures.prod(axis=0)) + best.sum(axis=0))
