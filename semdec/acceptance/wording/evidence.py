"""How like an intent's examples a sentence is, and the named numbers that are weighed.

As in `semdec.acceptance.evidence`, a name's definition is never changed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from semdec.acceptance.evidence import Evidence
from semdec.acceptance.wording.outline import Mood, Outline
from semdec.acceptance.wording.profile import Profile


class Closeness(NamedTuple):
    """Cosines between a sentence encoder's vectors."""

    nearest: float
    """With the intent's nearest example."""
    near: float
    """The mean with its few nearest."""
    rival: float
    """With the nearest example of another intent."""
    usual: float
    """The median of `near`, for the corpus's own examples among the rest."""


class Likeness(NamedTuple):
    outline: Outline
    profile: Profile
    novel: list[int]
    """The places of the words that the intent's examples lack."""
    lacked: float
    """The share of its nearest example's words that it lacks."""
    closeness: Closeness

    @classmethod
    def of(cls, outline: Outline, profile: Profile, closeness: Closeness | None) -> Likeness:
        found = profile.novel(outline), profile.nearest(outline)[1]
        return cls(outline, profile, *found, closeness or Closeness(0, 0, 0, 0))

    @property
    def novel_share(self) -> float:
        return len(self.novel) / max(len(self.outline.keys) + len(self.outline.slots), 1)

    @property
    def strictness(self) -> float:
        """Near 1 for an intent of short orders, in which each word counts, and 0 for chatter."""
        orders = self.profile.moods[Mood.ORDER] / len(self.profile.examples)
        return orders / max(self.profile.length / 2, 1)


def _new_last_word(found: Likeness) -> float:
    """In a short sentence that is its object, as in "i lost my passport"."""
    keys = found.outline.keys
    return (max(keys) in found.novel) * min(2 / len(keys), 1) if keys else 0.0


OF_WORDS: dict[str, Evidence[Likeness]] = {
    "new words": Evidence(-1, lambda f: f.novel_share),
    "new words in a short order": Evidence(-1, lambda f: f.strictness * math.log1p(len(f.novel))),
    "lacking words": Evidence(-1, lambda f: f.lacked),
    "lacking words in a short order": Evidence(-1, lambda f: f.strictness * f.lacked),
    "a word replaced": Evidence(-1, lambda f: f.strictness * bool(f.novel and f.lacked)),
    "a common word": Evidence(1, lambda f: f.profile.commonest_share(f.outline)),
    "a new last word": Evidence(-1, _new_last_word),
    "a statement": Evidence(
        -1,
        lambda f: f.outline.mood is Mood.STATEMENT and not f.profile.moods[Mood.STATEMENT],
    ),
    "a negation": Evidence(
        -1,
        lambda f: (
            f.outline.negation is not None
            and all(own.negation is None for own in f.profile.examples)
        ),
    ),
}
"""That a sentence means the intent."""

OF_WORDS_AND_VECTORS: dict[str, Evidence[Likeness]] = OF_WORDS | {
    "nearest example": Evidence(1, lambda f: 5 * f.closeness.nearest),
    "near examples, against the corpus's own": Evidence(
        1, lambda f: 5 * (f.closeness.near - f.closeness.usual)
    ),
    "lead over other intents": Evidence(
        1, lambda f: 5 * min(f.closeness.nearest - f.closeness.rival, 0.3)
    ),
}
