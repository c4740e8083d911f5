"""How well each word of a Viterbi path fits its sound, against the best phone state of each frame.

The garbage path is not enough: it competes over a whole command, so good words can hide a bad one.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.evidence import SoundFit, Stretch, Voicing, total
from semdec.am_interface.acoustic_model import Features, Frames, Scorer
from semdec.am_interface.sphinx.scorer import SphinxScorer
from semdec.decode.search.viterbi import Span
from semdec.graphs.search_graph import Boundary
from semdec.jit.kernels import kernel
from semdec.results import Seconds
from semdec.storage.parts import BackgroundColumns

_VOICE_OF_A_SYLLABLE = {"gaussians": 4.5, "network": 3.0, "blend": 7.5}
"""By kind of scores: how much better than silence a faint syllable's frames fit some phone."""
_SYLLABLE_FRAMES = 30
_PARTING_PAUSE: Seconds = 0.4
"""A sound beyond a pause this long is less likely to be part of the same sentence."""


class Background:
    def __init__(self, columns: BackgroundColumns, clock: Features, scorer: Scorer) -> None:
        self._columns, self._clock = columns, clock
        network = scorer.network if isinstance(scorer, SphinxScorer) else None
        self._scale = network.scale_of(clock.score_kind) if network else 1.0
        self._blocks = [np.zeros((1, 3))]

    def note(self, scores: Frames) -> None:
        self._blocks.append(_summaries(scores, *self._columns) / self._scale)

    @property
    def voice(self) -> float:
        """How much better than silence phones ever fit. Speech reaches 1, and clatter does not."""
        if (least := _VOICE_OF_A_SYLLABLE.get(self._clock.score_kind)) is None:
            return 1.0
        best, filler, _ = self._frames().T
        sums = np.convolve(best - filler, np.ones(_SYLLABLE_FRAMES))
        return float(sums.max() / (least * _SYLLABLE_FRAMES))

    def voicing(self, spans: Sequence[Span]) -> Voicing | None:
        """Returns what there is of speech. Only the denoiser tells that from other sounds."""
        if (kind := self._clock.score_kind) not in ("network", "blend"):
            return None
        best, filler, _ = self._frames()[1:].T
        is_voiced = best - filler > _VOICE_OF_A_SYLLABLE[kind]
        talk = sum(is_voiced[s.first : s.stop].sum() for s in spans if s.kind is Boundary.GARBAGE)
        return Voicing(self.voice, float(talk * self._clock.frame_shift))

    def fit(self, spans: Sequence[Span], is_value: Sequence[bool]) -> SoundFit:
        """Returns how well a whole path fits. `is_value` tells which of its words are in slots."""
        sums, shift = np.cumsum(self._frames(), axis=0), self._clock.frame_shift

        def stretch(place: int) -> Stretch:
            _, first, stop, score = spans[place]
            best, filler, mean = (sums[stop] - sums[first]).tolist()
            path = score / self._scale
            return Stretch((stop - first) * shift, best - path, best - filler, best - mean)

        def is_no_pause(place: int) -> bool:
            kind, first, stop, _ = spans[place]
            return kind is not Boundary.FILLER or stop - first < _PARTING_PAUSE / shift

        words = [n for n, span in enumerate(spans) if span.kind is Boundary.WORD]
        keys = [n for n, is_key in zip(words, [*is_value[:-1], True], strict=True) if is_key]
        before = set(takewhile(is_no_pause, range(words[0])[::-1]))
        after = set(takewhile(is_no_pause, range(words[-1] + 1, len(spans))))
        # Garbage in mid-command is what a grammar asked for, so it is not astray.
        strays = {
            n
            for n, (kind, *_) in enumerate(spans)
            if kind is Boundary.FILLER
            or (kind is Boundary.GARBAGE and not words[0] < n < words[-1])
        }
        return SoundFit(
            self._clock.score_kind,
            [*map(stretch, words)],
            [*map(stretch, keys)],
            before=total(map(stretch, strays & before)),
            after=total(map(stretch, strays & after)),
            elsewhere=total(map(stretch, strays - before - after)),
        )

    def _frames(self) -> NDArray[np.float64]:
        self._blocks = [np.concatenate(self._blocks)]
        return self._blocks[0]


@kernel
def _summaries(
    scores: Frames, garbage: NDArray[np.int32], fillers: NDArray[np.int32]
) -> NDArray[np.float64]:
    """Returns each frame's scores of the best phone state, the best filler and the mean state."""
    found = np.empty((len(scores), 3))
    for frame in range(len(scores)):
        row, best, filler, total = scores[frame], -np.inf, -np.inf, 0.0
        for column in garbage:
            best, total = max(best, row[np.uint32(column)]), total + row[np.uint32(column)]
        for column in fillers:
            filler = max(filler, row[np.uint32(column)])
        found[frame, 0], found[frame, 1], found[frame, 2] = best, filler, total / len(garbage)
    return found
