"""Language models in continuous space: Sarikaya's tied mixtures, and a mixture for each word."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Literal

import numpy as np

from semdec.errors import UsageError
from semdec.files.stored.stored_values import checked, checked_numbers
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START
from semdec.lm.ngram.word_ngram import Ngram, train_ngram
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.research.rescoring.history_space import (
    Floats,
    HistorySpace,
    Trigrams,
    train_history_space,
)
from semdec.research.rescoring.shared_gaussians import (
    Densities,
    SharedGaussians,
    train_shared_gaussians,
)
from semdec.research.rescoring.stored_ngrams import restore_ngram

Prior = Literal["unigram", "ngram"]

_ORDERS = {"unigram": 1, "ngram": 3}
# An n-gram has counted the history already. The paper divides the log likelihood by 40.
# The unigram's scale gave the lowest perplexity on ATIS's dev set.
_LIKELIHOOD_SCALES = {"unigram": 0.75, "ngram": 1 / 40}
_FEWEST_GAUSSIANS, _MOST_GAUSSIANS = 64, 1024
_TRIGRAMS_PER_GAUSSIAN = 8
_EXAMPLES_FOR_WORD_MIXTURE = 50
_MOST_GAUSSIANS_OF_A_WORD = 16
_POOLED_SHARE = 0.05
_CACHED_PROBABILITIES = 8_000_000


class TiedMixtureModel:
    """P(word | history) is proportional to p(history | word) ** scale * prior(word | history).

    A word with no mixture keeps its prior probability.
    """

    def __init__(
        self, prior: Ngram, space: HistorySpace, gaussians: SharedGaussians, scale: float
    ) -> None:
        self._prior = prior
        self._space = space
        self._gaussians = gaussians
        self._scale = scale
        self.outcomes = prior.outcomes
        self._numbers = _word_numbers(prior)
        self._densities = Densities(gaussians.means, gaussians.variances)
        self._after = lru_cache(_CACHED_PROBABILITIES // len(self.outcomes))(self._distribution)

    @property
    def has_perplexity(self) -> bool:
        return True

    def log_probabilities(self, words: Words, state: str | None = None) -> Floats:
        trigrams = _trigrams_of(words, self._prior)
        return np.array([self._after(a, b)[self._numbers[word]] for a, b, word in trigrams])

    def _distribution(self, older: str, newer: str) -> Floats:
        point = self._space.points(self._numbers[older], self._numbers[newer])
        likelihoods = self._gaussians.weights @ self._densities.relative(point)
        prior = self._prior.distribution(self._prior.after((older,), newer))
        joint = likelihoods**self._scale * prior
        has_mixture = likelihoods > 0
        joint *= prior[has_mixture].sum() / joint.sum()
        return np.log(np.where(has_mixture, joint, prior))

    def stored(self) -> Stored:
        return {
            "prior": self._prior.stored(),
            "space": self._space._asdict(),
            "gaussians": self._gaussians._asdict(),
            "scale": self._scale,
        }

    @classmethod
    def restore(cls, stored: Stored) -> TiedMixtureModel:
        def numbers(group: str, name: str, *shape: int | None) -> Floats:
            return checked_numbers(stored[group][name], np.float64, name, *shape)

        prior, means = restore_ngram(stored["prior"]), numbers("gaussians", "means", None, None)
        count, scale = len(prior.outcomes), checked(stored["scale"], float, "scale")
        older, newer = (
            numbers("space", side, count + 1, means.shape[1]) for side in HistorySpace._fields
        )
        variances = numbers("gaussians", "variances", *means.shape)
        weights = numbers("gaussians", "weights", count, len(means))
        if not (variances.min() > 0 and weights.min() >= 0 and 0 <= scale <= 1):
            raise ValueError("a variance, a weight or the scale is out of range")
        return cls(
            prior, HistorySpace(older, newer), SharedGaussians(means, variances, weights), scale
        )


def train_tied_mixture(sentences: Sequence[Words], prior: Prior = "ngram") -> TiedMixtureModel:
    return _train(sentences, prior, _tied_gaussians)


def train_word_mixtures(sentences: Sequence[Words], prior: Prior = "ngram") -> TiedMixtureModel:
    """Trains the tied model's forerunner, in which each frequent word has its own Gaussians."""
    return _train(sentences, prior, _gaussians_of_each_word)


def _train(
    sentences: Sequence[Words],
    prior: Prior,
    estimate: Callable[[Floats, Trigrams, int], SharedGaussians],
) -> TiedMixtureModel:
    if prior not in _ORDERS:
        raise UsageError(f"prior must be one of {tuple(_ORDERS)}, not {prior!r}")
    if not sentences:
        raise UsageError("a mixture model needs at least one sentence")
    ngram = train_ngram(sentences, _ORDERS[prior])
    numbers = _word_numbers(ngram)
    counts = Counter(trigram for words in sentences for trigram in _trigrams_of(words, ngram))
    older, newer, word = np.array([[numbers[w] for w in trigram] for trigram in counts]).T
    trigrams = Trigrams(older, newer, word, np.array(list(counts.values()), float))
    space = train_history_space(trigrams, len(numbers))
    gaussians = estimate(space.points(older, newer), trigrams, len(ngram.outcomes))
    return TiedMixtureModel(ngram, space, gaussians, _LIKELIHOOD_SCALES[prior])


def _tied_gaussians(points: Floats, trigrams: Trigrams, word_count: int) -> SharedGaussians:
    size = min(_MOST_GAUSSIANS, max(_FEWEST_GAUSSIANS, len(points) // _TRIGRAMS_PER_GAUSSIAN))
    return train_shared_gaussians(points, trigrams.counts, trigrams.word, word_count, size)


def _gaussians_of_each_word(points: Floats, trigrams: Trigrams, word_count: int) -> SharedGaussians:
    """Only frequent words get Gaussians. Each also weights the others' a little, as a floor."""
    examples = np.bincount(trigrams.word, trigrams.counts)
    frequent = np.flatnonzero(examples >= min(_EXAMPLES_FOR_WORD_MIXTURE, examples.max()))
    mixtures, columns = [], []
    for word in frequent:
        rows = np.flatnonzero(trigrams.word == word)
        size = min(_MOST_GAUSSIANS_OF_A_WORD, 1 + len(rows) // _TRIGRAMS_PER_GAUSSIAN)
        mixture = train_shared_gaussians(points[rows], trigrams.counts[rows], 0 * rows, 1, size)
        shares = np.zeros(word_count)
        shares[frequent] = _POOLED_SHARE * examples[word] / examples[frequent].sum()
        shares[word] += 1 - _POOLED_SHARE
        mixtures.append(mixture)
        columns.append(np.outer(shares, mixture.weights))
    return SharedGaussians(
        np.vstack([mixture.means for mixture in mixtures]),
        np.vstack([mixture.variances for mixture in mixtures]),
        np.hstack(columns),
    )


def _word_numbers(ngram: Ngram) -> dict[str, int]:
    return {word: number for number, word in enumerate((*ngram.outcomes, SENTENCE_START))}


def _trigrams_of(words: Words, ngram: Ngram) -> list[tuple[str, str, str]]:
    padded = [SENTENCE_START, SENTENCE_START, *map(ngram.known, words), SENTENCE_END]
    return list(zip(padded, padded[1:], padded[2:], strict=False))
