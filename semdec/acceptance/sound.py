"""Checking that the words of a best path were really said.

The garbage path competes over a whole command, where good words can carry a bad one. So each
word is also held against a background: the best garbage state of each of its frames.
"""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.search.viterbi import Scores, Span
from semdec.graphs.search_graph import Boundary

# In nats of unscaled acoustic score, for each frame.
_USUAL_SHORTFALL = 2.5
_WORST_SHORTFALL = 5.5
_WORST_SHORTFALL_IF_SQUEEZED = 4.0
_STRAY_COST = 1.0
# Garbage that beats silence by less than this is partly clatter, and costs less.
_VOICE_OF_STRAY_SPEECH = 8.0
# In noise alone every phone fits about equally, so words must also beat silence by this much.
_LEAST_VOICE = 2.0
_VOICE_OF_A_SYLLABLE = 4.5
# A denoiser makes even a hum a little like speech, so both are then this many times as high.
_MORE_VOICE_IF_DENOISED = 1.6

_LEAST_EVIDENCE = 22.0
_SQUEEZED_FRAMES = 15
_SYLLABLE_FRAMES = 30
# A word is judged as if it had this many perfect frames more, since "a" is often barely said.
_FRAMES_OF_GRACE = 5
# How much each step of leniency adds to the shortfalls, as a share of them.
_LENIENCY_STEP = 0.2


class BackgroundColumns(NamedTuple):
    garbage: NDArray[np.int32]
    """Those of every phone's context-free HMM."""
    fillers: NDArray[np.int32]
    """Those of silence and noise."""


class Background:
    def __init__(self, columns: BackgroundColumns, trust: float) -> None:
        """Noise can spoil any one word, so only the tests of the whole undo a lower `trust`."""
        self._columns, self._trust = columns, trust
        self._more_voice = 1.0 if trust == 1 else _MORE_VOICE_IF_DENOISED
        self._blocks = [np.zeros((1, len(columns)))]

    def note(self, scores: Scores) -> None:
        """Each frame's best garbage and best filler."""
        self._blocks.append(np.column_stack([scores[:, c].max(axis=1) for c in self._columns]))

    @property
    def has_voice(self) -> bool:
        """Whether phones ever fit much better than silence does, as in speech but not clatter."""
        garbage, fillers = np.concatenate(self._blocks).T
        stretches = np.convolve(garbage - fillers, np.ones(_SYLLABLE_FRAMES))
        least = self._more_voice * _VOICE_OF_A_SYLLABLE * _SYLLABLE_FRAMES
        return bool(stretches.max() >= self._trust * least)

    def confirms(self, spans: Sequence[Span], key_words: Container[int], leniency: float) -> bool:
        """No word may be far below the background, and the words must outweigh stray speech.

        The search squeezes a word that nobody said into as few frames as it can. Speakers do that
        to small words too, but not to `key_words`, which are given by their numbers.
        """
        if leniency == math.inf:
            return True
        garbage, fillers = np.cumsum(np.concatenate(self._blocks), axis=0).T / self._trust
        allowance, lead = 1 + _LENIENCY_STEP * leniency, garbage - fillers
        stray_frames = sum(
            min(stop - first, (lead[stop] - lead[first]) / _VOICE_OF_STRAY_SPEECH)
            for kind, first, stop, _ in spans
            if kind is Boundary.GARBAGE
        )
        evidence = -_STRAY_COST * stray_frames
        voice, least_voice = 0.0, self._more_voice * _LEAST_VOICE
        words = (span for span in spans if span.kind is Boundary.WORD)
        for number, (_, first, stop, weighted) in enumerate(words):
            frames, score = stop - first, weighted / self._trust
            shortfall = garbage[stop] - garbage[first] - score
            limit = _WORST_SHORTFALL * (frames + _FRAMES_OF_GRACE)
            if number in key_words and frames <= _SQUEEZED_FRAMES:
                limit = _WORST_SHORTFALL_IF_SQUEEZED * frames
            if self._trust * shortfall > allowance * limit:
                return False
            evidence += allowance * _USUAL_SHORTFALL * frames - shortfall
            voice += allowance * (score - fillers[stop] + fillers[first]) - least_voice * frames
        return bool(evidence >= _LEAST_EVIDENCE and voice >= 0)
