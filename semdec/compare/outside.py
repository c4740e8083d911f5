"""Another recogniser's transcripts as a first pass."""

from __future__ import annotations

import logging
from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from semdec.compare.first_passes import Candidate, Lists
from semdec.evaluate.references import read_utterances

log = logging.getLogger(__name__)

_LEAST_LIKENESS = 0.5


def outside_lists(file: Path, ids: Collection[str], vocabulary: Collection[str]) -> Lists:
    """Each transcript respelled in the corpus's words, and as it is. Tuning picks between them.

    A general recogniser does not know the task, and writes "brosed" for "roast".
    """

    @cache
    def respelled(word: str) -> str:
        return next(iter(get_close_matches(word, vocabulary, 1, _LEAST_LIKENESS)), word)

    transcripts, lists = read_utterances(file), Lists()
    if missing := sum(id not in transcripts for id in ids):
        log.warning("%s lacks %d of the recordings, which count as wrong", file, missing)
    for id in filter(transcripts.__contains__, ids):
        words = transcripts[id].words or ()
        new = sum(word not in vocabulary for word in words)
        lists.candidates[id] = [
            Candidate(" ".join(map(respelled, words)), acoustic_cost=new),
            Candidate(" ".join(words), graph_cost=new),
        ]
    return lists
