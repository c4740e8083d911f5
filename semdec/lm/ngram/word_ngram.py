"""N-grams of plain words, kept in back-off form."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from semdec.errors import UsageError
from semdec.lm.choices import WordSmoothing
from semdec.lm.ngram.arpa import SENTENCE_END, SENTENCE_START, ArpaModel, Costs
from semdec.lm.ngram.word_smoothing import Gram, Interpolation, jelinek_mercer, kneser_ney
from semdec.symbols import UNKNOWN_WORD


class Ngram:
    def __init__(self, costs: ArpaModel) -> None:
        self._costs = costs
        self.order = max(map(len, costs))
        self.start: Gram = (SENTENCE_START,)[: self.order - 1]
        self.outcomes = tuple(g[0] for g in costs if len(g) == 1 and g[0] != SENTENCE_START)
        """All that can be predicted: the vocabulary, the unknown word and the sentence end."""
        self._vocabulary = frozenset(self.outcomes) - {SENTENCE_END}

    @property
    def has_perplexity(self) -> bool:
        return True

    def known(self, word: str) -> str:
        return word if word in self._vocabulary else UNKNOWN_WORD

    def after(self, history: Gram, outcome: str) -> Gram:
        """The next history, cut to its longest suffix that the model has an n-gram for."""
        history = (*history, outcome)
        while history and (len(history) >= self.order or history not in self._costs):
            history = history[1:]
        return history

    def log_probability(self, outcome: str, history: Gram) -> float:
        cost = 0.0
        while history and (*history, outcome) not in self._costs:
            cost += self._costs[history].backoff if history in self._costs else 0.0
            history = history[1:]
        return -cost - self._costs[(*history, outcome)].word

    def log_probabilities(
        self, words: Sequence[str], state: str | None = None
    ) -> NDArray[np.float64]:
        history, logs = self.start, []
        for outcome in (*map(self.known, words), SENTENCE_END):
            logs.append(self.log_probability(outcome, history))
            history = self.after(history, outcome)
        return np.array(logs)

    def distribution(self, history: Gram) -> NDArray[np.float64]:
        """The probability of each of the outcomes."""
        probabilities = np.zeros(len(self.outcomes))
        for start in range(len(history), -1, -1):
            if (shorter := history[start:]) in self._successors:
                probabilities *= math.exp(-self._costs[shorter].backoff) if shorter else 1.0
                numbers, seen = self._successors[shorter]
                probabilities[numbers] = seen
        return probabilities

    @cached_property
    def _successors(self) -> dict[Gram, tuple[NDArray[np.intp], NDArray[np.float64]]]:
        numbers = {outcome: number for number, outcome in enumerate(self.outcomes)}
        rows: dict[Gram, dict[int, float]] = {}
        for gram, costs in self._costs.items():
            if gram[-1] in numbers:
                rows.setdefault(gram[:-1], {})[numbers[gram[-1]]] = -costs.word
        return {h: (np.array(list(row)), np.exp(list(row.values()))) for h, row in rows.items()}

    def arpa(self) -> ArpaModel:
        return dict(self._costs)

    def stored(self) -> dict[str, Any]:
        words = [SENTENCE_START, *self.outcomes]
        index = {word: number for number, word in enumerate(words)}
        padded = [[index[w] for w in g] + [-1] * (self.order - len(g)) for g in self._costs]
        return {
            "words": words,
            "ngrams": np.array(padded, np.int32),
            "costs": np.array(list(self._costs.values())),
        }

    @classmethod
    def restore(cls, stored: dict[str, Any]) -> Ngram:
        words = stored["words"]
        rows = zip(stored["ngrams"].tolist(), stored["costs"].tolist(), strict=True)
        return cls({tuple(words[n] for n in row if n >= 0): Costs(*costs) for row, costs in rows})


def train_ngram(
    sentences: Sequence[Sequence[str]],
    order: int,
    smoothing: WordSmoothing = "kneser-ney",
    vocabulary: Iterable[str] = (),
) -> Ngram:
    """Trains an n-gram on the sentences. `vocabulary` adds words that they lack."""
    if order < 1:
        raise UsageError(f"order must be 1 or more, not {order}")
    estimators = {"kneser-ney": kneser_ney, "held-out": jelinek_mercer}
    if smoothing not in estimators:
        raise UsageError(f"smoothing must be one of {tuple(estimators)}, not {smoothing!r}")
    marks = {SENTENCE_START, SENTENCE_END}
    masked = ([UNKNOWN_WORD if w in marks else w for w in sentence] for sentence in sentences)
    padded = [(SENTENCE_START, *words, SENTENCE_END) for words in masked]
    outcomes = {UNKNOWN_WORD, SENTENCE_END, *vocabulary}.union(*padded) - {SENTENCE_START}
    model = estimators[smoothing](padded, order, len(outcomes))
    return Ngram(_backoff_form(model, sorted(outcomes)))


def _backoff_form(model: Interpolation, outcomes: list[str]) -> ArpaModel:
    floor = model.backoff.get((), 1.0) / len(outcomes)
    probabilities: dict[Gram, float] = {(SENTENCE_START,): 0.0}
    probabilities |= {(word,): model.direct.get((word,), 0.0) + floor for word in outcomes}
    for gram in sorted((gram for gram in model.direct if len(gram) > 1), key=len):
        backed_off = model.backoff[gram[:-1]] * probabilities[gram[1:]]
        probabilities[gram] = model.direct[gram] + backed_off
    return {
        gram: Costs(-math.log(p) if p else math.inf, -math.log(model.backoff.get(gram, 1.0)))
        for gram, p in probabilities.items()
    }
