"""The implementation of `Language` for every language but English."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from semdec.errors import UsageError
from semdec.expressions.tree import Expression
from semdec.languages.general import compounds, sounds
from semdec.languages.general.normalise import normaliser_of
from semdec.languages.general.number_words import number_words_of
from semdec.languages.general.numbers import numbers_of
from semdec.languages.general.pack import pack_of
from semdec.languages.general.small_words import phrases_of, phrasing_of, small_words_of, words_of
from semdec.languages.general.types import Types
from semdec.languages.language import Language, Phones, SmallWords, WrittenWord
from semdec.languages.phrasing import Phrasing
from semdec.languages.scripts import unspaced

_WITHOUT_SPACES = ("bo", "ja", "km", "lo", "my", "th", "yue", "zh")


@dataclass(frozen=True)
class General(Language):
    name: str = ""
    """The language's name in English."""

    @property
    def has_spaces(self) -> bool:
        return self.code not in _WITHOUT_SPACES

    @property
    def spells_numbers(self) -> bool:
        return number_words_of(self.code).has_library

    def fold(self, word: str) -> str:
        return normaliser_of(self.code).fold(word)

    def written_words(self, text: str) -> list[WrittenWord]:
        return normaliser_of(self.code).written_words(text)

    def readings(self, written: str) -> Sequence[tuple[str, ...]]:
        return normaliser_of(self.code).readings(written)

    def joined(self, words: Iterable[str]) -> str:
        text = unspaced(words)
        return text.replace("' ", "'") if pack_of(self.code).elides else text

    def as_written(self, words: Sequence[str]) -> str:
        return self.joined(words)

    def fitted_to(
        self, words: Sequence[WrittenWord], vocabulary: Container[str]
    ) -> list[list[WrittenWord]]:
        """Returns ways to join and split compounds. The first changes only unknown words."""
        numbers = number_words_of(self.code).small_words

        def fitted(
            joins: bool = False, cuts: bool = False, endings: bool = False
        ) -> list[WrittenWord]:
            found = []
            for word in compounds.joined_up(words, vocabulary, joins):
                is_number = word.spoken[0] in numbers
                found += [word] if is_number else compounds.cut_up(word, vocabulary, cuts, endings)
            return found

        ways = fitted(), fitted(joins=True), fitted(cuts=True), fitted(endings=True), [*words]
        return [list(way) for way in dict.fromkeys(map(tuple, ways))]

    def built_in_small_words(self) -> SmallWords:
        return small_words_of(self.code)

    def phrasing(self) -> Phrasing:
        return phrasing_of(self.code)

    def hesitations(self) -> frozenset[str]:
        return words_of(self.code, "hesitations")

    def stem(self, word: str) -> str:
        return _stem(word, self.name.lower())

    def are_opposites(self, first: str, second: str) -> bool:
        return second in self.opposites(first)

    def opposites(self, word: str) -> set[str]:
        return _opposites(word, self.code)

    def integers(self, low: int, high: int) -> Expression:
        return numbers_of(self.code).integers(low, high)

    def entity_types(self) -> Mapping[str, Callable[[], Expression]]:
        return _types(self.code)

    def of_length(self, kind: str, least: int, most: int) -> Expression:
        if kind != "digits":
            raise UsageError(f"{self.name} has no type {kind}")
        return numbers_of(self.code).digits(least, most)

    def scale_words(self) -> frozenset[str]:
        return number_words_of(self.code).scale_words

    def number_word_groups(self) -> Sequence[tuple[str, ...]]:
        return _number_word_groups(self.code)

    def large_number_words(self) -> set[str]:
        return set(self.scale_words())

    def free_text_model_path(self) -> None:
        return None

    def rough_phones(self, word: str) -> Phones:
        return sounds.rough_phones(word, self.code)

    def phone_distance(self, first: str | None, second: str | None) -> float:
        return sounds.phone_distance(first, second)


@cache
def _types(code: str) -> Mapping[str, Callable[[], Expression]]:
    return Types(code).by_name()


@cache
def _number_word_groups(code: str) -> list[tuple[str, ...]]:
    """Returns the number words, less any that is also an article, as "one" often is."""
    words = number_words_of(code)
    return [tuple(sorted((words.small_words | words.scale_words) - words_of(code, "determiners")))]


@lru_cache(maxsize=2**14)
def _opposites(word: str, code: str) -> set[str]:
    found = {other for pair in phrases_of(code, "opposites") if word in pair for other in pair}
    for prefix in words_of(code, "reversing_prefixes"):
        changed = prefix + word, word.removeprefix(prefix)
        found |= {other for other in changed if min(len(other), len(word)) > 3}
    return found - {word}


@lru_cache(maxsize=2**14)
def _stem(word: str, name: str) -> str:
    import snowballstemmer  # late, since only labelled text needs it

    if name not in snowballstemmer.algorithms():
        return word
    # A stemmer keeps its word while it works, so threads cannot share one.
    return str(snowballstemmer.stemmer(name).stemWord(re.sub("'$", "", word))) or word
