"""Mixtures of Gaussians with diagonal covariances."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.files.stored.stored_values import LARGEST_NUMBER
from semdec.jit.ranges import concatenated_ranges

_ARRAY_NAMES = ("means", "variances", "log_weights", "first_gaussian")
_BLOCK_FRAMES = 64
# Further below its mixture's best than this, a Gaussian adds nothing in float32.
_NEGLIGIBLE = -30.0
_LARGEST_COEFFICIENT = 1e30


def log_density_coefficients(means: NDArray[Any], variances: NDArray[Any]) -> NDArray[np.float64]:
    """Returns each Gaussian's log density as coefficients of (x², x, 1), for a matrix product."""
    precisions = 1 / variances.astype(np.float64)
    constant = np.log(precisions / (2 * np.pi)) - means**2 * precisions
    terms = [-precisions / 2, means * precisions, constant.sum(axis=-1, keepdims=True) / 2]
    coefficients = np.concatenate(terms, axis=-1)
    if not (np.abs(coefficients) < _LARGEST_COEFFICIENT).all():
        raise ValueError("a Gaussian's mean is too large, or its variance too small")
    return coefficients


def _powers(frames: Frames) -> Frames:
    """Returns (x², x, 1) for each frame x."""
    return np.concatenate([frames**2, frames, np.ones_like(frames[..., :1])], axis=-1)


class DiagonalGmms:
    """Mixture n has the Gaussians from `first_gaussian[n]` up to `first_gaussian[n + 1]`.

    Raises ValueError if the arrays do not fit together.
    """

    def __init__(
        self,
        means: NDArray[Any],
        variances: NDArray[Any],
        log_weights: NDArray[Any],
        first_gaussian: NDArray[Any],
    ) -> None:
        floats = [np.asarray(array, np.float32) for array in (means, variances, log_weights)]
        self._first = np.asarray(first_gaussian, np.int64)
        if not (
            means.ndim == 2
            and variances.shape == means.shape
            and log_weights.shape == means.shape[:1]
            and self._first.ndim == 1
            and len(self._first) > 1
            and self._first[[0, -1]].tolist() == [0, len(means)]
            and (np.diff(self._first) > 0).all()
            and all(np.isfinite(array).all() for array in floats)
            and floats[1].min() > 0
            and np.abs(floats[2]).max() < LARGEST_NUMBER
        ):
            raise ValueError("the Gaussians' arrays do not fit together, or hold impossible values")
        self.arrays: dict[str, NDArray[Any]] = dict(
            zip(_ARRAY_NAMES, [*floats, self._first], strict=True)
        )
        self.count, self.dimension = len(self._first) - 1, means.shape[1]
        coefficients = log_density_coefficients(floats[0], floats[1])
        coefficients[:, -1] += floats[2]
        # Mixtures of one size are scored together, with the components on the outer axis.
        sizes = np.diff(self._first)
        self._groups = [(np.flatnonzero(sizes == size), size) for size in np.unique(sizes)]
        self._coefficients = [
            coefficients[self._first[members] + np.arange(size)[:, None]].astype(np.float32)
            for members, size in self._groups
        ]

    @classmethod
    def restore(cls, arrays: dict[str, NDArray[Any]]) -> DiagonalGmms:
        return cls(*(arrays[name] for name in _ARRAY_NAMES))

    def select(self, mixtures: Sequence[int]) -> DiagonalGmms:
        chosen = np.asarray(mixtures, np.intp)
        starts, stops = self._first[chosen], self._first[chosen + 1]
        gaussians, _ = concatenated_ranges(starts, stops)
        means, variances, log_weights = (self.arrays[name][gaussians] for name in _ARRAY_NAMES[:3])
        return DiagonalGmms(means, variances, log_weights, np.append(0, np.cumsum(stops - starts)))

    def scores(self, frames: Frames) -> Iterator[Frames]:
        for first in range(0, len(frames), _BLOCK_FRAMES):
            block = _powers(frames[first : first + _BLOCK_FRAMES].astype(np.float32)).T
            scores = np.empty((self.count, block.shape[1]), np.float32)
            for (members, size), coefficients in zip(self._groups, self._coefficients, strict=True):
                densities = (coefficients.reshape(-1, len(block)) @ block).reshape(
                    size, len(members), -1
                )
                best = densities.max(axis=0)
                densities -= best
                np.exp(np.maximum(densities, _NEGLIGIBLE, out=densities), out=densities)
                scores[members] = best + np.log(densities.sum(axis=0))
            yield scores.T
