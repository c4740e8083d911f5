"""Where the known values of each slot type occur in a sentence."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from semdec.data_prep.corpus import Corpus
from semdec.files.stored.stored_values import checked
from semdec.lm.slot_values import slot_types
from semdec.nlu.taggers.analysis import Stored, Words


@dataclass(frozen=True, eq=False)
class Gazetteer:
    counts: Mapping[Words, Mapping[str, int]]
    """How many times each phrase was given for each type. Being listed is once."""

    def matches(self, words: Words) -> Iterator[tuple[int, int, Mapping[str, int]]]:
        """Yields the start, end and types of each listed value in the words, ordered by start."""
        for start in range(len(words)):
            for end in range(start + 1, len(words) + 1):
                if (phrase := words[start:end]) not in self._beginnings:
                    break
                if types := self.counts.get(phrase):
                    yield start, end, types

    @cached_property
    def _beginnings(self) -> set[Words]:
        return {phrase[: end + 1] for phrase in self.counts for end in range(len(phrase))}

    def stored(self) -> Stored:
        return {"phrases": [[list(phrase), dict(types)] for phrase, types in self.counts.items()]}

    @classmethod
    def restore(cls, stored: Stored) -> Gazetteer:
        phrases = checked(stored["phrases"], list[tuple[list[str], dict[str, float]]], "phrases")
        return cls({tuple(phrase): types for phrase, types in phrases})


def gazetteer_of(corpus: Corpus) -> Gazetteer:
    counts: defaultdict[Words, Counter[str]] = defaultdict(Counter)
    for slot_type in dict.fromkeys(slot_types(corpus).values()):
        for phrase, count in slot_type.counts.items():
            counts[phrase][slot_type.name] = count + (slot_type.has_lookup or not count)
    return Gazetteer(dict(counts))
