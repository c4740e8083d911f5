"""An n-gram of words and classes, whose values may have several words."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Corpus
from semdec.lm.choices import WordSmoothing
from semdec.lm.ngram.arpa import SENTENCE_END
from semdec.lm.ngram.word_classes import WordClass, class_name, class_sentences, word_class
from semdec.lm.ngram.word_ngram import Ngram, train_ngram
from semdec.lm.ngram.word_smoothing import Gram
from semdec.lm.slot_values import Phrase, slot_types
from semdec.symbols import UNKNOWN_WORD


class _Reading(NamedTuple):
    """One segmentation of the words so far into plain words and class values."""

    history: Gram
    """The n-gram history, with the class of the last word if it has one."""
    in_class: str | None = None
    listed: Phrase = ()
    """The start of a listed value, or nothing for a new one."""


class ClassNgram:
    """A class n-gram that sums over every division into words and values, so it is exact."""

    def __init__(self, ngram: Ngram, classes: dict[str, WordClass]) -> None:
        self._ngram = ngram
        self._classes = classes
        self.outcomes = tuple(outcome for outcome in ngram.outcomes if outcome not in classes)
        self._started_by: defaultdict[str, list[str]] = defaultdict(list)
        for name, members in classes.items():
            for word in {*members.words, *(phrase[0] for phrase in members.phrases)}:
                self._started_by[word].append(name)

    @property
    def has_perplexity(self) -> bool:
        return True

    def log_probabilities(
        self, words: Sequence[str], state: str | None = None
    ) -> NDArray[np.float64]:
        known = (UNKNOWN_WORD if w in self._classes else self._ngram.known(w) for w in words)
        readings, probabilities = {_Reading(self._ngram.start): 1.0}, []
        for outcome in (*known, SENTENCE_END):
            following: defaultdict[_Reading, float] = defaultdict(float)
            for reading, probability in self._steps(readings, outcome):
                following[reading] += probability
            probabilities.append(total := sum(following.values()))
            readings = {reading: mass / total for reading, mass in following.items() if mass}
        return np.log(probabilities)

    def _steps(
        self, readings: dict[_Reading, float], word: str
    ) -> Iterator[tuple[_Reading, float]]:
        between_items: defaultdict[Gram, float] = defaultdict(float)
        for reading, mass in readings.items():
            if reading.in_class is None:
                between_items[reading.history] += mass
                continue
            members, listed = self._classes[reading.in_class], reading.listed
            if listed:
                mass /= members.prefixes[listed]
                between_items[reading.history] += mass * members.phrases.get(listed, 0.0)
                if (longer := (*listed, word)) in members.prefixes:
                    yield reading._replace(listed=longer), mass * members.prefixes[longer]
            else:
                between_items[reading.history] += mass * (1 - members.go_on)
                yield reading, mass * members.go_on * members.words.get(word, 0) / members.unlisted
        for history, mass in between_items.items():
            for reading, probability in self._new_items(history, word):
                yield reading, mass * probability

    def _new_items(self, history: Gram, word: str) -> Iterator[tuple[_Reading, float]]:
        ngram = self._ngram
        yield _Reading(ngram.after(history, word)), math.exp(ngram.log_probability(word, history))
        for name in self._started_by.get(word, ()):
            members, after = self._classes[name], ngram.after(history, name)
            entered = math.exp(ngram.log_probability(name, history))
            yield _Reading(after, name, (word,)), entered * members.prefixes.get((word,), 0.0)
            yield _Reading(after, name), entered * members.words.get(word, 0.0)

    def stored(self) -> dict[str, Any]:
        classes = {
            name: {
                "phrases": {" ".join(phrase): p for phrase, p in members.phrases.items()},
                "words": members.words,
                "go_on": members.go_on,
            }
            for name, members in self._classes.items()
        }
        return {"ngram": self._ngram.stored(), "classes": classes}

    @classmethod
    def restore(cls, stored: dict[str, Any]) -> ClassNgram:
        classes = {
            name: WordClass(
                {tuple(phrase.split()): p for phrase, p in members["phrases"].items()},
                members["words"],
                members["go_on"],
            )
            for name, members in stored["classes"].items()
        }
        return cls(Ngram.restore(stored["ngram"]), classes)


def train_class_ngram(
    corpus: Corpus, order: int, smoothing: WordSmoothing = "kneser-ney"
) -> ClassNgram:
    types = slot_types(corpus)
    classes = {class_name(t): word_class(t) for t in dict.fromkeys(types.values())}
    # A word of a class may also stand outside it, as rarely as any unseen word.
    vocabulary = set(classes).union(*(members.vocabulary for members in classes.values()))
    ngram = train_ngram(class_sentences(corpus, types), order, smoothing, vocabulary)
    return ClassNgram(ngram, classes)
