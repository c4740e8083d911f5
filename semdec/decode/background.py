"""What a Viterbi path's words are held against: the best phone state of each of their frames.

The garbage path competes over a whole command, where good words can carry a bad one.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.sound import Stretch, total
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.am_interface.acoustic_model import Features, Frames
from semdec.jit.kernels import kernel
from semdec.storage.parts import BackgroundColumns


class Background:
    def __init__(self, columns: BackgroundColumns, clock: Features) -> None:
        self._columns, self._clock = columns, clock
        self._blocks = [np.zeros((1, 3))]

    def note(self, scores: Frames) -> None:
        self._blocks.append(_summaries(scores, *self._columns))

    @property
    def voice(self) -> float:
        """How much better than silence phones ever fit. Speech reaches 1, and clatter does not."""
        if (least := THRESHOLDS.voice_of_a_syllable.get(self._clock.score_kind)) is None:
            return 1.0
        best, filler, _ = self._frames().T
        sums = np.convolve(best - filler, np.ones(THRESHOLDS.syllable_frames))
        return float(sums.max() / (least * THRESHOLDS.syllable_frames))

    def is_voiced(self, spans: Sequence[tuple[int, int, float]], leniency: float) -> bool:
        least = THRESHOLDS.voice_of_words.get(self._clock.score_kind, 0.0)
        least *= math.exp(-THRESHOLDS.voice_per_leniency * leniency) / self._clock.frame_shift
        whole = total(self.stretches(spans))
        return whole.voice >= least * whole.length

    def stretches(self, spans: Sequence[tuple[int, int, float]]) -> list[Stretch]:
        """From each one's first frame, the frame after its last, and the sum of its scores."""
        sums, shift = np.cumsum(self._frames(), axis=0), self._clock.frame_shift
        found = []
        for first, stop, score in spans:
            best, filler, mean = (sums[stop] - sums[first]).tolist()
            found.append(Stretch((stop - first) * shift, best - score, best - filler, best - mean))
        return found

    def _frames(self) -> NDArray[np.float64]:
        self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0]


@kernel
def _summaries(
    scores: Frames, garbage: NDArray[np.int32], fillers: NDArray[np.int32]
) -> NDArray[np.float64]:
    """For each frame: the best phone state, the best filler, and the mean phone state."""
    found = np.empty((len(scores), 3))
    for frame in range(len(scores)):
        row, best, filler, total = scores[frame], -np.inf, -np.inf, 0.0
        for column in garbage:
            best, total = max(best, row[np.uint32(column)]), total + row[np.uint32(column)]
        for column in fillers:
            filler = max(filler, row[np.uint32(column)])
        found[frame, 0], found[frame, 1], found[frame, 2] = best, filler, total / len(garbage)
    return found
