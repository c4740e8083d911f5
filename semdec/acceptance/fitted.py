"""Weighing evidence: two logistic regressions, which `training/acceptance.py` fits."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, TypeVar

from semdec.acceptance.evidence import OF_A_FRAME, OF_SPEECH, Evidence, Findings, Presence
from semdec.files.stored_values import checked_record

T = TypeVar("T")

BIAS = "bias"


@dataclass(frozen=True)
class Acceptance:
    """A model file carries its own, so that it behaves the same in every later version."""

    frame: dict[str, float]
    """A weight for each piece of evidence, and the bias."""
    speech: dict[str, float]
    threshold: float
    """The least probability of a frame that is accepted, at the default sensitivity."""

    @classmethod
    def restore(cls, stored: Any) -> Acceptance:
        """Raises ValueError, KeyError or TypeError if it is damaged."""
        own = checked_record(cls, stored)
        check_weights(own.frame, OF_A_FRAME, own.threshold)
        check_weights(own.speech, OF_SPEECH, own.threshold)
        return own

    def is_speech(self, presence: Presence) -> bool:
        return bool(presence.log_probabilities) and log_odds(self.speech, OF_SPEECH, presence) > 0

    def probability(self, findings: Findings) -> float:
        return probability_of(log_odds(self.frame, OF_A_FRAME, findings))


def least_probability(threshold: float, min_confidence: float | None, leniency: float) -> float:
    """The user's own, or else the threshold with its odds moved by the sensitivity's."""
    if min_confidence is not None:
        return min_confidence
    return probability_of(math.log(threshold / (1 - threshold)) - leniency)


def check_weights(weights: Collection[str], known: Collection[str], threshold: float) -> None:
    if unknown := {*weights} - {BIAS, *known}:
        raise ValueError(f"it weighs {min(unknown)!r}, which this semdec does not know")
    if not 0 < threshold < 1:
        raise ValueError("its threshold is not a probability")


def shipped_acceptance() -> Acceptance:
    return Acceptance.restore(json.loads(files(__package__).joinpath("weights.json").read_text()))


def shipped_lone_acceptance(language: str) -> Acceptance:
    """For Whisper with no Viterbi search. It spells English far better than any other language."""
    stored = json.loads(files(__package__).joinpath("lone_weights.json").read_text())
    return Acceptance.restore(stored.get(language, stored["others"]))


def log_odds(weights: Mapping[str, float], evidence: Mapping[str, Evidence[T]], found: T) -> float:
    return sum(
        weight * (1.0 if name == BIAS else evidence[name].measure(found))
        for name, weight in weights.items()
    )


def probability_of(logit: float) -> float:
    return 0.5 + 0.5 * math.tanh(logit / 2)
