"""The record that the decision reads: some frames, and all that was measured about them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from semdec.am_interface.acoustic_model import ScoreKind
from semdec.nlu.meanings import Meaning
from semdec.nlu.semantic_frames import Frame
from semdec.nlu.wording.likeness import Likeness
from semdec.results import DecidedBy, Seconds


class Stretch(NamedTuple):
    """Frames of a Viterbi path, with three sums of the lead of each frame's best phone state."""

    length: Seconds
    shortfall: float
    """Its lead over the path: large where the path's words were not said."""
    voice: float
    """Its lead over silence: large where there is speech."""
    spread: float
    """Its lead over the mean phone state, which sets the scale of the other two."""


def total(stretches: Iterable[Stretch]) -> Stretch:
    return Stretch(*map(sum, zip(Stretch(0, 0, 0, 0), *stretches, strict=True)))


class SoundFit(NamedTuple):
    """How well a path of the Viterbi search fits the sound."""

    kind: ScoreKind
    words: list[Stretch]
    key_words: list[Stretch]
    """The words of values, and the last word."""
    before: Stretch
    """The sound that leads up to the first word with no long pause, but for harmless phrases."""
    after: Stretch
    elsewhere: Stretch


class Voicing(NamedTuple):
    """What the Viterbi search found of speech in a recording, whatever its words were."""

    voice: float
    """How much better than silence phones ever fit. Speech reaches 1, and clatter does not."""
    talk: Seconds = 0.0
    """The speech that it could match only with garbage."""


class Difference(NamedTuple):
    """A stretch in which Whisper's open transcript has other words than a path."""

    heard: tuple[str, ...]
    chosen: tuple[str, ...]
    distance: float
    """The edit distance between their phones. It is 0 for another spelling of the same sound."""
    heard_phones: int
    chosen_phones: int
    log_probability: float
    """Whisper's log-probability of the words heard."""
    regret: float
    """How far the log-probabilities of the chosen tokens lie below those of Whisper's own."""
    is_first: bool
    is_last: bool
    slot: str | None
    """The slot whose value it is in, or next to."""
    has_number: bool
    """Whether a number is among the words heard."""
    loudness: float
    """Of the words heard: from 0 for the background, to 1 for the utterance's loudest sounds."""
    splits_number: bool = False
    """Whether it takes a part of one written number for other words, as "to" in "200"."""

    @property
    def is_stray(self) -> bool:
        """Whether it is words before or after the path, with nothing in their place."""
        return (self.is_first or self.is_last) and not self.chosen


class TranscriptMatch(NamedTuple):
    """How well a path of the Whisper search matches the open transcript."""

    differences: tuple[Difference, ...]
    phones: int
    """The path's length."""
    worst_regret: float = 0.0
    """Of one token, leaving out those that only spell the same sound another way."""
    surprise: float = 0.0
    """In a learned G, the highest cost of a word that is no part of a value."""
    is_open: bool = False
    """Whether the path is just the transcript, with words that the search of G could not take."""

    @property
    def distance(self) -> float:
        return sum(difference.distance for difference in self.differences)

    @property
    def audible(self) -> list[Difference]:
        """The differences that are more than spelling."""
        return [difference for difference in self.differences if difference.distance > 0]


class Presence(NamedTuple):
    """What Whisper says about whether anyone spoke at all."""

    no_speech: float
    """The log-probability that nobody did."""
    description: float
    """The log-probability of starting to describe a sound, as with "[" or a note of music."""
    log_probabilities: tuple[float, ...]
    """Of each word of the open transcript."""


class Clause(NamedTuple):
    """One command of an utterance."""

    frame: Frame
    likeness: Likeness | None = None
    """To the examples of its intent. A grammar has none."""
    intent_share: float = 1.0
    """The probability of its intent, among those that its words may have."""
    excess_cost: float = -math.inf
    """What a learned G with no examples charges for its words, above what a bag of words does."""
    reverses_likeliest: bool = False
    """Whether the likeliest intent was passed over, because the words ask for its reverse."""


class Evidence(NamedTuple):
    """One way to understand an utterance. A measurement is None unless its search ran."""

    clauses: tuple[Clause, ...]
    is_whole: bool = True
    """Whether the path reaches a final state of G."""
    decided_by: DecidedBy = "search"
    sound: SoundFit | None = None
    match: TranscriptMatch | None = None
    presence: Presence | None = None
    posterior: float | None = None
    """Of the path's meaning, in the Viterbi search."""
    rivals: Mapping[Meaning, float] = {}
    """The odds of each other meaning against the path's."""
    viterbi_confidence: float = 0.0
    """Of the result that the Viterbi search alone would give, if that is ``ok``."""
    viterbi_agrees: bool = False
    """Whether it would give ``ok`` with this very frame."""
    is_noisy: bool = False
    """Whether the Viterbi search scored the speech as noisy."""

    @property
    def differences(self) -> list[Difference]:
        """Those from the transcript that are more than spelling."""
        return self.match.audible if self.match else []

    @property
    def has_free_text(self) -> bool:
        """Whether some words are free text, or come from the open transcript."""
        is_open = bool(self.match and self.match.is_open)
        return is_open or any(clause.frame.has_free_text for clause in self.clauses)
