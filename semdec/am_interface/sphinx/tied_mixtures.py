"""Senones that share codebooks of Gaussians, and differ in their weights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.gmm import log_density_coefficients
from semdec.kernels import lean_kernel
from semdec.vectors import WIDTH, at_least, largest, load, total

_ARRAY_NAMES = ("means", "variances", "weights", "codebooks")
_BLOCK_FRAMES = 64
# A Gaussian counts as no further than this below the best of its stream, in nats. That keeps
# the product of four streams inside float32, with no slow subnormal numbers.
_DENSITY_RANGE = np.float32(20.0)
_LEAST_DENSITY = np.exp(-_DENSITY_RANGE)


class _Tables(NamedTuple):
    """A page is a vector's worth of one codebook's Gaussians in one stream."""

    coefficients: Frames
    """[codebook, stream, page, power, Gaussian], where the powers are x², x and 1."""
    weights: Frames
    """[stream, page, senone, Gaussian]"""
    first_senone: NDArray[np.uint32]
    """Of each codebook, by which the senones are sorted; and at the end how many there are."""
    dimensions: tuple[int, ...]
    """A tuple's length is part of its type, so this lets the compiler unroll the loop over them."""


class TiedMixtures:
    """`means` and `variances` are [codebook, stream, density, dimension], and `weights` is
    [stream, density, senone]. Raises ValueError if the arrays do not fit together."""

    def __init__(
        self, means: Frames, variances: Frames, weights: Frames, codebooks: NDArray[np.int32]
    ) -> None:
        codebook_count, self._streams, densities, dimensions = means.shape
        if not (
            variances.shape == means.shape
            and codebooks.ndim == 1
            and weights.shape == (self._streams, densities, *codebooks.shape)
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
        order = np.argsort(codebooks, kind="stable")
        self._place_of_senone = np.argsort(order)
        # A last page is filled up with copies of its last Gaussian, which have no weight.
        filling = [(0, 0)] * 2 + [(0, -densities % WIDTH)]
        coefficients = np.pad(
            log_density_coefficients(means, variances), [*filling, (0, 0)], "edge"
        )
        paged = coefficients.reshape(codebook_count, self._streams, -1, WIDTH, 2 * dimensions + 1)
        by_senone = np.pad(weights.swapaxes(1, 2)[:, order], filling)
        self._tables = _Tables(
            _aligned(paged.swapaxes(3, 4)),
            _aligned(by_senone.reshape(self._streams, self.count, -1, WIDTH).swapaxes(1, 2)),
            np.searchsorted(codebooks[order], np.arange(codebook_count + 1)).astype(np.uint32),
            (0,) * dimensions,
        )

    @classmethod
    def restore(cls, arrays: dict[str, NDArray[Any]]) -> TiedMixtures:
        return cls(*(arrays[name] for name in _ARRAY_NAMES))

    def scores(self, frames: Frames) -> Iterator[Frames]:
        for first in range(0, len(frames), _BLOCK_FRAMES):
            yield self._score_block(frames[first : first + _BLOCK_FRAMES])

    def _score_block(self, frames: Frames) -> Frames:
        count, tables = len(frames), self._tables
        streams = np.ascontiguousarray(frames, np.float32).reshape(count, self._streams, -1)
        pages = (count, *tables.weights.shape[:2])
        mixtures = np.empty((*pages, self.count), np.float32)
        peaks = np.empty((*pages, len(tables.coefficients)), np.float32)
        _mix(tables, streams, mixtures, peaks)
        best = peaks.max(axis=(2, 3))
        scales = np.exp(np.fmax(peaks - best[:, :, None, None], -_DENSITY_RANGE))
        scores = np.ones((count, self.count), np.float32)
        _multiply_streams(tables.first_senone, mixtures, scales, scores)
        np.log(scores, out=scores)
        scores += best.sum(axis=1, keepdims=True)
        return scores.take(self._place_of_senone, axis=1)


def _aligned(values: NDArray[Any]) -> Frames:
    """A copy that starts on a cache line, so that no vector load straddles two."""
    room = np.empty(values.size + 16, np.float32)
    copy = room[-room.ctypes.data % 64 // 4 :][: values.size].reshape(values.shape)
    copy[...] = values
    return copy


@lean_kernel
def _mix(tables: _Tables, streams: Frames, mixtures: Frames, peaks: Frames) -> None:
    """Each page's part of each mixture, relative to its best Gaussian's log density: the peak.

    Frames are the inner loop, so that a page stays in the nearest cache for all of them.
    """
    size = len(tables.dimensions)
    for codebook in range(len(tables.coefficients)):
        first, stop = tables.first_senone[codebook], tables.first_senone[codebook + 1]
        for stream, page in np.ndindex(tables.weights.shape[:2]):
            coefficients, weights = (
                tables.coefficients[codebook, stream, page],
                tables.weights[stream, page],
            )
            for frame in range(len(streams)):
                logs = load(coefficients[2 * size])
                for d in range(size):
                    x = streams[frame, stream, d]
                    logs = logs + (load(coefficients[d]) * x + load(coefficients[size + d])) * x
                peaks[frame, stream, page, codebook] = peak = largest(logs)
                # exp, as the 32nd power of a short series.
                y = at_least(logs - peak, -_DENSITY_RANGE) * (1 / 32)
                densities = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
                for _ in range(5):
                    densities = densities * densities
                mixed = mixtures[frame, stream, page]
                for senone in range(first, stop):
                    mixed[senone] = total(load(weights[senone]) * densities)


@lean_kernel
def _multiply_streams(
    first_senone: NDArray[np.uint32], mixtures: Frames, scales: Frames, product: Frames
) -> None:
    for frame, stream in np.ndindex(mixtures.shape[:2]):
        whole, scores = mixtures[frame, stream, 0], product[frame]
        for page in range(mixtures.shape[2]):
            mixed = mixtures[frame, stream, page]
            for codebook, scale in enumerate(scales[frame, stream, page]):
                part = mixed[first_senone[codebook] : first_senone[codebook + 1]]
                for n in range(len(part)):
                    part[n] *= scale
            for senone in range(len(whole) if page else 0):
                whole[senone] += mixed[senone]
        for senone in range(len(whole)):
            scores[senone] *= max(whole[senone], _LEAST_DENSITY)
