"""Turning stored or static features into the kind that a model was trained on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.acoustic_model import Frames
from semdec.am_interface.htk.kinds import ParameterKind

_WIDEST_WINDOW = 50


@dataclass(frozen=True)
class Derivatives:
    """How many frames each regression reaches to either side."""

    delta_window: int = 2
    acceleration_window: int = 2
    third_window: int = 2
    simple_differences: bool = False

    def __post_init__(self) -> None:
        if not all(0 < n <= _WIDEST_WINDOW for n in self.windows):
            raise ValueError(f"the windows of derivatives must be from 1 to {_WIDEST_WINDOW}")

    @property
    def windows(self) -> tuple[int, int, int]:
        return self.delta_window, self.acceleration_window, self.third_window

    def next_after(self, blocks: list[Frames]) -> Frames:
        window, frames = self.windows[len(blocks) - 1], blocks[-1]
        times = np.arange(len(frames))

        def change(reach: int) -> Frames:
            later, earlier = (frames.take(times + step, 0, mode="clip") for step in (reach, -reach))
            return later - earlier

        if self.simple_differences:
            return np.asarray(change(window) / (2 * window))
        reaches = range(1, window + 1)
        slope = sum(reach * change(reach) for reach in reaches)
        return np.asarray(slope / (2 * sum(reach**2 for reach in reaches)))


def can_convert(source: ParameterKind, target: ParameterKind) -> bool:
    """Whether `converted` can do it: derivatives can change, but lost data cannot be restored."""
    return source == target or (
        source.base == target.base
        and set(source.energies) >= set(target.energies)
        and source.has("Z") <= target.has("Z")
        and not source.has("N")
    )


def converted(
    frames: Frames,
    source: ParameterKind,
    target: ParameterKind,
    derivatives: Derivatives,
    in_mean: NDArray[np.bool_] | slice = slice(None),
) -> Frames:
    """Converts frames to the target kind. For _Z, the mean is over the frames `in_mean`."""
    if source == target:
        return frames
    kept = np.ones(frames.shape[1] // source.block_count, bool)
    kept[len(kept) - len(source.energies) :] = [target.has(name) for name in source.energies]
    stored = np.hsplit(frames, source.block_count)[: target.block_count]
    blocks = [block[:, kept] for block in stored]
    while len(blocks) < target.block_count:
        blocks.append(derivatives.next_after(blocks))
    if target.has("Z") and not source.has("Z") and len(frames):
        # C0 loses its mean, but log energy does not.
        cepstra = blocks[0][:, :-1] if target.has("E") else blocks[0]
        cepstra -= cepstra[in_mean].mean(axis=0, dtype=np.float64)
    if target.has("N"):
        blocks[0] = blocks[0][:, :-1]
    return np.hstack(blocks)
