"""A small time-delay network that hears speech through noise.

It estimates how much of each mel channel is speech, and which state of which phone is being said.
`training/` makes its weights, and docs/noise.md credits the voices behind them.
"""

from __future__ import annotations

from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.jit.kernels import kernel

CHANNELS, FFT_SIZE, PHONE_STATES = 25, 512, 126
STEP = 2
"""How many frames the network takes at a time."""
TAPS = ((-1, 0, 1), (-1, 0, 1), (-1, 0, 1), (-2, 0, 2), (-6, -3, 0), (-12, -6, 0))
"""The steps that each layer reads."""
STEPS_BACK, STEPS_AHEAD = -sum(taps[0] for taps in TAPS), sum(taps[-1] for taps in TAPS)
MOST_CUT = 9.0
"""In nats."""

# Unlike mel channels, these bins of the spectrum show the harmonics of a voice.
_LOW_BINS = slice(2, 41)
_BLOCK_STEPS = 512
_MEMORY_FRAMES = 200
_F = np.float32


class Estimate(NamedTuple):
    energies: Frames
    """Of the speech alone."""
    is_voiced: NDArray[np.bool_]
    phone_states: Frames
    """Log-likelihoods, less the best of their frame."""


def band_filters(mel_filters: Frames) -> Frames:
    """From a power spectrum to the bands that the network reads."""
    return np.hstack([mel_filters, np.eye(len(mel_filters), dtype=_F)[:, _LOW_BINS]])


class Denoiser:
    """For one recording, which may come in pieces."""

    def __init__(self) -> None:
        *self._layers, self._last = _weights()
        bands = len(self._layers[0]) // len(TAPS[0]) // (STEP + 1)
        self._mean, self._seen = np.zeros(bands, _F), 0
        self._waiting = np.empty((0, bands), _F)
        self._tails = [
            np.empty((0, len(layer) // len(taps)), _F)
            for layer, taps in zip(self._layers, TAPS, strict=True)
        ]

    def estimate(self, bands: Frames, is_last: bool = False) -> Estimate:
        """Until the last piece, the estimate stays `STEPS_AHEAD` behind."""
        unread = len(self._waiting) % STEP
        waiting = np.concatenate([self._waiting, bands])
        logs = np.log(waiting[len(self._waiting) - unread :] + _F(1e-4))
        inputs = network_inputs(logs, self._mean, self._seen)
        first, last = inputs[: not self._seen], inputs[-1:] if is_last else inputs[:0]
        self._seen += STEP * len(inputs)
        steps = np.concatenate([*[first] * STEPS_BACK, inputs, *[last] * STEPS_AHEAD])
        blocks = np.array_split(steps, 1 + len(steps) // _BLOCK_STEPS)
        outputs = np.concatenate([self._outputs(block) for block in blocks])
        cuts, speech, states = np.split(outputs, np.cumsum([STEP * CHANNELS, 1]), axis=1)
        gains = np.exp(-MOST_CUT / 2 * (1 + np.tanh(cuts / 2))).reshape(-1, CHANNELS)
        self._waiting = waiting[len(gains) :]
        return Estimate(
            waiting[: len(gains), :CHANNELS] * gains,
            np.repeat(speech > 0, STEP),
            np.repeat(states - states.max(axis=1, keepdims=True), STEP, axis=0),
        )

    def _outputs(self, steps: Frames) -> Frames:
        """The forward pass. Every layer but the first has a residual connection."""
        for n, (layer, taps) in enumerate(zip(self._layers, TAPS, strict=True)):
            steps = np.concatenate([self._tails[n], steps])
            count = max(len(steps) - taps[-1] + taps[0], 0)
            self._tails[n] = steps[count:]
            spliced = np.hstack([steps[tap - taps[0] :][:count] for tap in taps])
            added = np.maximum(spliced @ layer[:-1] + layer[-1], 0)
            steps = steps[-taps[0] :][:count] + added if n else added
        return np.asarray(steps @ self._last[:-1] + self._last[-1])


@cache
def _weights() -> list[Frames]:
    """Each layer's matrix, with its bias as a last row."""
    with files(__package__).joinpath("weights.npz").open("rb") as file:
        return [matrix.astype(_F) for matrix in np.load(file).values()]


@kernel
def network_inputs(logs: Frames, mean: Frames, seen: int) -> Frames:
    """Each band less its running mean, then that mean's shape. Neither depends on the level."""
    bands = logs.shape[1]
    inputs = np.empty((len(logs) // STEP, STEP + 1, bands), _F)
    for t in range(STEP * len(inputs)):
        share, level = _F(1 / min(seen + t + 1, _MEMORY_FRAMES)), _F(0)
        own, shape = inputs[t // STEP, t % STEP], inputs[t // STEP, STEP]
        for b in range(bands):
            mean[b] += share * (logs[t, b] - mean[b])
            level += mean[b]
        level /= _F(bands)
        for b in range(bands):
            own[b] = min(max((logs[t, b] - mean[b]) * _F(0.5), _F(-5)), _F(5))
            shape[b] = (mean[b] - level) * _F(0.25)
    return inputs.reshape(len(inputs), (STEP + 1) * bands)
