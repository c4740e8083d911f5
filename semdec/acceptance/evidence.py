"""What the two searches found out about an utterance, and the named numbers that are weighed.

Model files store a weight for each name. So a name's definition is never changed: a better one
gets a new name.

A token's *regret* is how far its log-probability lies below that of Whisper's own choice.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from statistics import fmean
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Difference(NamedTuple):
    """A stretch in which the open transcript has other words than the chosen sentence."""

    heard: tuple[str, ...]
    chosen: tuple[str, ...]
    distance: float
    """Between their phones."""
    heard_phones: int
    chosen_phones: int
    log_probability: float
    """Whisper's, of the words heard."""
    regret: float
    """Of the chosen words' tokens, and of the one that follows them."""
    is_first: bool
    is_last: bool
    is_at_value: bool
    has_number: bool
    """Among the words heard."""
    adds_negation: bool
    loudness: float
    """Of the words heard: from 0 for the background, to 1 for the utterance's loudest sounds."""
    splits_number: bool = False
    """Whether it takes a part of one written number for other words, as "to" in "200"."""

    @property
    def is_stray(self) -> bool:
        return (self.is_first or self.is_last) and not self.chosen


class Presence(NamedTuple):
    """About whether anyone spoke at all."""

    no_speech: float
    """Whisper's own log-probability that nobody did."""
    description: float
    """Its log-probability of starting to describe a sound, as with "[" or a note of music."""
    log_probabilities: tuple[float, ...]
    """Of each word of the open transcript."""
    voice: float = 1.0
    """How like speech the acoustic model finds the best stretch: 1 for a faint syllable."""
    has_viterbi_result: bool = False


class Findings(NamedTuple):
    """About a sentence of G."""

    presence: Presence
    differences: tuple[Difference, ...]
    phones: int
    """The sentence's length."""
    worst_regret: float
    """Of a token, leaving out those that only spell the same sound another way."""
    posterior: float
    """Of its meaning, in the Viterbi search."""
    is_viterbi_result: bool
    """Whether that search alone accepted the same meaning."""
    surprise: float
    """In a learned G, the highest cost of a word that is no part of a value."""
    has_free_text: bool
    lead: float = math.inf
    """How much less it costs than the best sentence with another meaning."""

    @property
    def distance(self) -> float:
        return sum(difference.distance for difference in self.differences)

    @property
    def audible(self) -> list[Difference]:
        """The differences that are more than spelling."""
        return [difference for difference in self.differences if difference.distance > 0]


class Evidence(NamedTuple, Generic[T]):
    sign: int
    """1 if more of it can only speak for acceptance, and -1 if against. A fit keeps to that."""
    measure: Callable[[T], float]


def _regret(regrets: Iterable[float]) -> float:
    """The worst, bounded so that one piece of evidence cannot be worth everything."""
    return min(max(regrets, default=0.0), 15.0) / 5


def _doubt(log_probabilities: Sequence[float]) -> float:
    return math.log1p(max(-fmean(log_probabilities or [-5.0]), 0.0))


OF_A_FRAME: dict[str, Evidence[Findings]] = {
    "worst regret": Evidence(-1, lambda f: _regret([f.worst_regret])),
    # A long stretch gathers regret even when it is only misheard.
    "regret in a difference": Evidence(
        -1,
        lambda f: _regret(
            d.regret * min(d.distance, 1) / (1 + d.chosen_phones / 10) for d in f.audible
        ),
    ),
    "regret in a value": Evidence(
        -1, lambda f: _regret(d.regret for d in f.audible if d.is_at_value)
    ),
    "sound share": Evidence(-1, lambda f: min(f.distance / max(f.phones, 1), 1.5)),
    "distance in a value": Evidence(
        -1, lambda f: math.log1p(max((d.distance for d in f.audible if d.is_at_value), default=0))
    ),
    "another number": Evidence(-1, lambda f: any(d.has_number for d in f.audible)),
    "negation": Evidence(-1, lambda f: any(d.adds_negation for d in f.audible)),
    # Whisper is as happy to stop before more words as after them, so they bring no regret.
    "loud stray words": Evidence(
        -1, lambda f: math.log1p(sum(d.distance * d.loudness for d in f.audible if d.is_stray))
    ),
    # For the same distance, noise and accents make many small differences, and a near miss one.
    "scatter": Evidence(1, lambda f: math.log1p(len(f.differences))),
    "doubt in free text": Evidence(
        -1, lambda f: f.has_free_text * _doubt(sorted(f.presence.log_probabilities)[:1])
    ),
    "surprise": Evidence(-1, lambda f: min(max(f.surprise - 4, 0), 8) / 4),
    "close rival": Evidence(-1, lambda f: math.exp(-f.lead / 2)),
    "describes a sound": Evidence(-1, lambda f: math.exp(f.presence.description)),
    "Viterbi posterior": Evidence(1, lambda f: f.posterior),
    "Viterbi result": Evidence(1, lambda f: f.is_viterbi_result),
}
"""That the frame is the one that the speaker meant."""

OF_SPEECH: dict[str, Evidence[Presence]] = {
    "no speech": Evidence(-1, lambda p: max(p.no_speech, -6.0)),
    "describes a sound": Evidence(-1, lambda p: max(p.description, -10.0)),
    "doubt": Evidence(-1, lambda p: _doubt(p.log_probabilities)),
    "voice": Evidence(1, lambda p: math.log(min(max(p.voice, 0.2), 3.0))),
    "Viterbi result": Evidence(1, lambda p: p.has_viterbi_result),
    # Whisper grows sure of an invention as it goes on, so the mean doubt of a long one is low.
    "length": Evidence(-1, lambda p: math.log1p(min(len(p.log_probabilities), 10))),
}
"""That the transcript is of speech, and not invented."""
