"""The noise removal that Sphinx models are trained with, on mel energies at int16 scale."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import kernel

_POWER_MEMORY = 0.7
_RISING_MEMORY, _FALLING_MEMORY = 0.995, 0.5
_PEAK_DECAY = 0.85
_MASKED_SHARE = 0.2
_MAX_GAIN = 20.0
_NEIGHBOURS = 4


class NoiseRemover:
    """Subtracts each channel's noise, estimated as the lower envelope of its smoothed power."""

    def __init__(self) -> None:
        self._envelopes: NDArray[np.float64] | None = None

    def cleaned(self, energies: NDArray[np.float32]) -> NDArray[np.float32]:
        """Returns the energies without their noise. They must follow those of the last call."""
        if len(energies := energies.copy()):
            if self._envelopes is None:
                self._envelopes = np.outer([1, 1 / _MAX_GAIN, 1 / _MAX_GAIN, 0], energies[0])
            _remove_noise(energies, self._envelopes)
        return energies


@kernel
def _remove_noise(energies: NDArray[np.float32], envelopes: NDArray[np.float64]) -> None:
    frames, channels = energies.shape
    power, noise, floor, peak = envelopes[0], envelopes[1], envelopes[2], envelopes[3]
    gain = np.empty(channels)
    for t in range(frames):
        for c in range(channels):
            power[c] = _POWER_MEMORY * power[c] + (1 - _POWER_MEMORY) * energies[t, c]
            noise[c] = _lower_envelope(noise[c], power[c])
            signal = max(power[c] - noise[c], 1.0)
            floor[c] = _lower_envelope(floor[c], signal)
            # Sound well below a recent peak is taken for its echo.
            peak[c] *= _PEAK_DECAY
            masked = _MASKED_SHARE * peak[c] if signal < _PEAK_DECAY * peak[c] else signal
            peak[c] = max(peak[c], signal)
            gain[c] = min(max(max(masked, floor[c]) / power[c], 1 / _MAX_GAIN), _MAX_GAIN)
        for c in range(channels):
            low, high = max(c - _NEIGHBOURS, 0), min(c + _NEIGHBOURS + 1, channels)
            total = 0.0
            for neighbour in range(low, high):
                total += gain[neighbour]
            energies[t, c] *= total / (high - low)


@kernel
def _lower_envelope(envelope: float, value: float) -> float:
    memory = _RISING_MEMORY if value >= envelope else _FALLING_MEMORY
    return memory * envelope + (1 - memory) * value
