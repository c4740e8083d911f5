"""How closely a labelled sentence resembles the examples of one intent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from semdec.nlu.wording import polarity
from semdec.nlu.wording.outline import END, START, Outline, is_slot, slot_name
from semdec.nlu.wording.profile import Profile


class Closeness(NamedTuple):
    """Cosines between a sentence encoder's vectors."""

    nearest: float = 0.0
    """With the intent's nearest example."""
    near: float = 0.0
    """The mean with its few nearest."""
    rival: float = 0.0
    """With the nearest example of another intent."""
    usual: float = 0.0
    """The median of `near`, for the corpus's examples among each other."""


class CorpusFacts(NamedTuple):
    """What holds for all intents. Slots are given as units, such as ``[room]``."""

    closed: Collection[str]
    """The slots with a list or a type."""
    free_text: Collection[str]
    repeating: Collection[str]
    """The slots that some example has twice."""
    verbs: Collection[str]
    """The stems that any intent's orders start with."""
    has_one_intent: bool


@dataclass(frozen=True)
class Likeness:
    outline: Outline
    profile: Profile
    facts: CorpusFacts
    closeness: Closeness = Closeness()  # noqa: RUF009
    has_new_value: bool = False
    """Whether a slot with no list or type has a value that no example had."""
    has_unlikely_value: bool = False
    """Whether that is a slot whose examples seem to have shown all its values."""
    hides_negation: bool = False
    """Whether a new value, or free text, has taken in the "don't" before the command."""

    def at(self, closeness: Closeness) -> Likeness:
        return replace(self, closeness=closeness)

    @property
    def fillers(self) -> set[str]:
        """The words that no example has beside either neighbour, but for any that reverse it."""
        outline, language = self.outline, self.outline.language
        is_new = [pair not in self.profile.bigrams for pair in outline.bigrams]
        loose = {unit for n, unit in enumerate(outline.units) if is_new[n] and is_new[n + 1]}
        return loose - language.phrasing().undoing - language.small_words().negations

    @property
    def has_template(self) -> bool:
        """Whether it is the same as an example, apart from its values."""
        return self.outline.units in self.profile.templates and not self.hides_negation

    @property
    def is_example(self) -> bool:
        """Whether it is an example or, with one intent, pieces of them, and has no new value."""
        is_pieced = self.facts.has_one_intent and self.profile.bigrams.issuperset(
            self.outline.bigrams
        )
        return (self.has_template or is_pieced) and not self.has_new_value

    @cached_property
    def novel(self) -> list[int]:
        """The places of the words that the intent's examples lack."""
        return self.profile.novel(self.outline)

    @property
    def novel_share(self) -> float:
        return len(self.novel) / max(len(self.outline.keys) + len(self.outline.slots), 1)

    @cached_property
    def lacked(self) -> float:
        """The share of its nearest example's words that it lacks."""
        return self.profile.nearest(self.outline)[1]

    @cached_property
    def is_negated(self) -> bool:
        return self.hides_negation or polarity.is_negated(self.outline, self.profile)

    @cached_property
    def is_opposite(self) -> bool:
        compared = self.outline, self.profile
        return polarity.has_opposite(*compared) or polarity.undoes(*compared)

    @property
    def reverses(self) -> bool:
        """Whether it asks for the reverse of what the examples ask for."""
        return not self.has_template and (self.is_negated or self.is_opposite)

    @property
    def repeats_a_slot(self) -> bool:
        counts = Counter(self.outline.slots)
        return any(n > 1 and slot not in self.facts.repeating for slot, n in counts.items())

    @cached_property
    def lacks_carrier(self) -> bool:
        """Whether it has free text without the words that lead into it in the examples."""
        outline, profile = self.outline, self.profile
        for place, unit in enumerate(outline.units):
            if unit in self.facts.free_text:
                carriers = [e.key_set for e in profile.examples if unit in e.slots]
                has_words = any(not keys or profile.has_any(outline, keys) for keys in carriers)
                before, after = outline.bigrams[place : place + 2]
                is_closed_off = before[0] != START and after[1] != END and after in profile.bigrams
                if not (has_words and (before in profile.bigrams or is_closed_off)):
                    return True
        return False

    @cached_property
    def unlisted(self) -> list[str]:
        """The names of the slots in whose place, or before whose value, new words stand."""
        return [slot_name(unit) for unit in dict.fromkeys(self._unlisted())]

    def _unlisted(self) -> Iterator[str]:
        outline, bigrams, closed = self.outline, self.profile.bigrams, self.facts.closed
        padded, determiners = (START, *outline.units, END), outline.language.phrasing().determiners
        unfilled = sorted(s for s in self.profile.slots - {*outline.slots} if s in closed)

        def expected_between(before: str, after: str) -> Iterator[str]:
            return (slot for slot in unfilled if {(before, slot), (slot, after)} <= bigrams)

        # A slot that takes new values would gladly take one that another slot's list lacks.
        for before, unit, after in zip(padded, outline.units, padded[2:], strict=False):
            if is_slot(unit) and unit not in closed and (before, unit) not in bigrams:
                yield from expected_between(before, after)
        for is_novel, run in groupby(range(len(outline.units)), key=set(self.novel).__contains__):
            if is_novel:
                places = list(run)
                before, after = padded[places[0]], padded[places[-1] + 2]
                yield from expected_between(before, after)
                leads_in = before != START and (before, after) in bigrams
                if after in closed and (leads_in or before in determiners or is_slot(before)):
                    yield after
