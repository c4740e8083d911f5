"""A sentence without its values and its padding, and what kind of sentence that leaves."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from semdec.languages.language import Language
from semdec.languages.phrasing import Phrases

Units = tuple[str, ...]
"""Words, with ``[slot]`` in place of each value."""

START, END = "<s>", "</s>"
_LONGEST_PHRASE = 6
_SUBJECT_WORDS = 4


class Mood(Enum):
    ORDER = auto()
    ENQUIRY = auto()
    """An order to give information."""
    QUESTION = auto()
    STATEMENT = auto()


def slot_unit(name: str) -> str:
    return f"[{name}]"


def slot_name(unit: str) -> str:
    return unit[1:-1]


def is_slot(unit: str) -> bool:
    return unit.startswith("[")


def places_of(phrases: Phrases, units: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Yields the span of each of these phrases, taking the longest from left to right."""
    first = 0
    while first < len(units):
        length = _longest(phrases, units[first : first + _LONGEST_PHRASE])
        if length:
            yield first, first + length
        first += length or 1


def _longest(phrases: Collection[Units], units: Sequence[str]) -> int:
    lengths = range(min(len(units), _LONGEST_PHRASE), 0, -1)
    return next((n for n in lengths if tuple(units[:n]) in phrases), 0)


def without_padding(
    units: Sequence[str], language: Language, more: Phrases = frozenset()
) -> list[int]:
    """Returns the indices of all but greetings, politeness, hesitations and `more` openings."""
    small = language.small_words()
    openings = small.greetings | small.openings | more | {(word,) for word in small.wake_words}
    closings = {phrase[::-1] for phrase in small.closings}
    kept = [n for n, unit in enumerate(units) if unit not in small.anywhere] or [*range(len(units))]
    for phrases in (openings, closings):
        while 0 < (n := _longest(phrases, [units[n] for n in kept[:_LONGEST_PHRASE]])) < len(kept):
            kept = kept[n:]
        kept.reverse()
    return kept


@dataclass(frozen=True)
class Outline:
    units: Units
    mood: Mood
    language: Language

    @classmethod
    def of(cls, units: Sequence[str], language: Language) -> Outline:
        phrasing = language.phrasing()
        kept = without_padding(units, language, phrasing.requests)
        core, opening = tuple(units[n] for n in kept), units[: kept[0]] if kept else ()
        is_requested = any(len(opening[a:b]) > 1 for a, b in places_of(phrasing.requests, opening))
        if not core or _longest(phrasing.prohibitions, core):
            mood = Mood.ORDER
        elif core[0] in phrasing.questions and not (
            is_requested and core[0] in phrasing.function_words
        ):
            mood = Mood.QUESTION
        elif any(first < _SUBJECT_WORDS for first, _ in places_of(phrasing.enquiries, core)):
            mood = Mood.ENQUIRY
        elif is_requested:
            mood = Mood.ORDER
        elif core[0] in phrasing.subjects or not phrasing.copulas.isdisjoint(core[:_SUBJECT_WORDS]):
            mood = Mood.STATEMENT
        else:
            mood = Mood.ORDER
        return cls(core, mood, language)

    @cached_property
    def bigrams(self) -> list[tuple[str, str]]:
        return list(pairwise((START, *self.units, END)))

    @cached_property
    def slots(self) -> list[str]:
        return [unit for unit in self.units if is_slot(unit)]

    @cached_property
    def keys(self) -> dict[int, str]:
        """By place, the stems of the words that carry meaning."""
        idle = self.language.phrasing().function_words | self.language.small_words().negations
        words = enumerate(self.units)
        return {n: self.language.stem(w) for n, w in words if w not in idle and not is_slot(w)}

    @cached_property
    def key_set(self) -> frozenset[str]:
        return frozenset(self.keys.values())

    @property
    def verb(self) -> str | None:
        """The stem of an order's first word, if that carries meaning."""
        return self.keys.get(0) if self.mood is Mood.ORDER else None

    @cached_property
    def negation(self) -> int | None:
        """The index of the first negation or prohibition, or None."""
        negations = self.language.small_words().negations
        places = (n for n, unit in enumerate(self._telling_units) if unit in negations)
        return next(places, next(self._prohibitions, None))

    @cached_property
    def forbids(self) -> bool:
        return next(self._prohibitions, None) is not None

    @property
    def _prohibitions(self) -> Iterator[int]:
        found = places_of(self.language.phrasing().prohibitions, self._telling_units)
        return (first for first, _ in found)

    @cached_property
    def _telling_units(self) -> list[str]:
        units = list(self.units)
        for first, stop in places_of(self.language.phrasing().idle_negations, self.units):
            units[first:stop] = [""] * (stop - first)
        return units
