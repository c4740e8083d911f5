"""Gathering many ranges of an array at once."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def concatenated_ranges(
    starts: NDArray[Any], stops: NDArray[Any]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Returns each pair's ``range(start, stop)`` end to end, and the pair of each item."""
    lengths = stops.astype(np.intp) - starts
    owner = np.repeat(np.arange(len(lengths)), lengths)
    offsets = starts - (np.cumsum(lengths) - lengths)
    return np.arange(len(owner)) + offsets[owner], owner
