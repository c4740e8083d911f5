"""A conditional maximum-entropy model whose features pair a question with one outcome."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from semdec.files.stored.stored_values import checked_numbers
from semdec.nlu.taggers.analysis import Stored

Context = tuple[str, ...]
"""The features that are active for a history, other than the unigram, which always is."""
Event = tuple[Context, str]
"""A history and its outcome."""


def question(kind: str, *answers: object) -> str:
    return "\t".join([kind, *map(str, answers)])


def state_questions(state: str | None) -> Context:
    return () if state is None else (question("state", state),)


class MaximumEntropy:
    """Features are the rows of a sparse matrix: those of question `n` run from ``starts[n]`` to
    ``starts[n + 1]``. Before them comes one unigram feature for each outcome."""

    def __init__(
        self,
        outcomes: Sequence[str],
        questions: Sequence[str],
        starts: NDArray[np.int32],
        feature_outcomes: NDArray[np.int32],
        weights: NDArray[np.float64],
    ) -> None:
        self.outcomes = {outcome: n for n, outcome in enumerate(outcomes)}
        self._questions = {question: n for n, question in enumerate(questions)}
        self._starts, self._feature_outcomes, self._weights = starts, feature_outcomes, weights
        # The sentences of an N-best list share most of their events.
        self.log_probability = lru_cache(maxsize=2**16)(self._log_probability)

    def log_distribution(self, context: Context) -> NDArray[np.float64]:
        scores = self._weights[: len(self.outcomes)].copy()
        for asked in context:
            if (number := self._questions.get(asked)) is not None:
                row = slice(self._starts[number], self._starts[number + 1])
                scores[self._feature_outcomes[row]] += self._weights[row]
        scores -= scores.max()
        scores -= np.log(np.exp(scores).sum())
        return scores

    def _log_probability(self, context: Context, outcome: str) -> float:
        return float(self.log_distribution(context)[self.outcomes[outcome]])

    def require(self, outcomes: Iterable[str]) -> None:
        if missing := set(outcomes) - self.outcomes.keys():
            raise ValueError(f"the outcome {min(missing)!r} is missing")

    def stored(self) -> Stored:
        return {
            "outcomes": list(self.outcomes),
            "questions": list(self._questions),
            "starts": self._starts,
            "feature_outcomes": self._feature_outcomes,
            "weights": self._weights,
        }

    @classmethod
    def restore(cls, stored: Stored) -> MaximumEntropy:
        starts, features = stored["starts"], stored["feature_outcomes"]
        weights = checked_numbers(stored["weights"], np.float64, "weights", None)
        if not (
            starts.dtype.kind == features.dtype.kind == "i"
            and starts.shape == (len(stored["questions"]) + 1,)
            and features.shape == weights.shape == (starts[-1],)
            and starts[0] == len(set(stored["outcomes"])) == len(stored["outcomes"])
            and (np.diff(starts) >= 0).all()
            and ((features >= 0) & (features < starts[0])).all()
        ):
            raise ValueError("the features do not fit the questions and outcomes")
        return cls(stored["outcomes"], stored["questions"], starts, features, weights)
