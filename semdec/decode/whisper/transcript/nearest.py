"""The sentence of G that sounds most like the open transcript.

A beam search with Whisper goes from left to right, and so loses a sentence whose first words
Whisper misheard. This search weighs all of the words alike, and needs no pass of the decoder.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.decode.whisper.beam.word_graph import Frontier
from semdec.decode.whisper.task import Task

_WIDTH, _MOST_STEPS = 24, 6000
_COST_OF_A_PHONE_TO_COME = 0.6
"""A guess at the distance that each phone not yet matched will add."""


class _Prefix(NamedTuple):
    words: tuple[str, ...]
    frontier: Frontier
    distances: NDArray[np.float64]
    """From its phones to each beginning of the transcript's."""


def nearest_sentence(heard: Sequence[str], task: Task) -> tuple[str, ...]:
    """Returns the sentence with the least edit distance in phones, or none if none was found."""
    phones, apart = task.sounds.phones(heard), task.language.phone_distance
    places = np.arange(len(phones) + 1.0)
    to_come = _COST_OF_A_PHONE_TO_COME * places[::-1]
    substitutions = cache(lambda phone: np.array([apart(phone, other) for other in phones]))
    phones_of = cache(lambda word: task.sounds.phones([word]))

    def after(distances: NDArray[np.float64], word: str) -> NDArray[np.float64]:
        for phone in phones_of(word):
            row = distances + 1
            np.minimum(row[1:], distances[:-1] + substitutions(phone), out=row[1:])
            distances = np.minimum.accumulate(row - places) + places
        return distances

    live, steps = [_Prefix((), task.graph.start, places)], 0
    best: tuple[float, tuple[str, ...]] = math.inf, ()
    while live and steps < _MOST_STEPS:
        moves = ((prefix, word) for prefix in live for word in prefix.frontier.words)
        tried = [(p, w, after(p.distances, w)) for p, w in islice(moves, _MOST_STEPS - steps)]
        steps, live = steps + len(tried) + 1, []
        for prefix, word, distances in nsmallest(_WIDTH, tried, lambda t: (t[2] + to_come).min()):
            if distances.min() < best[0] and (found := prefix.frontier.after(word)):
                live.append(_Prefix((*prefix.words, word), found[0], distances))
        best = min([best, *((p.distances[-1], p.words) for p in live if p.frontier.may_end)])
    return best[1]
