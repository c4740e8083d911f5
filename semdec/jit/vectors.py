"""SIMD vectors of floats for kernels. `plain_vectors.py` says what each operation does.

numba vectorises plain loops too, but passes each result through memory, which takes twice as long.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.jit import llvm_vectors, plain_vectors
from semdec.jit.kernels import IS_COMPILING
from semdec.jit.plain_vectors import CACHE_LINE

LANES, WIDE_LANES = plain_vectors.LANES, plain_vectors.WIDE_LANES

_operations: Any = llvm_vectors if IS_COMPILING else plain_vectors
load, load_wide, store = _operations.load, _operations.load_wide, _operations.store
lane, larger, prefetch = _operations.lane, _operations.larger, _operations.prefetch
tag, tagged_largest = _operations.tag, _operations.tagged_largest


def aligned(values: NDArray[Any]) -> NDArray[np.float32]:
    """A copy that starts on a cache line, so that no vector straddles two."""
    room = np.empty(values.size + CACHE_LINE // 4, np.float32)
    copy = room[-room.ctypes.data % CACHE_LINE // 4 :][: values.size].reshape(values.shape)
    copy[...] = values
    return copy
