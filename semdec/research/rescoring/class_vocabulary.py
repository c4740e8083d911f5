"""The lexical items of the semantic models: words, and one class for each type of value."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from semdec.data_prep.corpus import Corpus
from semdec.files.stored.stored_values import checked
from semdec.lm.slot_values import SlotType, slot_types
from semdec.nlu.taggers.analysis import Stored, Words
from semdec.symbols import UNKNOWN_WORD

Item = tuple[str, float]
"""An outcome, and the log probability of the words given it."""

_LISTED_WORD = "<listed word>"


class ClassVocabulary:
    def __init__(
        self,
        words: Iterable[str],
        slot_classes: Mapping[str, str],
        members: Mapping[str, Mapping[str, float]],
    ) -> None:
        self._words, self._slot_classes, self._members = frozenset(words), slot_classes, members
        self._listed = {
            word for phrases in members.values() for phrase in phrases for word in phrase.split()
        } - self._words
        # Outside a value, the words of long lists share one outcome, which keeps training quick.
        spare = [_LISTED_WORD] * bool(self._listed)
        self.outcomes = (*sorted(self._words), *members, *spare, UNKNOWN_WORD)

    def word(self, word: str) -> Item:
        if word in self._listed:
            return _LISTED_WORD, -math.log(len(self._listed))
        return word if word in self._words else UNKNOWN_WORD, 0.0

    def value(self, slot: str, phrase: Words) -> Item | None:
        """Returns a value's class item, or None if it is not in the class and so is plain words."""
        name = self._slot_classes.get(slot, "")
        log_probability = self._members.get(name, {}).get(" ".join(phrase))
        return None if log_probability is None else (name, log_probability)

    def stored(self) -> Stored:
        return {
            "words": sorted(self._words),
            "slot_classes": self._slot_classes,
            "members": {name: list(phrases.items()) for name, phrases in self._members.items()},
        }

    @classmethod
    def restore(cls, stored: Stored) -> ClassVocabulary:
        members = checked(stored["members"], dict[str, list[tuple[str, float]]], "members")
        return cls(
            checked(stored["words"], list[str], "words"),
            checked(stored["slot_classes"], dict[str, str], "slot_classes"),
            {name: dict(phrases) for name, phrases in members.items()},
        )


def class_vocabulary(corpus: Corpus) -> ClassVocabulary:
    types = slot_types(corpus)
    names = {slot: f"<class {slot_type.name}>" for slot, slot_type in types.items()}
    members = {names[slot]: _members(slot_type) for slot, slot_type in types.items()}
    return ClassVocabulary(
        (word for sentence in corpus.spoken_sentences() for word in sentence),
        names,
        {name: phrases for name, phrases in members.items() if phrases},
    )


def _members(slot_type: SlotType) -> dict[str, float]:
    """Returns a class's phrases. Unlisted ones seen once are left out, to model new values."""
    weights = {
        " ".join(phrase): count + 1
        for phrase, count in slot_type.counts.items()
        if count != 1 or slot_type.has_lookup
    }
    total = sum(weights.values())
    return {phrase: math.log(weight / total) for phrase, weight in weights.items()}
