"""Weighing a sentence's likeness: a logistic regression, which `training/wording.py` fits."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

from semdec.acceptance.fitted import BIAS, check_weights, log_odds, probability_of
from semdec.acceptance.wording.evidence import OF_WORDS_AND_VECTORS, Likeness
from semdec.files.stored_values import checked_record


@dataclass(frozen=True)
class Scope:
    """A model file carries its own."""

    weights: dict[str, float]
    threshold: float
    """The least probability that is accepted, at the default sensitivity."""

    @classmethod
    def restore(cls, stored: Any) -> Scope:
        """Raises ValueError, KeyError or TypeError if it is damaged."""
        own = checked_record(cls, stored)
        check_weights(own.weights, OF_WORDS_AND_VECTORS, own.threshold)
        return own

    def probability(self, likeness: Likeness) -> float:
        return probability_of(log_odds(self.weights, OF_WORDS_AND_VECTORS, likeness))

    def admitting(self, held_out: Sequence[Likeness], share: float) -> Scope:
        """Loosened, if need be, until it refuses only this share of a corpus's own examples."""
        odds = sorted(log_odds(self.weights, OF_WORDS_AND_VECTORS, own) for own in held_out)
        least = math.log(self.threshold / (1 - self.threshold))
        slack = max(least - odds[int(share * len(odds))], 0.0) if odds else 0.0
        return replace(self, weights=self.weights | {BIAS: round(self.weights[BIAS] + slack, 3)})


def shipped_scope(encoder: str | None) -> Scope:
    """For the encoder of that name. One that has no weights of its own gets the default's."""
    stored = json.loads(files(__package__).joinpath("weights.json").read_text())
    return Scope.restore(
        stored.get(encoder, stored["with an encoder"]) if encoder else stored["without"]
    )
