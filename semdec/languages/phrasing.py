"""The words that show what kind of sentence a request is, in any task."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

Phrases = frozenset[tuple[str, ...]]


@dataclass(frozen=True, eq=False)
class Phrasing:
    requests: Phrases = frozenset()
    """Openings that leave a plain order, like "i'd like" and "is it possible to"."""
    questions: frozenset[str] = frozenset()
    """As a first word, each makes a question..."""
    questions_of_fact: frozenset[str] = frozenset()
    """...and these one that cannot be a polite order, like "did"."""
    enquiries: Phrases = frozenset()
    """Orders that ask for information, like "tell me"."""
    subjects: frozenset[str] = frozenset()
    """As a first word, each makes a statement..."""
    copulas: frozenset[str] = frozenset()
    """...as does one of these, near the start."""
    prohibitions: Phrases = frozenset()
    """Negations that forbid. Others, like "can't", may only describe a problem."""
    idle_negations: Phrases = frozenset()
    """They reverse nothing: "don't forget", "not sure"."""
    conditions: frozenset[str] = frozenset()
    """They put an order off, or repeat it."""
    function_words: frozenset[str] = frozenset()
    """They say nothing about the intent."""
    determiners: frozenset[str] = frozenset()
    prepositions: frozenset[str] = frozenset()
    particles: frozenset[str] = frozenset()
    """They may complete a verb, as in "turn on", or only lead into a place or a time."""
    undoing: frozenset[str] = frozenset()
    """Words for ending or taking back something."""
    starting: frozenset[str] = frozenset()
    synonyms: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """Of the verbs that most tasks share. All are stems."""
    conjunctions: Phrases = frozenset()
    """They may stand between two commands."""
    corrections: Phrases = frozenset()
    """They take back the words before them."""
