"""MELM1, MELM2 and MELM3: the joint probability of the words and their best parse."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from semdec.nlu.taggers.analysis import Stored, Words
from semdec.research.rescoring.bracketing import Bracketer, Piece, by_word
from semdec.research.rescoring.joint_questions import QUESTION_SETS, histories, token_of
from semdec.research.rescoring.maximum_entropy import Event, MaximumEntropy, state_questions

_UNKNOWN_BRACKET = "<bracket>"


class JointModel:
    def __init__(self, question_set: str, bracketer: Bracketer, tokens: MaximumEntropy) -> None:
        self._question_set, self._bracketer, self._tokens = question_set, bracketer, tokens

    @property
    def has_perplexity(self) -> bool:
        return True

    def log_probabilities(self, words: Words, state: str | None = None) -> NDArray[np.float64]:
        pieces, model = self._bracketer.pieces(words), self._tokens
        events = _events(self._question_set, pieces, state)
        logs = (
            model.log_probability(context, token if token in model.outcomes else _UNKNOWN_BRACKET)
            + piece.log_probability
            for piece, (context, token) in zip(pieces, events, strict=True)
        )
        return by_word(pieces, logs)

    def stored(self) -> Stored:
        return {
            "question_set": self._question_set,
            "bracketer": self._bracketer.stored(),
            "tokens": self._tokens.stored(),
        }

    @classmethod
    def restore(cls, stored: Stored) -> JointModel:
        bracketer = Bracketer.restore(stored["bracketer"])
        tokens = MaximumEntropy.restore(stored["tokens"])
        tokens.require([*bracketer.vocabulary.outcomes, _UNKNOWN_BRACKET])
        return cls(stored["question_set"], bracketer, tokens)


def train_joint_model(
    question_set: str,
    bracketer: Bracketer,
    sentences: Sequence[Words],
    states: Sequence[str | None],
    variance: float,
) -> JointModel:
    # Imported late, since it needs scipy.
    from semdec.research.rescoring.maximum_entropy_training import train_maximum_entropy

    events = [
        event
        for words, state in zip(sentences, states, strict=True)
        for event in _events(question_set, bracketer.pieces(words), state)
    ]
    outcomes = {*bracketer.vocabulary.outcomes, _UNKNOWN_BRACKET, *(token for _, token in events)}
    tokens = train_maximum_entropy(events, sorted(outcomes), variance)
    return JointModel(question_set, bracketer, tokens)


def _events(question_set: str, pieces: Sequence[Piece], state: str | None) -> Iterator[Event]:
    ask, about_state = QUESTION_SETS[question_set], state_questions(state)
    for piece, history in zip(pieces, histories(pieces), strict=True):
        yield ask(history) + about_state, token_of(piece)
