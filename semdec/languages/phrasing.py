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
    """Words that make a question when they come first."""
    questions_of_fact: frozenset[str] = frozenset()
    """The question words that cannot start a polite order, like "did"."""
    enquiries: Phrases = frozenset()
    """Orders that ask for information, like "tell me"."""
    subjects: frozenset[str] = frozenset()
    """Words that make a statement when they come first."""
    copulas: frozenset[str] = frozenset()
    """Verbs like "is", which make a statement when they come near the start."""
    prohibitions: Phrases = frozenset()
    """Negations that forbid. Others, like "can't", may only describe a problem."""
    idle_negations: Phrases = frozenset()
    """Negations that reverse nothing, like "don't forget" and "not sure"."""
    conditions: frozenset[str] = frozenset()
    """Words that postpone an order, or repeat it."""
    function_words: frozenset[str] = frozenset()
    """Words that say nothing about the intent."""
    determiners: frozenset[str] = frozenset()
    prepositions: frozenset[str] = frozenset()
    particles: frozenset[str] = frozenset()
    """Words that may complete a verb, as in "turn on", or only lead into a place or a time."""
    undoing: frozenset[str] = frozenset()
    """Words for ending or taking back something."""
    starting: frozenset[str] = frozenset()
    synonyms: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """The synonyms of the verbs that most tasks share, all as stems."""
    conjunctions: Phrases = frozenset()
    """Phrases that may stand between two commands."""
    corrections: Phrases = frozenset()
    """Phrases that take back the words before them, like "i mean"."""
