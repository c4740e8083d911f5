"""How a corpus puts each of its intents, to hold new sentences against."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.acceptance.wording.evidence import Closeness
from semdec.acceptance.wording.fitted import Scope
from semdec.acceptance.wording.objections import CorpusFacts, lacks_carrier, repeats_a_slot
from semdec.acceptance.wording.outline import Outline, Units, is_slot, slot_unit, without_padding
from semdec.acceptance.wording.profile import Profile
from semdec.languages.language import Language
from semdec.nlu.intent.neighbours import Neighbours
from semdec.nlu.reading import Reading
from semdec.nlu.taggers.trees import chunks_of
from semdec.symbols import LabelledWord, Role

SlotKind = Literal["closed", "free text", "growing", "settled"]
"""With no list or type, a slot is growing if its examples keep bringing new values."""

_FEW = 3


class Oddities(NamedTuple):
    """Signs that a path was bent to fit some sounds. They need no encoder, so are quick to find."""

    lacks_carrier: bool = False
    repeats_a_slot: bool = False
    starts_strangely: bool = False
    fillers: frozenset[str] = frozenset()
    """Words that no example has beside either neighbour."""


@dataclass(frozen=True, eq=False)
class Wording:
    language: Language
    examples: dict[str, list[Units]]
    """By intent. The order is that of the columns of `neighbours`."""
    slots: dict[str, SlotKind]
    scope: Scope
    neighbours: Neighbours | None = None
    usual_closeness: float = 0.0

    def profile(self, intent: str) -> Profile:
        if intent not in self._profiles:
            outlines = (Outline.of(units, self.language) for units in self.examples[intent])
            self._profiles[intent] = Profile(spaced(intent), outlines, self.language)
        return self._profiles[intent]

    def intents_with(self, outline: Outline) -> list[str]:
        """Those that have it as an example."""
        return [own for own in self.examples if outline.units in self.profile(own).templates]

    def may_have(self, intent: str, slots: Collection[str]) -> bool:
        """A slot that several intents share may come with any. Slots are given as units."""
        lacked = set(slots) - self.profile(intent).slots
        return all(sum(s in self.profile(own).slots for own in self.examples) > 1 for s in lacked)

    @cached_property
    def _profiles(self) -> dict[str, Profile]:
        return {}

    @cached_property
    def facts(self) -> CorpusFacts:
        counts = (Counter(filter(is_slot, own)) for all in self.examples.values() for own in all)
        repeating = {unit for own in counts for unit, count in own.items() if count > 1}
        closed, free_text = (
            {slot_unit(name) for name, own in self.slots.items() if own == kind}
            for kind in ("closed", "free text")
        )
        verbs = {verb for intent in self.examples for verb in self.profile(intent).verbs}
        return CorpusFacts(closed, free_text, repeating, verbs)

    def outline(self, labelled: Sequence[LabelledWord]) -> Outline:
        return Outline.of(units_of(labelled), self.language)

    def oddities(self, reading: Reading) -> Oddities:
        intent = reading.intent or (next(iter(self.examples)) if len(self.examples) == 1 else None)
        if intent is None or intent not in self.examples:
            return Oddities()
        outline, profile = self.outline(reading.words), self.profile(intent)
        is_new = [pair not in profile.bigrams for pair in outline.bigrams]
        loose = (unit for n, unit in enumerate(outline.units) if is_new[n] and is_new[n + 1])
        # One that undoes the command must be kept, to be refused.
        fillers = (
            {*loose} - self.language.phrasing().undoing - self.language.small_words().negations
        )
        return Oddities(
            lacks_carrier(outline, profile, self.facts),
            repeats_a_slot(outline, self.facts),
            is_new[0],
            frozenset(fillers),
        )

    def carried_by(self, outline: Outline) -> list[str]:
        """The intents with free text that it shares a word with."""
        profiles = {intent: self.profile(intent) for intent in self.examples}
        return [
            intent
            for intent, own in profiles.items()
            if not own.slots.isdisjoint(self.facts.free_text) and own.uses.keys() & outline.key_set
        ]

    def text(self, labelled: Sequence[LabelledWord]) -> str:
        return encoder_text(labelled, self.facts.free_text, self.language)

    def closeness(self, similarities: NDArray[np.float32], intent: str) -> Closeness:
        """`similarities` are with each of the neighbours. Those of -1 are left out."""
        assert self.neighbours
        is_own = self.neighbours.intent_of == list(self.examples).index(intent)
        own = np.sort(similarities[is_own & (similarities > -1)])[-_FEW:].tolist() or [0.0]
        rival = float(similarities[~is_own].max(initial=0))
        return Closeness(own[-1], sum(own) / len(own), rival, self.usual_closeness)


def units_of(labelled: Sequence[LabelledWord]) -> Units:
    firsts = (chunk[0] for chunk in chunks_of(labelled))
    return tuple(slot_unit(own.name) if own.role is Role.VALUE else own.word for own in firsts)


def encoder_text(
    labelled: Sequence[LabelledWord], free_text: Collection[str], language: Language
) -> str:
    """Free text may be about anything, so the encoder does not see it."""
    chunks, units = chunks_of(labelled), units_of(labelled)
    texts = [
        spaced(chunk[0].name) if unit in free_text else language.joined(own.word for own in chunk)
        for chunk, unit in zip(chunks, units, strict=True)
    ]
    return language.joined(texts[n] for n in without_padding(units, language))


def spaced(name: str) -> str:
    """The words of a name such as ``block_card`` or ``BlockCard``."""
    pairs = zip(f" {name}", name, strict=False)
    text = "".join(f" {own}" if own.isupper() and last.islower() else own for last, own in pairs)
    return " ".join("".join(c if c.isalnum() else " " for c in text).lower().split())
