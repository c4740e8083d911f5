"""A small network that hears speech through noise, rooms and telephone lines.

It estimates how much of each mel channel is speech, and gives a vector from which each senone's
score is one product. `training/` makes its weights, and docs/licences.md credits their sources.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.denoiser.inputs import (
    BANDS,
    MEMORY_STEPS,
    STEP,
    VIEWS,
    empty_history,
    network_inputs,
)
from semdec.files.stored.stored_values import checked_numbers
from semdec.jit.kernels import kernel
from semdec.jit.products import Affine

CHANNELS, FFT_SIZE = 25, 512
PATCH_BANDS = 8
"""The first layer reads this many bands at a time, and moves on by half as many."""
PATCHES = 2 * BANDS // PATCH_BANDS - 1
TAPS_BACK, TAPS_AHEAD = 3, 1
"""How many steps before and after the current one each block reads."""
ADAPTED_BLOCK = 2
"""This block also reads a running mean, which tells it of the speaker and the noise."""
MOST_CUT = 9.0
"""The greatest attenuation of a channel, in nats."""

_F = np.float32


class _Layers(NamedTuple):
    up: list[Affine]
    down: list[Affine]
    patch: Affine
    first: Affine
    adaptation: Affine
    last: Affine


@dataclass(frozen=True, eq=False)
class Weights:
    """The network's matrices, each with its bias as a last row. The blocks' are stacked."""

    patch: Frames
    first: Frames
    taps: Frames
    up: Frames
    down: Frames
    adaptation: Frames
    last: Frames

    @classmethod
    def restore(cls, arrays: Mapping[str, NDArray[Any]]) -> Weights:
        """Builds the weights from arrays. Raises ValueError or KeyError if they do not fit."""

        def array(name: str, *shape: int | None) -> Frames:
            return checked_numbers(arrays[name], _F, f"the denoiser's {name}", *shape)

        patch = array("patch", PATCH_BANDS * VIEWS + 1, None)
        first = array("first", PATCHES * patch.shape[1] + 1, None)
        taps = array("taps", None, TAPS_BACK + 1 + TAPS_AHEAD, width := first.shape[1])
        up = array("up", len(taps), width + 1, None)
        down = array("down", len(taps), up.shape[2] + 1, width)
        adaptation, last = array("adaptation", width + 1, width), array("last", width + 1, None)
        if last.shape[1] <= STEP * CHANNELS:
            raise ValueError("the denoiser has too few outputs")
        return cls(patch, first, taps, up, down, adaptation, last)

    @property
    def vector_size(self) -> int:
        return int(self.last.shape[1]) - STEP * CHANNELS

    @cached_property
    def layers(self) -> _Layers:
        ends = (Affine(m) for m in (self.patch, self.first, self.adaptation, self.last))
        return _Layers([*map(Affine, self.up)], [*map(Affine, self.down)], *ends)


class Estimate(NamedTuple):
    gains: Frames
    """The share of each mel channel's energy that is speech."""
    vectors: Frames
    """The vector from which senones are scored. The frames of one step share it."""


class Denoiser:
    """Runs the network over one recording, which may come in pieces."""

    def __init__(self, weights: Weights) -> None:
        self._weights, width = weights, weights.first.shape[1]
        self._history, self._steps_read = empty_history(), 0
        self._mean, self._steps_adapted = np.zeros(width, _F), 0
        self._unread = np.empty((0, BANDS), _F)
        self._tails = [np.zeros((TAPS_BACK, width), _F) for _ in weights.taps]

    def estimate(self, bands: Frames, is_last: bool = False) -> Estimate:
        """Returns the next frames' estimate, which lags by `TAPS_AHEAD` steps for each block."""
        bands = np.concatenate([self._unread, bands])
        self._unread = bands[len(bands) // STEP * STEP :]
        outputs = self._outputs(bands, is_last)
        cuts, vectors = outputs[:, : STEP * CHANNELS], outputs[:, STEP * CHANNELS :]
        gains = np.exp(_F(-MOST_CUT / 2) * (1 + np.tanh(cuts / 2))).reshape(-1, CHANNELS)
        return Estimate(gains, vectors.repeat(STEP, axis=0))

    def _outputs(self, bands: Frames, is_last: bool) -> Frames:
        weights, inputs = self._weights, network_inputs(bands, self._history, self._steps_read)
        self._steps_read += len(inputs)
        layers = weights.layers
        patches = layers.patch(_patches(inputs), least=0)
        steps = layers.first(patches.reshape(len(inputs), len(weights.first) - 1))
        for n, (taps, up, down) in enumerate(
            zip(weights.taps, layers.up, layers.down, strict=True)
        ):
            if n == ADAPTED_BLOCK:
                means = _running_means(steps, self._mean, self._steps_adapted)
                self._steps_adapted += len(steps)
                steps += layers.adaptation(means)
            end = np.zeros((TAPS_AHEAD * is_last, steps.shape[1]), _F)
            steps = np.concatenate([self._tails[n], steps, end])
            filtered = _filtered(steps, taps)
            self._tails[n], steps = steps[len(filtered) :], steps[TAPS_BACK:][: len(filtered)]
            steps = steps + down(up(filtered, least=0))
        return layers.last(steps)


@kernel
def _patches(inputs: Frames) -> Frames:
    size, flat = PATCH_BANDS * VIEWS, inputs.reshape(len(inputs), BANDS * VIEWS)
    patches = np.empty((len(inputs) * PATCHES, size), _F)
    for n in range(len(patches)):
        source, patch = flat[n // PATCHES, n % PATCHES * (size // 2) :], patches[n]
        for c in range(size):
            patch[c] = source[c]
    return patches


@kernel
def _filtered(steps: Frames, taps: Frames) -> Frames:
    """Convolves each channel with its taps over time (a depthwise convolution)."""
    filtered = np.zeros((max(len(steps) - len(taps) + 1, 0), steps.shape[1]), _F)
    for n in range(len(filtered)):
        for tap in range(len(taps)):
            row, source, factors = filtered[n], steps[n + tap], taps[tap]
            for c in range(len(row)):
                row[c] += factors[c] * source[c]
    return filtered


@kernel
def _running_means(steps: Frames, mean: Frames, steps_seen: int) -> Frames:
    """Returns the running mean of the rectified steps at each step, and updates `mean`."""
    means = np.empty_like(steps)
    for n in range(len(steps)):
        share = _F(1 / min(steps_seen + n + 1, 2 * MEMORY_STEPS))
        for c in range(len(mean)):
            value = steps[n, c] if steps[n, c] > 0 else _F(0)
            means[n, c] = mean[c] = mean[c] + share * (value - mean[c])
    return means
