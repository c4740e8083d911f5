"""A linear classifier of intents over labelled words, and the features that it can use."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Corpus
from semdec.files.stored.stored_values import checked, checked_numbers
from semdec.symbols import LabelledWord, Role

_OPENING_WORDS = 4
_STEM_LETTERS = 4


@dataclass(frozen=True, eq=False)
class IntentClassifier:
    intents: tuple[str, ...]
    features: dict[str, int]
    """Each known feature's row of `evidence`."""
    biases: NDArray[np.float32]
    evidence: NDArray[np.float32]

    def scores(self, labelled: Sequence[LabelledWord]) -> dict[str, float]:
        found = dict.fromkeys(ngrams(labelled) + value_words(labelled) + word_cues(labelled))
        rows = [self.features[feature] for feature in found if feature in self.features]
        scores = self.biases + self.evidence[rows].sum(axis=0)
        return dict(zip(self.intents, scores.tolist(), strict=True))

    def names(self) -> dict[str, list[str]]:
        """With `arrays`, what `restored_classifier` takes."""
        return {"intents": list(self.intents), "features": list(self.features)}

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"biases": self.biases, "evidence": self.evidence}


class Examples(NamedTuple):
    """Each feature of each sentence is one entry of `sentence_of` and `feature_of`."""

    intents: tuple[str, ...]
    features: dict[str, int]
    truth: NDArray[np.float64]
    """For each sentence, 1 under its intent and else 0."""
    sentence_of: NDArray[np.intp]
    feature_of: NDArray[np.intp]


def examples(corpus: Corpus) -> Examples | None:
    """Returns the sentences that have an intent, or None if there are none."""
    pairs = [
        (sentence.intent, sentence.labelled_words(corpus.language))
        for sentence in corpus.sentences
        if sentence.intent
    ]
    if not pairs:
        return None
    intents = tuple(sorted({intent for intent, _ in pairs}))
    truth = np.eye(len(intents))[[intents.index(intent) for intent, _ in pairs]]
    features: dict[str, int] = {}
    entries = [
        (number, features.setdefault(feature, len(features)))
        for number, (_, labelled) in enumerate(pairs)
        for feature in dict.fromkeys(ngrams(labelled) + word_cues(labelled))
    ]
    return Examples(intents, features, truth, *np.array(entries).T.copy())


def ngrams(labelled: Sequence[LabelledWord]) -> list[str]:
    """Returns unigrams and bigrams, with a slot's name in place of each value."""
    units = [
        "<s>",
        *(f"[{w.name}]" if w.role is Role.VALUE else w.word for w in labelled if not w.continues),
    ]
    return [*units, *map(" ".join, zip(units, [*units[1:], "</s>"], strict=True))]


def value_words(labelled: Sequence[LabelledWord]) -> list[str]:
    """Returns features that only the classifiers in files of formats 1 and 2 have weights for."""
    return [f"[{symbol.name}]={symbol.word}" for symbol in labelled if symbol.role is Role.VALUE]


def word_cues(labelled: Sequence[LabelledWord]) -> list[str]:
    """Returns every word whatever its label, the words that open the sentence, and stems."""
    outside = [symbol.word for symbol in labelled if symbol.role is not Role.VALUE]
    return [
        *(f"word={symbol.word}" for symbol in labelled),
        *(f"opening={word}" for word in outside[:_OPENING_WORDS]),
        *(f"stem={word[:_STEM_LETTERS]}" for word in outside),
    ]


def restored_classifier(stored: Mapping[str, Any]) -> IntentClassifier:
    """Returns the classifier of a file's names and arrays. Raises ValueError if they disagree."""
    intents, features = (checked(stored[key], list[str], key) for key in ("intents", "features"))
    return IntentClassifier(
        tuple(intents),
        {feature: row for row, feature in enumerate(features)},
        checked_numbers(stored["biases"], np.float32, "biases", len(intents)),
        checked_numbers(stored["evidence"], np.float32, "evidence", len(features), len(intents)),
    )
