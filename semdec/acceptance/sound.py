"""Checking that the words of a Viterbi path were really said.

The garbage path competes over a whole command, where good words can carry a bad one. So each
word is also held against a background: the best phone state of each of its frames.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.thresholds import THRESHOLDS

Stretch = tuple[int, int, float]
"""A first frame, the frame after the last, and the sum of the path's scores between."""


class BackgroundColumns(NamedTuple):
    """Columns of the acoustic scores."""

    garbage: NDArray[np.int32]
    """Those of every phone's context-free HMM."""
    fillers: NDArray[np.int32]
    """Those of silence and noise."""


class Background:
    def __init__(self, columns: BackgroundColumns, score_weight: float, is_denoised: bool) -> None:
        """`score_weight` is what the scorer has multiplied this utterance's scores by."""
        self._columns, self._weight = columns, score_weight
        self._more_voice = THRESHOLDS.more_voice_if_denoised if is_denoised else 1.0
        self._blocks = [np.zeros((1, len(columns)))]

    def note(self, scores: NDArray[np.float32]) -> None:
        """Keep each frame's best garbage and best filler."""
        self._blocks.append(np.column_stack([scores[:, c].max(axis=1) for c in self._columns]))

    @property
    def voice(self) -> float:
        """How much better than silence phones ever fit. Speech reaches 1, and clatter does not."""
        garbage, fillers = np.concatenate(self._blocks).T
        stretches = np.convolve(garbage - fillers, np.ones(THRESHOLDS.syllable_frames))
        least = self._more_voice * THRESHOLDS.voice_of_a_syllable * THRESHOLDS.syllable_frames
        return float(stretches.max() / (self._weight * least))

    def confirms(
        self,
        words: Sequence[Stretch],
        strays: Sequence[Stretch],
        key_words: Container[int],
        leniency: float,
    ) -> bool:
        """No word may be far below the background, and the words must outweigh the stray speech.

        The search squeezes a word that nobody said into as few frames as it can. Speakers do that
        to small words too, but not to `key_words`, which are given by their numbers.
        """
        if leniency == math.inf:
            return True
        limits = THRESHOLDS
        garbage, fillers = np.cumsum(np.concatenate(self._blocks), axis=0).T / self._weight
        allowance, lead = 1 + limits.shortfall_per_leniency * leniency, garbage - fillers
        stray_frames = sum(
            min(stop - first, (lead[stop] - lead[first]) / limits.voice_of_stray_speech)
            for first, stop, _ in strays
        )
        evidence = -limits.stray_cost * stray_frames
        voice, least_voice = 0.0, self._more_voice * limits.least_voice
        for number, (first, stop, weighted) in enumerate(words):
            frames, score = stop - first, weighted / self._weight
            shortfall = garbage[stop] - garbage[first] - score
            limit = limits.worst_shortfall * (frames + limits.frames_of_grace)
            if number in key_words and frames <= limits.squeezed_frames:
                limit = limits.worst_shortfall_if_squeezed * frames
            # Noise can spoil any one word, so this test keeps the lower weight of noisy scores.
            if self._weight * shortfall > allowance * limit:
                return False
            evidence += allowance * limits.usual_shortfall * frames - shortfall
            voice += allowance * (score - fillers[stop] + fillers[first]) - least_voice * frames
        return bool(evidence >= limits.least_evidence and voice >= 0)
