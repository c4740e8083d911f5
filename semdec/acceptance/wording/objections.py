"""Small words that change what a sentence asks for, and so refuse it whatever else it says.

Each test gives way if the intent's own examples do the same thing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from semdec.acceptance.wording.outline import END, START, Mood, Outline, is_slot, places_of
from semdec.acceptance.wording.profile import Profile
from semdec.results import Reason


class Objection(NamedTuple):
    reason: Reason
    slots: tuple[str, ...] = ()
    """The units of those whose values were not understood."""


class CorpusFacts(NamedTuple):
    """What holds for all intents. Slots are given as units."""

    closed: Collection[str]
    """The slots with a list or a type."""
    free_text: Collection[str]
    repeating: Collection[str]
    """Some example has them twice."""
    verbs: Collection[str]
    """The keys that any intent's orders start with."""


def objection_to(outline: Outline, profile: Profile, facts: CorpusFacts) -> Objection | None:
    if outline.units in profile.templates:
        return None
    return next(_Case(outline, profile, facts).objections(), None)


def repeats_a_slot(outline: Outline, facts: CorpusFacts) -> bool:
    return any(n > 1 and slot not in facts.repeating for slot, n in Counter(outline.slots).items())


def lacks_carrier(outline: Outline, profile: Profile, facts: CorpusFacts) -> bool:
    """Whether it has free text without the words that lead into it in the examples."""
    for place, unit in enumerate(outline.units):
        if unit in facts.free_text:
            carriers = [own.key_set for own in profile.examples if unit in own.slots]
            has_words = any(not keys or profile.has_any(outline, keys) for keys in carriers)
            before, after = outline.bigrams[place : place + 2]
            is_closed_off = before[0] != START and after[1] != END and after in profile.bigrams
            if not (has_words and (before in profile.bigrams or is_closed_off)):
                return True
    return False


