"""The two-level model: first each word's parent label, then the words given their labels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.nlu.taggers.analysis import Stored, Words
from semdec.research.rescoring.bracketing import Bracketer, Piece, by_word
from semdec.research.rescoring.maximum_entropy import (
    Event,
    MaximumEntropy,
    question,
    state_questions,
)

_START, _END, _UNKNOWN_LABEL = "<s>", "</s>", "<label>"

Labelled = list[tuple[str, Piece]]


class TwoLevelModel:
    def __init__(self, bracketer: Bracketer, labels: MaximumEntropy, items: MaximumEntropy) -> None:
        self._bracketer, self._labels, self._items = bracketer, labels, items

    @property
    def has_perplexity(self) -> bool:
        return True

    def log_probabilities(self, words: Words, state: str | None = None) -> NDArray[np.float64]:
        labelled, known = _labelled(self._bracketer.pieces(words)), self._labels.outcomes
        logs = [
            self._labels.log_probability(context, label if label in known else _UNKNOWN_LABEL)
            for context, label in _label_events(labelled, state)
        ]
        for n, event in enumerate(_item_events(labelled, state)):
            logs[n] += self._items.log_probability(*event) + labelled[n][1].log_probability
        return by_word([*(piece for _, piece in labelled), Piece("close", _END)], logs)

    def stored(self) -> Stored:
        return {
            "bracketer": self._bracketer.stored(),
            "labels": self._labels.stored(),
            "items": self._items.stored(),
        }

    @classmethod
    def restore(cls, stored: Stored) -> TwoLevelModel:
        bracketer = Bracketer.restore(stored["bracketer"])
        labels, items = (MaximumEntropy.restore(stored[level]) for level in ("labels", "items"))
        labels.require([_UNKNOWN_LABEL])
        items.require(bracketer.vocabulary.outcomes)
        return cls(bracketer, labels, items)


def train_two_level(
    bracketer: Bracketer, sentences: Sequence[Words], states: Sequence[str | None], variance: float
) -> TwoLevelModel:
    # Imported late, since it needs scipy.
    from semdec.research.rescoring.maximum_entropy_training import train_maximum_entropy

    label_events: list[Event] = []
    item_events: list[Event] = []
    for words, state in zip(sentences, states, strict=True):
        labelled = _labelled(bracketer.pieces(words))
        label_events += _label_events(labelled, state)
        item_events += _item_events(labelled, state)
    labels = sorted({_UNKNOWN_LABEL, *(label for _, label in label_events)})
    return TwoLevelModel(
        bracketer,
        train_maximum_entropy(label_events, labels, variance),
        train_maximum_entropy(item_events, bracketer.vocabulary.outcomes, variance),
    )


def _labelled(pieces: Sequence[Piece]) -> Labelled:
    parents, labelled = [], []
    for piece in pieces:
        if piece.kind == "open":
            parents.append(piece.name)
        elif piece.kind == "close":
            parents.pop()
        else:
            labelled.append((parents[-1], piece))
    return labelled


def _label_events(labelled: Labelled, state: str | None) -> Iterator[Event]:
    previous, other, repeats = _START, _START, 1
    for label in [*(label for label, _ in labelled), _END]:
        context = (
            question("L", previous),
            question("LL", other, previous),
            question("LM", previous, repeats),
        )
        yield context + state_questions(state), label
        if label != previous:
            previous, other, repeats = label, previous, 0
        repeats += 1


def _item_events(labelled: Labelled, state: str | None) -> Iterator[Event]:
    words, previous, run = (_START, _START), _START, 0
    for label, piece in labelled:
        run = run + 1 if label == previous else 0
        context = (
            question("w", words[1]),
            question("ww", *words),
            question("L", label),
            question("LM", label, run),
            question("Lw", label, words[1]),
            question("Lww", label, *words),
        )
        yield context + state_questions(state), piece.name
        words, previous = (words[1], piece.name), label
