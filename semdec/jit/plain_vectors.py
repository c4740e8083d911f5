"""What each vector operation means, in numpy. Kernels run on these under NUMBA_DISABLE_JIT=1.

Arrays must be contiguous float32, and are indexed as if they were flat.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

LANES = 8
WIDE_LANES = 8 * LANES
"""Eight independent vectors, so that the processor need not wait for one sum to start the next."""
CACHE_LINE = 64
"""The size of a cache line, in bytes."""

Vector = NDArray[np.float32]


def load(array: NDArray[np.float32], index: int) -> Vector:
    return array.reshape(-1)[index : index + LANES].copy()


def load_wide(array: NDArray[np.float32], index: int) -> Vector:
    return array.reshape(-1)[index : index + WIDE_LANES].copy()


def store(array: NDArray[np.float32], index: int, vector: Vector) -> None:
    array.reshape(-1)[index : index + len(vector)] = vector


def prefetch(row: NDArray[np.float32]) -> None:
    """A hint to bring an array into the cache, before it is read in random order."""


def lane(vector: Vector, number: int) -> Any:
    return vector[number]


def larger(left: Vector, right: Vector | float) -> Vector:
    """The maximum in each lane. Where either is NaN, it is `right`."""
    other = np.asarray(right, np.float32)
    return np.where(left > other, left, other)


def tagged_largest(wide: Vector, first_row: int, mask: int) -> Vector:
    """Lay a wide vector out in rows of `LANES`, and take the largest of each column.

    The low bits of each value, those of `mask`, are overwritten with its row's number. So one
    maximum gives both the value and its row, which `tag` reads back.
    """
    rows = np.arange(WIDE_LANES, dtype=np.int32) // LANES + np.int32(first_row)
    values: Vector = (wide.view(np.int32) & ~np.int32(mask) | rows).view(np.float32)
    while (half := len(values) // 2) >= LANES:
        values = larger(values[:half], values[half:])
    return values


def tag(number: np.float32, mask: int) -> int:
    return int(number.view(np.int32)) & mask
