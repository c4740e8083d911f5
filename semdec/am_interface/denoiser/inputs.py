"""The denoiser's input: a finer spectrum than the Gaussians', and its running means."""

from __future__ import annotations

import numpy as np

from semdec.am_interface.acoustic_model import Frames
from semdec.jit.branchless import log
from semdec.jit.kernels import kernel

BANDS, LOW_HZ, HIGH_HZ = 64, 60.0, 7600.0
STEP = 2
"""How many frames the network takes at a time."""
VIEWS = 2 * STEP + 2
"""Inputs per band: the last step's frames, this step's, the running mean, and the mean log.

The mean is mostly the speaker's spectrum, and the mean of the log is nearer to the noise's.
"""
MEMORY_STEPS = 100

_F = np.float32
# Energy this far below the running level counts as none, so all kinds of silence look alike.
_FLOOR = _F(1e-5)
_CENTRE, _SCALE = _F(4), _F(0.3)


def empty_history() -> Frames:
    """The last step's views, and then the running mean of each band's energy."""
    return np.zeros((VIEWS + 1, BANDS), _F)


@kernel
def network_inputs(bands: Frames, history: Frames, steps_seen: int) -> Frames:
    """Returns level-independent inputs as [step, band, view], and updates `history`."""
    inputs = np.empty((len(bands) // STEP, BANDS, VIEWS), _F)
    shape, mean_log, mean = history[VIEWS - 2], history[VIEWS - 1], history[VIEWS]
    for step in range(len(inputs)):
        share = _F(1 / min(steps_seen + step + 1, MEMORY_STEPS))
        first, second = bands[STEP * step], bands[STEP * step + 1]
        total = _F(0)  # `mean.mean()` would make every run import SciPy
        for b in range(BANDS):
            mean[b] += share * (_F(0.5) * (first[b] + second[b]) - mean[b])
            total += mean[b]
        gain = _F(1) / (total / _F(BANDS) + _F(1e-20))
        for frame in range(STEP):
            energies = bands[STEP * step + frame]
            before, now = history[frame], history[STEP + frame]
            for b in range(BANDS):
                before[b] = now[b]
                now[b] = _SCALE * (log(gain * energies[b] + _FLOOR) + _CENTRE)
        for b in range(BANDS):
            shape[b] = _SCALE * (log(gain * mean[b] + _FLOOR) + _F(1))
            mean_log[b] += share * (history[STEP, b] - mean_log[b])
        for b in range(BANDS):
            for view in range(VIEWS):
                inputs[step, b, view] = history[view, b]
    return inputs
