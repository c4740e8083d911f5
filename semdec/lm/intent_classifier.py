"""A naive Bayes n-gram classifier of intents."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Role, Sentence
from semdec.data_prep.normalise import spoken_words
from semdec.lm.tokens import Token

# Each intent's counts are smoothed with this share of the whole corpus.
_PRIOR_SHARE = 0.03
_FIRST_EXPONENT = 0.3
_EXPONENT_PULL = 0.3
_LEARNING_RATE = 0.3
_ITERATIONS = 60


@dataclass(frozen=True, eq=False)
class IntentClassifier:
    intents: tuple[str, ...]
    ngrams: dict[str, int]
    """Each known n-gram's row of `evidence`."""
    log_priors: NDArray[np.float32]
    evidence: NDArray[np.float32]
    """The weighted log-likelihood ratio of each n-gram, for each intent."""

    def classify(self, tokens: Sequence[Token]) -> str:
        rows = [self.ngrams[ngram] for ngram in _ngrams(tokens) if ngram in self.ngrams]
        return self.intents[int(np.argmax(self.log_priors + self.evidence[rows].sum(axis=0)))]


def train_intent_classifier(sentences: Iterable[Sentence]) -> IntentClassifier | None:
    """None if no sentence has an intent."""
    labelled = [(sentence.intent, sentence) for sentence in sentences if sentence.intent]
    if not labelled:
        return None
    intents = tuple(sorted({intent for intent, _ in labelled}))
    truth = np.eye(len(intents))[[intents.index(intent) for intent, _ in labelled]]
    ngrams: dict[str, int] = {}
    occurrences = [
        (number, ngrams.setdefault(ngram, len(ngrams)))
        for number, (_, sentence) in enumerate(labelled)
        for ngram in _ngrams(_tokens(sentence))
    ]
    sentence_of, ngram_of = np.array(occurrences).T

    counts = _sum_rows(truth, sentence_of, ngram_of)
    overall = counts.sum(axis=1, keepdims=True) / len(labelled)
    prior = _PRIOR_SHARE * len(labelled)
    ratios = np.log((counts + prior * overall) / (truth.sum(axis=0) + prior) / overall)
    log_priors = np.log(truth.mean(axis=0))

    # N-grams overlap, so plain naive Bayes counts the same evidence many times over. Each gets
    # an exponent, fitted by AdaGrad to the conditional likelihood of the intents.
    exponents = np.full((len(ngrams), 1), _FIRST_EXPONENT)
    squared_gradients = np.full_like(exponents, 1e-8)
    for _ in range(_ITERATIONS):
        scores = log_priors + _sum_rows(ratios * exponents, ngram_of, sentence_of)
        posteriors = np.exp(scores - np.logaddexp.reduce(scores, axis=1, keepdims=True))
        errors = _sum_rows(truth - posteriors, sentence_of, ngram_of)
        gradient = (errors * ratios).sum(axis=1, keepdims=True)
        gradient -= _EXPONENT_PULL * (exponents - _FIRST_EXPONENT)
        squared_gradients += gradient**2
        exponents = np.maximum(0, exponents + _LEARNING_RATE * gradient / squared_gradients**0.5)
    evidence = (ratios * exponents).astype(np.float32)
    return IntentClassifier(intents, ngrams, log_priors.astype(np.float32), evidence)


def _sum_rows(
    table: NDArray[np.floating], rows: NDArray[np.intp], groups: NDArray[np.intp]
) -> NDArray[np.float64]:
    """For each group, the sum of its rows of the table."""
    return np.stack([np.bincount(groups, column[rows]) for column in table.T], axis=1, dtype=float)


def _tokens(sentence: Sentence) -> list[Token]:
    return [
        Token(word, segment.role, segment.name, segment.role is Role.VALUE and position > 0)
        for segment in sentence.segments
        for position, word in enumerate(spoken_words(segment.text))
    ]


def _ngrams(tokens: Sequence[Token]) -> list[str]:
    """The distinct unigrams and bigrams, with a slot's name in place of each value."""
    units, value_words = ["<s>"], []
    for token in tokens:
        if token.role is Role.VALUE:
            value_words.append(f"[{token.name}]={token.word}")
        if not token.continues:
            units.append(f"[{token.name}]" if token.role is Role.VALUE else token.word)
    bigrams = map(" ".join, zip(units, [*units[1:], "</s>"], strict=True))
    return list(dict.fromkeys([*units, *bigrams, *value_words]))