@dataclass(frozen=True)
class _Case:
    outline: Outline
    profile: Profile
    facts: CorpusFacts

    def objections(self) -> Iterator[Objection]:
        is_empty = not (
            self.outline.keys or self.outline.slots or self.outline.negation is not None
        )
        if is_empty or lacks_carrier(self.outline, self.profile, self.facts):
            yield Objection("out_of_scope")
        if self._is_corrected():
            yield Objection("stray_words")
        if self._is_negated() or self._is_opposite() or self._undoes():
            yield Objection("negated")
        if self._is_remark():
            yield Objection("out_of_scope")
        if (
            self._is_question()
            or self._is_put_off()
            or repeats_a_slot(self.outline, self.facts)
            or self._goes_on()
        ):
            yield Objection("stray_words")
        if unlisted := tuple(dict.fromkeys(self._unlisted())):
            yield Objection("unknown_value", unlisted[:1])
        if self._has_stray_number():
            yield Objection("unknown_value")

    @property
    def _new_words(self) -> list[str]:
        return [unit for unit in self.outline.units if unit not in self.profile.words]

    def _is_corrected(self) -> bool:
        units = self.outline.units
        found = places_of(self.outline.language.phrasing().corrections, units)
        function_words = self.outline.language.phrasing().function_words
        return any(
            first
            and units[first - 1] not in function_words
            and not self.profile.words.issuperset(units[first:stop])
            for first, stop in found
        )

    def _is_negated(self) -> bool:
        outline, profile = self.outline, self.profile
        if outline.negation is None and not profile.has_prohibition:
            return False
        nearest, lacked = profile.nearest(outline)
        if outline.forbids:
            return not nearest.forbids
        if outline.negation is None:
            # "Wake me up" is not the intent of "don't wake me up".
            return nearest.forbids and not lacked
        if nearest.negation is not None:
            return False
        later = range(outline.negation, len(outline.units))
        if any(is_slot(outline.units[n]) or outline.keys.get(n) in profile.verbs for n in later):
            return outline.bigrams[outline.negation + 1] not in profile.bigrams
        # Otherwise it may describe a problem, if that is how this intent is ever put.
        return not (profile.gives_information or profile.moods[Mood.STATEMENT])

    def _is_opposite(self) -> bool:
        language, profile, units = self.outline.language, self.profile, self.outline.units
        own, particles = profile.words.union(profile.named), language.phrasing().particles
        for place, word in enumerate(units):
            if word in profile.words or language.stem(word) in profile.named:
                continue
            opposites = {other for other in own if language.are_opposites(word, other)} - {*units}
            # Longer sentences have opposites by chance, so there they must be in the same role.
            if not profile.is_terse:
                before = self.outline.bigrams[place][0]
                verbs = set() if word in particles else profile.verbs | profile.named
                opposites = {
                    other
                    for other in opposites
                    if (before, other) in profile.bigrams or language.stem(other) in verbs
                }
            if opposites:
                return True
        return False

    def _undoes(self) -> bool:
        """Whether it stops what the examples start, or starts what they all stop."""
        phrasing, profile = self.outline.language.phrasing(), self.profile
        own, new = profile.words.union(profile.named), self._new_words
        if not profile.is_terse:  # then only a leading verb is telling
            new = [word for word in self.outline.units[:1] if word in new]
        is_undone = self.outline.language.is_undone
        if self.outline.verb and self.outline.units[0] in new and is_undone(self.outline.units[0]):
            return not any(map(is_undone, own))
        if phrasing.undoing.isdisjoint(own):
            return not phrasing.undoing.isdisjoint(new)
        starts = not phrasing.starting.isdisjoint(new) and phrasing.starting.isdisjoint(own)
        return starts and all(phrasing.undoing.intersection(e.units) for e in profile.examples)

    def _is_remark(self) -> bool:
        """As "the oven is off" is, to an intent of short orders."""
        outline, profile, phrasing = self.outline, self.profile, self.outline.language.phrasing()
        if outline.mood is not Mood.STATEMENT or not (profile.is_terse and profile.is_all_orders):
            return False
        has_subject = outline.units[0] in phrasing.subjects - phrasing.determiners
        return bool(has_subject and profile.novel(outline)) or not phrasing.copulas.isdisjoint(
            outline.units
        )

    def _is_question(self) -> bool:
        outline, profile = self.outline, self.profile
        if outline.mood is not Mood.QUESTION:
            return False
        if not profile.gives_information:
            return True
        of_fact = outline.language.phrasing().questions_of_fact
        if outline.units[0] not in of_fact or profile.verbs.isdisjoint(outline.key_set):
            return False
        return not any(own.units[0] in of_fact for own in profile.examples if own.units)

    def _is_put_off(self) -> bool:
        conditions = self.outline.language.phrasing().conditions
        found = (self.outline.language.stem(w) for w in self._new_words if w in conditions)
        novel = {self.outline.keys[n] for n in self.profile.novel(self.outline)}
        is_order = self.outline.mood is Mood.ORDER or not self.profile.moods[Mood.STATEMENT]
        return is_order and not self.profile.gives_information and not novel.isdisjoint(found)

    def _goes_on(self) -> bool:
        """To another order, which would be dropped."""
        outline, novel = self.outline, self.profile.novel(self.outline)
        # With no conjunction to show it, there must be a whole example and another verb's object.
        has_verb = any(
            outline.keys[n] in self.facts.verbs for n in novel if n + 1 < len(outline.units)
        )
        is_short_order = outline.mood is Mood.ORDER and self.profile.is_terse
        if has_verb and is_short_order and not self.profile.nearest(outline)[1]:
            return True
        joins = places_of(outline.language.phrasing().conjunctions, outline.units)
        is_order = outline.mood is Mood.ORDER and not self.profile.gives_information
        return is_order and any(
            outline.units[first] not in self.profile.words and max(novel, default=0) >= stop
            for first, stop in joins
        )

    def _unlisted(self) -> Iterator[str]:
        """The slots in whose place, or before whose value, new words stand."""
        outline, profile = self.outline, self.profile
        padded, novel = (START, *outline.units, END), set(profile.novel(outline))
        unfilled = sorted(s for s in profile.slots - {*outline.slots} if s in self.facts.closed)
        determiners = outline.language.phrasing().determiners
        # A slot that takes new values would gladly take one that another's list lacks.
        for before, unit, after in zip(padded, outline.units, padded[2:], strict=False):
            if (
                is_slot(unit)
                and unit not in self.facts.closed
                and (before, unit) not in profile.bigrams
            ):
                yield from (s for s in unfilled if {(before, s), (s, after)} <= profile.bigrams)
        for is_novel, run in groupby(range(len(outline.units)), key=novel.__contains__):
            places = list(run)
            before, after = padded[places[0]], padded[places[-1] + 2]
            if not is_novel:
                continue
            yield from (s for s in unfilled if {(before, s), (s, after)} <= profile.bigrams)
            leads_in = before != START and (before, after) in profile.bigrams
            if after in self.facts.closed and (
                leads_in or before in determiners or is_slot(before)
            ):
                yield after

    def _has_stray_number(self) -> bool:
        language, profile = self.outline.language, self.profile
        numbers = {word for group in language.number_word_groups()[:1] for word in group}
        numbers -= language.phrasing().function_words
        is_said = not numbers.isdisjoint(self.outline.units) and numbers.isdisjoint(profile.words)
        is_typed = any(slot in self.facts.closed for slot in profile.slots)
        return is_said and (is_typed or profile.is_all_orders)
