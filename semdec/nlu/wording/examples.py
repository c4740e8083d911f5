"""A corpus's examples, to hold new sentences against."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from semdec.languages.language import Language
from semdec.nlu.intent.neighbours import Neighbours
from semdec.nlu.taggers.trees import chunks_of
from semdec.nlu.wording.likeness import Closeness, CorpusFacts
from semdec.nlu.wording.outline import Outline, Units, is_slot, slot_unit, without_padding
from semdec.nlu.wording.profile import Profile
from semdec.symbols import LabelledWord, Role

SlotKind = Literal["closed", "free text", "growing", "settled"]
"""With no list or type, a slot is growing if its examples keep bringing new values."""

_NEAR_EXAMPLES = 3


@dataclass(frozen=True, eq=False)
class Wording:
    language: Language
    examples: dict[str, list[Units]]
    """By intent. The order is that of the columns of `neighbours`."""
    slots: dict[str, SlotKind]
    neighbours: Neighbours | None = None
    usual_closeness: float = 0.0

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        """The profile of each intent."""
        return {
            intent: Profile(
                spaced(intent), (Outline.of(e, self.language) for e in examples), self.language
            )
            for intent, examples in self.examples.items()
        }

    @cached_property
    def facts(self) -> CorpusFacts:
        counts = (Counter(filter(is_slot, units)) for units in chain(*self.examples.values()))
        repeating = {unit for slots in counts for unit, count in slots.items() if count > 1}
        closed, free_text = (
            {slot_unit(name) for name, kind in self.slots.items() if kind == wanted}
            for wanted in ("closed", "free text")
        )
        verbs = {verb for profile in self.profiles.values() for verb in profile.verbs}
        return CorpusFacts(closed, free_text, repeating, verbs, len(self.examples) == 1)

    def outline(self, labelled: Sequence[LabelledWord]) -> Outline:
        return Outline.of(units_of(labelled), self.language)

    def intents_with(self, outline: Outline) -> list[str]:
        """Returns the intents that have this as an example."""
        return [name for name, p in self.profiles.items() if outline.units in p.templates]

    def carried_by(self, outline: Outline) -> list[str]:
        """Returns the intents with free text that it shares a word with."""
        return [
            intent
            for intent, profile in self.profiles.items()
            if self.has_free_text(intent) and profile.uses.keys() & outline.key_set
        ]

    def has_free_text(self, intent: str) -> bool:
        return not self.profiles[intent].slots.isdisjoint(self.facts.free_text)

    def may_have(self, intent: str, slots: Collection[str]) -> bool:
        """Returns whether each slot, given as a unit, is the intent's or is shared by several."""
        lacked = set(slots) - self.profiles[intent].slots
        return all(sum(slot in p.slots for p in self.profiles.values()) > 1 for slot in lacked)

    def text(self, labelled: Sequence[LabelledWord]) -> str:
        """Returns what the encoder reads. Free text may be about anything, so it is left out."""
        chunks, units, joined = chunks_of(labelled), units_of(labelled), self.language.joined
        texts = [
            spaced(chunk[0].name) if unit in self.facts.free_text else joined(w.word for w in chunk)
            for chunk, unit in zip(chunks, units, strict=True)
        ]
        return joined(texts[n] for n in without_padding(units, self.language))

    def closeness(self, similarities: NDArray[np.float32], intent: str) -> Closeness:
        """Returns the closeness to an intent, from each example's cosine. It ignores any of -1."""
        assert self.neighbours
        is_of_intent = self.neighbours.intent_of == list(self.examples).index(intent)
        near = np.sort(similarities[is_of_intent & (similarities > -1)])[-_NEAR_EXAMPLES:].tolist()
        near, rival = near or [0.0], float(similarities[~is_of_intent].max(initial=0))
        return Closeness(near[-1], sum(near) / len(near), rival, self.usual_closeness)


def units_of(labelled: Sequence[LabelledWord]) -> Units:
    firsts = (chunk[0] for chunk in chunks_of(labelled))
    return tuple(slot_unit(word.name) if word.role is Role.VALUE else word.word for word in firsts)


def spaced(name: str) -> str:
    """Returns the words of a name such as ``block_card`` or ``BlockCard``."""
    pairs = zip(f" {name}", name, strict=False)
    text = "".join(f" {c}" if c.isupper() and last.islower() else c for last, c in pairs)
    return " ".join("".join(c if c.isalnum() else " " for c in text).lower().split())
