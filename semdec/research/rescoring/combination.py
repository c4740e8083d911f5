"""Linear and log-linear combinations of models."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.errors import UsageError
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.research.rescoring.sentence_model import SentenceModel

Floats = NDArray[np.float64]

_MAX_ITERATIONS = 1000
_SETTLED = 1e-8


class Combination:
    def __init__(self, parts: Sequence[SentenceModel], weights: Sequence[float] | Floats) -> None:
        self.parts, self.weights = tuple(parts), np.array(weights, dtype=np.float64)
        if not parts or self.weights.shape != (len(parts),) or not np.isfinite(self.weights).all():
            raise UsageError("a combination needs one finite weight for each of its models")

    def _part_logs(self, words: Words, state: str | None) -> Floats:
        return np.array([part.log_probabilities(words, state) for part in self.parts])

    def stored(self) -> Stored:
        """Returns the fields. The parts stay models, which `kinds.py` converts both ways."""
        return {"parts": self.parts, "weights": self.weights}


class LogLinear(Combination):
    """A weighted sum of log probabilities, not normalised."""

    @property
    def has_perplexity(self) -> bool:
        return False

    def log_probabilities(self, words: Words, state: str | None = None) -> Floats:
        return np.asarray(self.weights @ self._part_logs(words, state))

    @classmethod
    def restore(cls, stored: Stored) -> LogLinear:
        return cls(stored["parts"], stored["weights"])


class Linear(Combination):
    """A mixture of whole sentences or, if `by_word`, of each word.

    Mixing by word gives true probabilities only if each part predicts a word from the words
    before it. A part that reads a parse has seen the whole sentence, so mix that by sentence.
    """

    def __init__(
        self, parts: Sequence[SentenceModel], weights: Sequence[float] | Floats, by_word: bool
    ) -> None:
        super().__init__(parts, weights)
        if (self.weights < 0).any() or not np.isclose(self.weights.sum(), 1):
            raise UsageError("the weights of a mixture must be 0 or more, and sum to 1")
        self._by_word = by_word
        with np.errstate(divide="ignore"):
            self._log_weights = np.log(self.weights)[:, None]

    @property
    def has_perplexity(self) -> bool:
        return all(part.has_perplexity for part in self.parts)

    def log_probabilities(self, words: Words, state: str | None = None) -> Floats:
        logs = self._part_logs(words, state)
        if self._by_word:
            return np.asarray(np.logaddexp.reduce(self._log_weights + logs))
        prefixes: Floats = np.logaddexp.reduce(self._log_weights + logs.cumsum(axis=1))
        return np.diff(prefixes, prepend=0.0)

    def stored(self) -> Stored:
        return super().stored() | {"by_word": self._by_word}

    @classmethod
    def restore(cls, stored: Stored) -> Linear:
        return cls(stored["parts"], stored["weights"], stored["by_word"])


def mixed_events(
    parts: Sequence[SentenceModel], words: Words, state: str | None, by_word: bool
) -> Floats:
    """A held-out sentence's columns for `em_weights`: one for each word, or one in all."""
    logs = np.array([part.log_probabilities(words, state) for part in parts])
    return logs if by_word else logs.sum(axis=1, keepdims=True)


def em_weights(logs: Floats) -> Floats:
    """The most likely mixture. `logs` has a row for each model and a column for each event."""
    likelihoods = np.exp(logs - logs.max(axis=0))
    weights = np.full(len(logs), 1 / len(logs))
    for _ in range(_MAX_ITERATIONS):
        before, weights = weights, weights * (likelihoods / (weights @ likelihoods)).mean(axis=1)
        if np.abs(weights - before).max() < _SETTLED:
            break
    return weights
