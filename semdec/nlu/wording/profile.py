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
        self.templates = {example.units for example in self.examples}
        self.words = {unit for example in self.examples for unit in example.units}
        self.bigrams = {bigram for example in self.examples for bigram in example.bigrams}
        self.slots = {slot for example in self.examples for slot in example.slots}
        self.has_prohibition = any(example.forbids for example in self.examples)
        self.moods = Counter(example.mood for example in self.examples)
        self.verbs = {e.verb for e in self.examples if e.verb and e.negation is None}
        self.uses = Counter(key for example in self.examples for key in example.key_set)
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
        """Returns the indices of the words that no example has, even as a synonym."""
        return [n for n, key in outline.keys.items() if key not in self._known]

    def nearest(self, outline: Outline) -> tuple[Outline, float]:
        """Returns the nearest example, and the share of its keys that the outline lacks."""
        keys = self._with_synonyms(outline.key_set)

        def distance(example: Outline) -> tuple[float, int, bool]:
            lacked = len(example.key_set - keys) / max(len(example.key_set), 1)
            shared = len(example.key_set & outline.key_set)
            is_bare = not example.key_set and bool(outline.key_set)
            return max(lacked, 0.5 * is_bare), -shared, example.forbids != outline.forbids

        example = min(self._distinct, key=distance)
        return example, distance(example)[0]

    def has_any(self, outline: Outline, keys: Iterable[str]) -> bool:
        return not self._with_synonyms(outline.key_set).isdisjoint(keys)

    def commonest_share(self, outline: Outline) -> float:
        """Returns the largest share of the examples that have any one of the outline's keys."""
        counts = (self.uses[key] for key in self._with_synonyms(outline.key_set))
        return max(counts, default=0) / len(self.examples)

    @cached_property
    def length(self) -> float:
        """The mean number of keys."""
        return self.uses.total() / len(self.examples)

    @cached_property
    def _distinct(self) -> list[Outline]:
        """The examples, with only one of each set that `nearest` cannot tell apart."""
        return list({(e.key_set, e.forbids, e.negation is None): e for e in self.examples}.values())

    @cached_property
    def _known(self) -> frozenset[str]:
        return self._with_synonyms(self.named.union(self.uses))

    def _with_synonyms(self, keys: frozenset[str]) -> frozenset[str]:
        synonyms = self.language.phrasing().synonyms
        return keys.union(*(synonyms.get(key, ()) for key in keys))
