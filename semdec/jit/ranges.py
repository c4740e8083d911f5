"""Gathering many ranges of an array at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def concatenated_ranges(
    starts: NDArray[Any], stops: NDArray[Any]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """All of ``range(start, stop)`` for each pair, end to end; and which pair each came from."""
    lengths = stops.astype(np.intp) - starts
    owner = np.repeat(np.arange(len(lengths)), lengths)
    offsets = starts - (np.cumsum(lengths) - lengths)
    return np.arange(len(owner)) + offsets[owner], owner
