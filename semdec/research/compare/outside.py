"""Another recogniser's transcripts as a first pass.

A general recogniser does not know the task, and writes "dark brosed" for "dark roast". So each
transcript becomes a list of the task's nearest sentences, by letter edits and the corpus's trigram.
"""

from __future__ import annotations

import heapq
import logging
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from semdec.evaluate.references import read_annotations
from semdec.languages.language import Language
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START
from semdec.lm.ngram.word_ngram import Ngram
from semdec.lm.ngram.word_smoothing import Gram
from semdec.research.compare.first_passes import Candidate, Lists
from semdec.symbols import UNKNOWN_WORD

log = logging.getLogger(__name__)

_EDIT_COST = 2.0
_NEW_LETTER_COST = 1.5
_LONGEST_SPAN = 3
_SPELLINGS_PER_SPAN = 8


class _Start(NamedTuple):
    """The first words of a respelled sentence, with their costs."""

    words: Gram
    history: Gram
    sound: float = 0.0
    graph: float = 0.0


def outside_lists(
    file: Path, language: Language, ids: Collection[str], ngram: Ngram, length: int
) -> Lists:
    transcripts = read_annotations(file, language)
    speller, lists = Respeller(ngram, length), Lists()
    if missing := sum(id not in transcripts for id in ids):
        log.warning("%s lacks %d of the recordings, which count as wrong", file, missing)
    for id in filter(transcripts.__contains__, ids):
        lists.candidates[id] = speller.candidates(transcripts[id].words or ())
    return lists


class Respeller:
    def __init__(self, ngram: Ngram, length: int) -> None:
        marks = {SENTENCE_START, SENTENCE_END, UNKNOWN_WORD}
        self._phrases = [gram for gram in ngram.arpa() if len(gram) <= 2 and marks.isdisjoint(gram)]
        self._letters = ["".join(phrase) for phrase in self._phrases]
        self._ngram, self._length, self._nearest = ngram, length, cache(self._nearest_phrases)

    def candidates(self, heard: Gram) -> list[Candidate]:
        """Returns the nearest sentences, best first. The transcript itself is always one."""
        empty = _Start((), self._ngram.start)
        reached: list[list[_Start]] = [[empty], *([] for _ in heard)]
        for place in range(len(heard)):
            for start in self._best(reached[place]):
                for used, words, edits in self._readings(heard[place : place + _LONGEST_SPAN]):
                    reached[place + used].append(self._extended(start, words, edits))
        ended = [*self._best(reached[-1]), self._extended(empty, heard, 0)]
        candidates = {start.words: self._ended(start) for start in ended}
        return sorted(candidates.values(), key=lambda c: c.graph_cost + c.acoustic_cost)

    def _ended(self, start: _Start) -> Candidate:
        end = self._ngram.log_probability(SENTENCE_END, start.history)
        return Candidate(" ".join(start.words), start.graph - end, start.sound)

    def _readings(self, heard: Gram) -> Iterator[tuple[int, Gram, int]]:
        """Yields ways to read the next words: how many are used, the new words, and the edits."""
        yield 1, heard[:1], 0
        yield 1, (), len(heard[0])
        for used in range(1, len(heard) + 1):
            for phrase, edits in self._nearest("".join(heard[:used])):
                yield used, phrase, edits

    def _nearest_phrases(self, letters: str) -> list[tuple[Gram, int]]:
        found = process.extract(
            letters, self._letters, scorer=Levenshtein.distance, limit=_SPELLINGS_PER_SPAN
        )
        return [(self._phrases[number], edits) for _, edits, number in found]

    def _extended(self, start: _Start, words: Gram, edits: int) -> _Start:
        history, graph = start.history, start.graph
        for word in words:
            known = self._ngram.known(word)
            graph += _NEW_LETTER_COST * len(word) * (known != word)
            graph -= self._ngram.log_probability(known, history)
            history = self._ngram.after(history, known)
        return _Start(start.words + words, history, start.sound + _EDIT_COST * edits, graph)

    def _best(self, starts: list[_Start]) -> list[_Start]:
        cheapest = {s.words: s for s in sorted(starts, key=lambda s: -s.sound)}
        return heapq.nsmallest(self._length, cheapest.values(), key=lambda s: s.sound + s.graph)
