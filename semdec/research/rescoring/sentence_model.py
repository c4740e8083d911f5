"""The one interface of rescoring models."""

from __future__ import annotations

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from semdec.nlu.taggers.analysis import Stored, Words


class SentenceModel(Protocol):
    @property
    def has_perplexity(self) -> bool:
        """Whether its scores are probabilities of the words, or lower bounds on them."""

    def log_probabilities(self, words: Words, state: str | None = None) -> NDArray[np.float64]:
        """Finite logs: one for each word and one for the end. `state` is the dialogue state."""

    def stored(self) -> Stored:
        """The fields from which the class method ``restore`` rebuilds this model."""
