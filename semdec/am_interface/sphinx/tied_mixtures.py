"""Senones that share codebooks of Gaussians, and differ in their weights.

A few Gaussians carry nearly all of a mixture. So a codebook is laid out in `LANES` columns, with
neighbours in different ones, and only the best of each column is mixed. That comes close to the
best `LANES` of all, and takes no sorting and no branches.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.gmm import log_density_coefficients
from semdec.jit.branchless import log
from semdec.jit.kernels import lean_kernel
from semdec.jit.vectors import (
    LANES,
    WIDE_LANES,
    aligned,
    lane,
    larger,
    load,
    load_wide,
    store,
    tag,
    tagged_largest,
)

_ARRAY_NAMES = ("means", "variances", "weights", "codebooks")
_BLOCK_FRAMES = 127
# A mixture counts as no further than this below the best Gaussian of its stream, in nats. That
# keeps the product of four streams inside float32, with no slow subnormal numbers.
_DENSITY_RANGE = 20.0
_LEAST_DENSITY = np.exp(-_DENSITY_RANGE)
_LARGEST_WEIGHT = 1.001
_MOST_DENSITIES, _MOST_DIMENSIONS = 1024, 128
MOST_STREAMS = 8


class _Tables(NamedTuple):
    """The kernels' data. Senones are placed by codebook, each padded to whole vectors."""

    coefficients: Frames
    """[codebook, stream, page, power, Gaussian], for x², x and 1. A page is one wide vector."""
    weights: Frames
    """For each codebook in turn, [stream, Gaussian, place]."""
    first_place: NDArray[np.int64]
    """Each codebook's first place, and then the total number of places."""
    place_of_senone: NDArray[np.uint32]
    row_mask: int
    """A bit mask wide enough for the number of a Gaussian's row."""
    dimensions: tuple[int, ...]
    """An item for each dimension: a tuple's length is in its type, so the loop is unrolled."""


