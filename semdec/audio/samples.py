"""The form in which audio is passed around."""

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float32]
"""Mono audio, with full scale at 1."""
