"""How well a Viterbi path fits the sound, and the named numbers that are weighed.

`training/acceptance.py` fits weights for each kind of scores. As in `semdec.acceptance.evidence`,
a name's definition is never changed.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files
from typing import Any, NamedTuple, get_args

from semdec.acceptance.evidence import Evidence
from semdec.acceptance.fitted import check_weights, log_odds, probability_of
from semdec.acceptance.score_kinds import ScoreKind
from semdec.files.stored_values import checked_record
from semdec.results import Seconds


class Stretch(NamedTuple):
    """Some frames of a path, and how far their best phone states lead, summed over the frames."""

    length: Seconds
    shortfall: float
    """Over the path."""
    voice: float
    """Over silence."""
    spread: float
    """Over the mean phone state. This sets the scale of the others."""


class Fit(NamedTuple):
    kind: ScoreKind
    posterior: float
    """Of the path's meaning."""
    words: list[Stretch]
    key_words: list[Stretch]
    """Those in values, and the last."""
    before: Stretch
    """What leads up to the first word with no long pause, but for phrases such as "please"."""
    after: Stretch
    elsewhere: Stretch
    has_free_text: bool


def total(stretches: Iterable[Stretch]) -> Stretch:
    return Stretch(*map(sum, zip(Stretch(0, 0, 0, 0), *stretches, strict=True)))


def _unit(fit: Fit) -> float:
    """The spread of a tenth of a second of these words."""
    whole = total(fit.words)
    return max(whole.spread, 1e-3) / max(10 * whole.length, 1e-3)


def _bounded(value: float) -> float:
    return min(max(value, -3.0), 3.0)


def _rate(own: Stretch, fit: Fit, grace: Seconds = 0.0) -> float:
    return _bounded(own.shortfall / _unit(fit) / (own.length + grace) / 2)


def _worst_excess(words: list[Stretch], fit: Fit) -> float:
    """Over the words' usual shortfall, in standard errors of a kind."""
    whole = total(fit.words)
    usual = whole.shortfall / whole.length
    excesses = ((own.shortfall - usual * own.length) / math.sqrt(own.length) for own in words)
    return _bounded(max(excesses) / _unit(fit))


def _speech(own: Stretch, fit: Fit) -> float:
    """From its voice: about how many tenths of a second of speech it has."""
    whole = total(fit.words)
    return math.log1p(10 * whole.length * max(own.voice, 0) / max(whole.voice, 1e-3))


OF_SOUND: dict[str, Evidence[Fit]] = {
    "posterior": Evidence(1, lambda f: math.log(max(f.posterior, 1e-3))),
    "certainty": Evidence(1, lambda f: -math.log(max(1 - f.posterior, 1e-5)) / 5),
    "shortfall": Evidence(-1, lambda f: _rate(total(f.words), f)),
    "worst word": Evidence(-1, lambda f: max(_rate(own, f, 0.1) for own in f.words)),
    "worst key word": Evidence(-1, lambda f: max(_rate(own, f, 0.03) for own in f.key_words)),
    "odd word": Evidence(-1, lambda f: _worst_excess(f.words, f)),
    "odd key word": Evidence(-1, lambda f: _worst_excess(f.key_words, f)),
    "speech before": Evidence(-1, lambda f: _speech(f.before, f)),
    "speech elsewhere": Evidence(-1, lambda f: _speech(f.elsewhere, f)),
    "speech after": Evidence(-1, lambda f: _speech(f.after, f)),
    "a word after": Evidence(-1, lambda f: min(max(_speech(f.after, f) - 1, 0), 1)),
    "free text": Evidence(-1, lambda f: f.has_free_text),
    "length": Evidence(1, lambda f: math.log(min(total(f.words).length, 5.0))),
    "words": Evidence(1, lambda f: math.log(min(len(f.words), 20))),
    # It has few frames in which to beat the garbage, so its posterior is seldom near 1.
    "a lone word": Evidence(1, lambda f: len(f.words) == 1),
    "voice": Evidence(1, lambda f: 3 * total(f.words).voice / max(total(f.words).spread, 1e-3)),
}
"""That the frame is the one that the speaker meant."""


@dataclass(frozen=True)
class SoundAcceptance:
    """A model file carries its own."""

    weights: dict[str, dict[str, float]]
    """By kind of scores."""
    thresholds: dict[str, float]
    """Likewise: the least probability that is accepted, at the default sensitivity."""

    @classmethod
    def restore(cls, stored: Any) -> SoundAcceptance:
        """Raises ValueError, KeyError or TypeError if it is damaged."""
        own = checked_record(cls, stored)
        for kind in get_args(ScoreKind):
            check_weights(own.weights[kind], OF_SOUND, own.thresholds[kind])
        return own

    def probability(self, fit: Fit) -> float:
        return probability_of(log_odds(self.weights[fit.kind], OF_SOUND, fit))


def shipped_sound_acceptance() -> SoundAcceptance:
    stored = files(__package__).joinpath("sound_weights.json").read_text()
    return SoundAcceptance.restore(json.loads(stored))