class TiedMixtures:
    """Tied mixtures. Raises ValueError if the arrays do not fit together.

    `means` and `variances` are [codebook, stream, density, dimension], and `weights` is
    [stream, density, senone].
    """

    def __init__(
        self, means: Frames, variances: Frames, weights: Frames, codebooks: NDArray[np.int32]
    ) -> None:
        codebook_count, self._streams, densities, dimensions = means.shape
        _check_size(means)
        if not (
            variances.shape == means.shape
            and codebooks.ndim == 1
            and codebooks.dtype == np.int32
            and weights.shape == (self._streams, densities, *codebooks.shape)
            and set(codebooks.tolist()) == set(range(codebook_count))
            and all(
                a.dtype == np.float32 and np.isfinite(a).all() for a in (means, variances, weights)
            )
            and min(variances.min(), weights.min()) > 0
            and weights.max() <= _LARGEST_WEIGHT
        ):
            raise ValueError("the acoustic model's arrays do not fit together")
        parts = (means, variances, weights, codebooks)
        self.arrays: dict[str, NDArray[Any]] = dict(zip(_ARRAY_NAMES, parts, strict=True))
        self.count, self.dimension = len(codebooks), self._streams * dimensions
        # A last page is filled up with Gaussians that have no weight, and are never the best.
        filling = -densities % WIDE_LANES
        coefficients = np.pad(
            log_density_coefficients(means, variances), [(0, 0), (0, 0), (0, filling), (0, 0)]
        )
        coefficients[:, :, densities:, -1] = -1e30
        paged = coefficients.reshape(*means.shape[:2], -1, WIDE_LANES, 2 * dimensions + 1)
        members = [np.flatnonzero(codebooks == codebook) for codebook in range(codebook_count)]
        padded = [
            np.pad(weights[:, :, senones], [(0, 0), (0, filling), (0, -len(senones) % LANES)])
            for senones in members
        ]
        first_place = np.cumsum([0, *(block.shape[2] for block in padded)])
        place_of_senone = np.empty(self.count, np.uint32)
        for senones, first in zip(members, first_place, strict=False):
            place_of_senone[senones] = first + np.arange(len(senones))
        self._tables = _Tables(
            aligned(paged.swapaxes(3, 4)),
            aligned(np.concatenate(padded, axis=None)),
            first_place,
            place_of_senone,
            (1 << ((densities + filling) // LANES - 1).bit_length()) - 1,
            (0,) * dimensions,
        )

    @classmethod
    def restore(cls, arrays: dict[str, NDArray[Any]]) -> TiedMixtures:
        return cls(*(arrays[name] for name in _ARRAY_NAMES))

    def scores(self, frames: Frames) -> Iterator[Frames]:
        """Yields senone scores. Frames overlap, so every other one is interpolated."""
        for first in range(0, len(frames), _BLOCK_FRAMES):
            block = frames[first : first + _BLOCK_FRAMES]
            yield self._score_rows(
                block, np.append(np.arange(0, len(block) - 1, 2), len(block) - 1)
            )

    def _score_rows(self, block: Frames, rows: NDArray[np.intp]) -> Frames:
        frames, count, tables = block[rows], len(rows), self._tables
        streams = np.ascontiguousarray(frames, np.float32).reshape(count, self._streams, -1)
        winners = np.empty((len(tables.coefficients), self._streams, count, LANES), np.float32)
        _find_winners(tables, streams, winners)
        peaks = winners.max(axis=0).max(axis=2)
        products = np.ones((count, tables.first_place[-1]), np.float32)
        _mix(tables, winners, peaks, products)
        scores = np.empty((len(block), self.count), np.float32)
        _fill_rows(products, peaks.sum(axis=0), tables.place_of_senone, rows, scores)
        return scores


def with_neighbours_apart(
    means: Frames, variances: Frames, weights: Frames, codebooks: NDArray[np.int32]
) -> TiedMixtures:
    _check_size(means)
    order = np.empty(means.shape[:3], np.intp)
    for index in np.ndindex(means.shape[:2]):
        codebook = np.stack([means[index], variances[index]], dtype=np.float32)
        order[index] = _order(codebook.tobytes(), means.shape[2])
    means, variances = (np.take_along_axis(a, order[..., None], 2) for a in (means, variances))
    weights = np.take_along_axis(weights, order[codebooks].transpose(1, 2, 0), 1)
    return TiedMixtures(means, variances, weights, codebooks)


@lru_cache(maxsize=128)  # as many as the default model has, since `compare` builds again and again
def _order(codebook: bytes, count: int) -> NDArray[np.intp]:
    """Each Gaussian in turn joins the column where it overlaps least with those before it."""
    means, variances = np.frombuffer(codebook, np.float32).reshape(2, count, -1)
    distance = ((means - means[:, None]) ** 2 / (variances + variances[:, None])).sum(axis=2)
    overlap, crowding = 1 / (1 + distance) ** 2, np.zeros((count, LANES))
    order, next_place = np.empty(count, np.intp), np.arange(LANES)
    for gaussian in np.argsort(-overlap.sum(axis=1), kind="stable"):
        column = np.where(next_place < count, crowding[gaussian], np.inf).argmin()
        order[next_place[column]] = gaussian
        next_place[column] += LANES
        crowding[:, column] += overlap[gaussian]
    return order


def _check_size(means: Frames) -> None:
    _, streams, densities, dimensions = means.shape
    if streams > MOST_STREAMS or densities > _MOST_DENSITIES or dimensions > _MOST_DIMENSIONS:
        raise ValueError(
            f"expected at most {MOST_STREAMS} streams of {_MOST_DENSITIES} Gaussians in "
            f"{_MOST_DIMENSIONS} dimensions, found {streams} of {densities} in {dimensions}"
        )


@lean_kernel
def _find_winners(tables: _Tables, streams: Frames, winners: Frames) -> None:
    """The log density of each column's best Gaussian, tagged with its row.

    Frames are the inner loop, so that a page stays in the nearest cache for all of them.
    """
    size = len(tables.dimensions)
    for codebook, stream, page in np.ndindex(tables.coefficients.shape[:3]):
        coefficients, best = tables.coefficients[codebook, stream, page], winners[codebook, stream]
        for frame in range(len(streams)):
            logs = load_wide(coefficients, 2 * size * WIDE_LANES)
            for d in range(size):
                x, square = streams[frame, stream, d], load_wide(coefficients, d * WIDE_LANES)
                logs = logs + (square * x + load_wide(coefficients, (size + d) * WIDE_LANES)) * x
            tagged = tagged_largest(logs, page * (WIDE_LANES // LANES), tables.row_mask)
            at = frame * LANES
            store(best, at, larger(tagged, load(best, at)) if page else tagged)


@lean_kernel
def _mix(tables: _Tables, winners: Frames, peaks: Frames, products: Frames) -> None:
    """Multiplies in each stream's mixtures, relative to its peak."""
    gaussians, streams = tables.coefficients.shape[2] * WIDE_LANES, len(peaks)
    for codebook, stream in np.ndindex(winners.shape[:2]):
        first = tables.first_place[codebook]
        width = tables.first_place[codebook + 1] - first
        weights = tables.weights[(first * streams + stream * width) * gaussians :]
        for frame in range(len(products)):
            logs = load(winners[codebook, stream], frame * LANES)
            # exp, as the 32nd power of a short series.
            y = larger(logs - peaks[stream, frame], -_DENSITY_RANGE) * (1 / 32)
            densities = 1 + y * (1 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120)))))
            for _ in range(5):
                densities = densities * densities
            product = products[frame]
            for place in range(0, width, LANES):
                mixed = densities * 0
                for column in range(LANES):
                    # Clamped, since the tag of a NaN can be anything.
                    row = min(tag(lane(logs, column), tables.row_mask), gaussians // LANES - 1)
                    row_weights = load(weights, (row * LANES + column) * width + place)
                    mixed = mixed + row_weights * lane(densities, column)
                mixed = larger(mixed, _LEAST_DENSITY)
                store(product, first + place, load(product, first + place) * mixed)


@lean_kernel
def _fill_rows(
    products: Frames,
    offsets: Frames,
    places: NDArray[np.uint32],
    rows: NDArray[np.intp],
    out: Frames,
) -> None:
    for n, row in enumerate(rows):
        logs, offset, scores = products[n], offsets[n], out[row]
        for place in range(len(logs)):
            logs[place] = log(logs[place]) + offset
        for senone in range(len(places)):
            scores[senone] = logs[places[senone]]
        if n and rows[n - 1] < row - 1:
            before, between = out[row - 2], out[row - 1]
            for senone in range(len(scores)):
                between[senone] = np.float32(0.5) * (before[senone] + scores[senone])
