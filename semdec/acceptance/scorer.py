"""The fitted scorer: a logistic term for each kind of evidence. `python -m training` fits it."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, get_args

from semdec.acceptance.features import (
    OF_PRESENCE,
    OF_SOUND,
    OF_TRANSCRIPT,
    OF_VOICING,
    OF_WORDING,
    Features,
)
from semdec.am_interface.acoustic_model import ScoreKind
from semdec.files.stored.stored_values import checked_record
from semdec.nlu.wording.likeness import Likeness

BIAS = "bias"
WORDING, COMMAND, SPEECH = "wording", "command", "speech"
WHISPER, WHISPER_ALONE = "whisper", "whisper alone"
FEATURES: dict[str, Features] = {
    WORDING: OF_WORDING,
    COMMAND: OF_VOICING,
    SPEECH: OF_PRESENCE,
    WHISPER: OF_TRANSCRIPT,
    WHISPER_ALONE: OF_TRANSCRIPT,
    **dict.fromkeys(get_args(ScoreKind), OF_SOUND),
}
"""By term. The Viterbi search has a term for each kind of acoustic scores."""


@dataclass(frozen=True)
class Term:
    weights: dict[str, float]
    """By feature, and the bias."""
    threshold: float
    """The least probability that is accepted, at the default sensitivity."""
    point_of_doubt: float = 1.0
    """Of a term of the Viterbi search: above this confidence, Whisper is not asked."""


@dataclass(frozen=True)
class Acceptance:
    """The terms that one model uses. Its file carries them, so that it keeps its behaviour."""

    terms: Mapping[str, Term]

    @classmethod
    def restore(cls, stored: Any) -> Acceptance:
        """Raises ValueError, KeyError or TypeError if it is damaged."""
        terms = {name: checked_record(Term, fields) for name, fields in stored.items()}
        for name, term in terms.items():
            if unknown := term.weights.keys() - {BIAS, *FEATURES[name]}:
                raise ValueError(f"it weighs {min(unknown)!r}, which this semdec does not know")
            if not (0 < term.threshold < 1 and 0 < term.point_of_doubt <= 1):
                raise ValueError("its threshold is not a probability")
        return cls(terms)

    def __or__(self, other: Acceptance) -> Acceptance:
        return Acceptance({**self.terms, **other.terms})

    def log_odds(self, term: str, measured: object) -> float:
        features = FEATURES[term]
        return sum(
            weight * (1.0 if name == BIAS else features[name].measure(measured))
            for name, weight in self.terms[term].weights.items()
        )

    def probability(self, term: str, measured: object) -> float:
        return sigmoid(self.log_odds(term, measured))

    def admitting(self, examples: Sequence[Likeness], refused_share: float) -> Acceptance:
        """Returns this, loosened if need be until it refuses only that share of the examples."""
        term, odds = self.terms[WORDING], sorted(self.log_odds(WORDING, e) for e in examples)
        slack = logit(term.threshold) - odds[int(refused_share * len(odds))] if odds else 0.0
        weights = term.weights | {BIAS: round(term.weights[BIAS] + max(slack, 0.0), 3)}
        return self | Acceptance({WORDING: Term(weights, term.threshold)})


def shipped_for_text(has_encoder: bool) -> Acceptance:
    """Returns the package's term for a model that has examples."""
    return _shipped(WORDING if has_encoder else f"{WORDING}, no encoder")


def shipped_for_speech(language: str) -> Acceptance:
    """Returns the package's terms for both searches. Whisper spells English far the best."""
    alone = WHISPER_ALONE if language == "en" else f"{WHISPER_ALONE}, not English"
    return _shipped(*get_args(ScoreKind), COMMAND, SPEECH, WHISPER, alone)


def _shipped(*names: str) -> Acceptance:
    """What follows a comma in a name tells one variant of a term from another."""
    stored = json.loads(files(__package__).joinpath("weights.json").read_text())
    return Acceptance.restore({name.partition(",")[0]: stored[name] for name in names})


def sigmoid(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


def logit(probability: float) -> float:
    return math.log(probability / (1 - probability))
