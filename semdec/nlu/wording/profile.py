"""What the examples of one intent have in common, and how a new sentence departs from them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cached_property

from semdec.languages.language import Language
from semdec.nlu.wording.outline import Mood, Outline

_TERSE_WORDS = 3.0
"""If an intent's examples average no more words of meaning than this, each of them counts."""


class Profile:
    def __init__(self, name: str, examples: Iterable[Outline], language: Language) -> None:
        self.examples, self.language = list(dict.fromkeys(examples)), language
        self.templates = {own.units for own in self.examples}
        self.words = {unit for own in self.examples for unit in own.units}
        self.bigrams = {bigram for own in self.examples for bigram in own.bigrams}
        self.slots = {slot for own in self.examples for slot in own.slots}
        self.has_prohibition = any(own.forbids for own in self.examples)
        self.moods = Counter(own.mood for own in self.examples)
        self.verbs = {own.verb for own in self.examples if own.verb and own.negation is None}
        self.uses = Counter(key for own in self.examples for key in own.key_set)
        """How many examples have each key."""
        self.named = frozenset(map(language.stem, language.spoken_words(name)))

    @property
    def gives_information(self) -> bool:
        return bool(self.moods[Mood.QUESTION] or self.moods[Mood.ENQUIRY])

    @property
    def is_all_orders(self) -> bool:
        return self.moods[Mood.ORDER] == len(self.examples)

    @property
    def is_terse(self) -> bool:
        return self.length <= _TERSE_WORDS

    @property
    def strictness(self) -> float:
        """Near 1 for an intent of short orders, in which each word counts, and 0 for chatter."""
        return self.moods[Mood.ORDER] / len(self.examples) / max(self.length / 2, 1)

    def novel(self, outline: Outline) -> list[int]:
        """The places of the words that no example has, even as a synonym."""
        return [n for n, key in outline.keys.items() if key not in self._known]

    def nearest(self, outline: Outline) -> tuple[Outline, float]:
        """The example that it has most of, and the share of that one's keys that it lacks."""
        own = self._widened(outline.key_set)

        def distance(example: Outline) -> tuple[float, int, bool]:
            lacked = len(example.key_set - own) / max(len(example.key_set), 1)
            shared = len(example.key_set & outline.key_set)
            is_bare = not example.key_set and bool(outline.key_set)
            return max(lacked, 0.5 * is_bare), -shared, example.forbids != outline.forbids

        example = min(self._distinct, key=distance)
        return example, distance(example)[0]

    def has_any(self, outline: Outline, keys: Iterable[str]) -> bool:
        return not self._widened(outline.key_set).isdisjoint(keys)

    def commonest_share(self, outline: Outline) -> float:
        """Of the examples, the largest share that have one of its keys."""
        counts = (self.uses[key] for key in self._widened(outline.key_set))
        return max(counts, default=0) / len(self.examples)

    @cached_property
    def length(self) -> float:
        """The mean number of keys."""
        return self.uses.total() / len(self.examples)

    @cached_property
    def _distinct(self) -> list[Outline]:
        """One of the examples that `nearest` cannot tell apart."""
        return list({(e.key_set, e.forbids, e.negation is None): e for e in self.examples}.values())

    @cached_property
    def _known(self) -> frozenset[str]:
        return self._widened(self.named.union(self.uses))

    def _widened(self, keys: frozenset[str]) -> frozenset[str]:
        synonyms = self.language.phrasing().synonyms
        return keys.union(*(synonyms.get(key, ()) for key in keys))
