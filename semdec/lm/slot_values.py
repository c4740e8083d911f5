"""What a corpus says about each slot type's values: how they are said, and what they mean."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from semdec.data_prep.corpus import Corpus, Role
from semdec.data_prep.normalise import spoken_words

Phrase = tuple[str, ...]


@dataclass
class SlotType:
    counts: Counter[Phrase] = field(default_factory=Counter)
    """Each known phrase, with how often the sentences use it, which may be never."""
    values: dict[Phrase, str] = field(default_factory=dict)
    has_lookup: bool = False

    def learn(self, text: str, value: str) -> None:
        """The first meaning given for a phrase stands."""
        if phrase := spoken_words(text):
            self.values.setdefault(phrase, value)
            self.counts[phrase] += 0


def slot_types(corpus: Corpus) -> dict[str, SlotType]:
    """The type of each slot that the sentences fill, by slot name. Slots may share one."""
    types: defaultdict[str, SlotType] = defaultdict(SlotType)
    by_slot: dict[str, SlotType] = {}
    spellings: Counter[tuple[str, str]] = Counter()
    type_names: dict[str, str] = {}
    for sentence in corpus.sentences:
        for segment in sentence.segments:
            if segment.role is Role.VALUE and (phrase := spoken_words(segment.text)):
                type_name = type_names.setdefault(segment.name, segment.slot_type.lower())
                by_slot[segment.name] = types[type_name]
                types[type_name].counts[phrase] += 1
                spellings[type_name, segment.text] += 1
                if segment.value is not None:
                    types[type_name].learn(segment.text, segment.value)
    for entry in corpus.lookups:
        # A lookup is named after a type or, as well, after a slot.
        slot_type = types[type_names.get(entry.slot_type, entry.slot_type.lower())]
        slot_type.learn(entry.text, entry.value)
        slot_type.has_lookup = True
    for (type_name, text), _ in spellings.most_common():
        types[type_name].learn(text, text.strip(" ,;?!"))
    for slot_type in types.values():
        _apply_synonyms(slot_type, corpus)
    return by_slot


def _apply_synonyms(slot_type: SlotType, corpus: Corpus) -> None:
    """A group of synonyms joins a type that already has its value or one of its phrases."""
    groups: defaultdict[str, list[Phrase]] = defaultdict(list)
    for synonym in corpus.synonyms:
        groups[synonym.value].append(spoken_words(synonym.text))
    phrases, values = set(slot_type.values), set(slot_type.values.values())
    for value, group in groups.items():
        if value in values or not phrases.isdisjoint([spoken_words(value), *group]):
            for phrase in filter(None, group):
                slot_type.values[phrase] = value
                slot_type.counts[phrase] += 0
