"""A naive Bayes n-gram classifier of intents."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from semdec.data_prep.corpus import Corpus
from semdec.nlu.intent.classifier import IntentClassifier, examples, ngrams, value_words

# Each intent's counts are smoothed with this share of the whole corpus.
_PRIOR_SHARE = 0.03
_FIRST_EXPONENT = 0.3
_EXPONENT_PULL = 0.3
_LEARNING_RATE = 0.3
_ITERATIONS = 60


def train_naive_bayes(corpus: Corpus) -> IntentClassifier | None:
    """None if no sentence has an intent."""
    if (found := examples(corpus, ngrams, value_words)) is None:
        return None
    intents, features, truth, sentence_of, ngram_of = found

    counts = _sum_rows(truth, sentence_of, ngram_of)
    overall = counts.sum(axis=1, keepdims=True) / len(truth)
    prior = _PRIOR_SHARE * len(truth)
    ratios = np.log((counts + prior * overall) / (truth.sum(axis=0) + prior) / overall)
    log_priors = np.log(truth.mean(axis=0))

    # N-grams overlap, so plain naive Bayes counts the same evidence many times over. Each gets
    # an exponent, fitted by AdaGrad to the conditional likelihood of the intents.
    exponents = np.full((len(features), 1), _FIRST_EXPONENT)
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
    return IntentClassifier(intents, features, log_priors.astype(np.float32), evidence)


def _sum_rows(
    table: NDArray[np.floating], rows: NDArray[np.intp], groups: NDArray[np.intp]
) -> NDArray[np.float64]:
    """For each group, the sum of its rows of the table."""
    return np.stack([np.bincount(groups, column[rows]) for column in table.T], axis=1, dtype=float)
