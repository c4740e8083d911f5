"""The product of some rows with a matrix that never changes, such as a network's layer.

BLAS lays the matrix out again for every call, and on some processors leaves half of each register
unused. This lays it out once, and adds the bias and rectifies on the way.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import IS_COMPILING, lean_kernel
from semdec.jit.llvm_vectors import PANEL_LANES, larger, load_panel, store
from semdec.jit.vectors import aligned

Floats = NDArray[np.float32]

_ROWS = 6
_ROWS_IN_CACHE = 20 * _ROWS


class Affine:
    def __init__(self, matrix: Floats) -> None:
        """The matrix has its bias as a last row."""
        self._matrix = matrix
        padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % PANEL_LANES)))
        self._panels = aligned(padded.reshape(len(matrix), -1, PANEL_LANES).swapaxes(0, 1))

    def __call__(self, rows: Floats, least: float = -np.inf) -> Floats:
        """Returns the products, none under `least`."""
        if not IS_COMPILING:
            return np.asarray(np.maximum(rows @ self._matrix[:-1] + self._matrix[-1], least))
        if rows.shape[1] != len(self._matrix) - 1:  # the kernel checks no bounds
            raise ValueError(f"{rows.shape[1]} columns do not fit {len(self._matrix) - 1} rows")
        out = np.empty((len(rows), len(self._panels) * PANEL_LANES), np.float32)
        _multiply(np.ascontiguousarray(rows, np.float32), self._panels, np.float32(least), out)
        return out[:, : self._matrix.shape[1]]


@lean_kernel
def _multiply(rows: Floats, panels: Floats, least: np.float32, out: Floats) -> None:
    """Sums six rows of one panel at a time. Past the last row, that row is summed again."""
    count, size, last = len(rows), rows.shape[1], len(rows) - 1
    for block in range(0, count, _ROWS_IN_CACHE):
        for number in range(len(panels)):
            panel, column = panels[number], number * PANEL_LANES
            for n in range(block, min(block + _ROWS_IN_CACHE, count), _ROWS):
                n1, n2, n3 = min(n + 1, last), min(n + 2, last), min(n + 3, last)
                n4, n5 = min(n + 4, last), min(n + 5, last)
                x0, x1, x2, x3, x4, x5 = rows[n], rows[n1], rows[n2], rows[n3], rows[n4], rows[n5]
                y0 = y1 = y2 = y3 = y4 = y5 = load_panel(panel, size * PANEL_LANES)
                for k in range(size):
                    w = load_panel(panel, k * PANEL_LANES)
                    y0, y1, y2 = y0 + w * x0[k], y1 + w * x1[k], y2 + w * x2[k]
                    y3, y4, y5 = y3 + w * x3[k], y4 + w * x4[k], y5 + w * x5[k]
                store(out[n], column, larger(y0, least))
                store(out[n1], column, larger(y1, least))
                store(out[n2], column, larger(y2, least))
                store(out[n3], column, larger(y3, least))
                store(out[n4], column, larger(y4, least))
                store(out[n5], column, larger(y5, least))
