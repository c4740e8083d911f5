"""The form in which audio is passed around."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.results import Seconds

Samples = NDArray[np.float32]
"""Mono audio, with full scale at 1."""

TICK: Seconds = 0.08
"""A stream is processed in blocks of this length."""


class Audio(NamedTuple):
    """Samples at 16 kHz, and the time of the first."""

    samples: Samples
    start: Seconds = 0.0
