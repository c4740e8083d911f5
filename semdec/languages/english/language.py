"""The English implementation of `Language`."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from semdec.errors import SemdecError
from semdec.expressions.tree import Expression
from semdec.languages.english import normalise, numbers, pronunciation, readings, sounds
from semdec.languages.english.number_words import cardinal, ordinal
from semdec.languages.english.phrasing import PHRASING, stem
from semdec.languages.english.small_words import HESITATIONS, SMALL_WORDS, are_opposites, opposites
from semdec.languages.english.types import CURRENCIES, TYPES, money
from semdec.languages.language import (
    DictionaryFile,
    Inflection,
    Language,
    Phones,
    SmallWords,
    WrittenWord,
)
from semdec.languages.phrasing import Phrasing

_ONE_WORD_NUMBERS = (*range(1, 20), *range(20, 101, 10), 1000)


@dataclass(frozen=True)
class English(Language):
    code: str = "en"

    def fold(self, word: str) -> str:
        return normalise.fold(word)

    def written_words(self, text: str) -> list[WrittenWord]:
        return normalise.written_words(text)

    def readings(self, written: str) -> Sequence[tuple[str, ...]]:
        return readings.readings(written)

    def as_written(self, words: Sequence[str]) -> str:
        return readings.as_written(words)

    def built_in_small_words(self) -> SmallWords:
        return SMALL_WORDS

    def phrasing(self) -> Phrasing:
        return PHRASING

    def stem(self, word: str) -> str:
        return stem(word)

    def are_opposites(self, first: str, second: str) -> bool:
        return are_opposites(first, second)

    def opposites(self, word: str) -> set[str]:
        return opposites(word)

    def is_undone(self, verb: str) -> bool:
        return verb.startswith("un") and not verb.startswith(("under", "unt", "unless", "unable"))

    def hesitations(self) -> frozenset[str]:
        return HESITATIONS

    def fitted_to(
        self, words: Sequence[WrittenWord], vocabulary: Container[str]
    ) -> list[list[WrittenWord]]:
        words = [_with_its_apostrophe(word, vocabulary) for word in words]
        usual, plural = (
            [part for word in words for part in _without(ending, word, vocabulary)]
            for ending in ("'s", "s")
        )
        return [usual] if plural in (usual, words) else [usual, plural]

    def integers(self, low: int, high: int) -> Expression:
        return numbers.integers(low, high)

    def entity_types(self) -> Mapping[str, Callable[[], Expression]]:
        return TYPES

    def of_length(self, kind: str, least: int, most: int) -> Expression:
        return numbers.of_length(kind, least, most)

    def currencies(self) -> Mapping[str, Collection[str]]:
        return {code: (*units, *coins) for code, (units, coins) in CURRENCIES.items()}

    def money(self, codes: Sequence[str]) -> Expression:
        return money(codes)

    def scale_words(self) -> frozenset[str]:
        return frozenset(cardinal(10**n)[-1] for n in (2, 3, 6, 9))

    def number_word_groups(self) -> Sequence[tuple[str, ...]]:
        return [
            ("zero", *(cardinal(number)[-1] for number in _ONE_WORD_NUMBERS)),
            tuple(ordinal(number)[-1] for number in _ONE_WORD_NUMBERS if number < 100),
        ]

    def large_number_words(self) -> set[str]:
        """Returns the words for ten and up. Teens and tens count, since "one twenty" is 120."""
        return {cardinal(number)[-1] for number in _ONE_WORD_NUMBERS if number >= 10}

    def free_text_model_path(self) -> Path | None:
        return _data_folder() / "en-us.lm.bin" if self.has_acoustic_model else None

    @property
    def has_acoustic_model(self) -> bool:
        """Whether pocketsphinx is installed, which also has the dictionary and the trigram."""
        return importlib.util.find_spec("pocketsphinx") is not None

    def acoustic_model_path(self) -> Path:
        return _data_folder() / "en-us"

    def dictionary_for(self, phones: Collection[str]) -> DictionaryFile | None:
        return (
            pronunciation.cmudict_for(phones, cmudict_path()) if self.has_acoustic_model else None
        )

    def built_in_dictionary_file(self) -> DictionaryFile | None:
        return self.dictionary_for(pronunciation.ARPABET)

    def dictionary_phones(self) -> frozenset[str]:
        return pronunciation.ARPABET

    def rough_phones(self, word: str) -> Phones:
        return sounds.rough_phones(word)

    def phone_distance(self, first: str | None, second: str | None) -> float:
        return sounds.phone_distance(first, second)

    def inflections(self, word: str) -> list[Inflection]:
        return pronunciation.inflections(word)

    def is_spelled_out(self, word: str) -> bool:
        return pronunciation.has_only_consonants(word)


def cmudict_path() -> Path:
    return _data_folder() / "cmudict-en-us.dict"


def _with_its_apostrophe(word: WrittenWord, vocabulary: Container[str]) -> WrittenWord:
    """Adds or drops an apostrophe to match the vocabulary, which may have "whats" for "what's"."""
    if (last := word.spoken[-1]) in vocabulary:
        return word
    ways = last.replace("'", ""), re.sub(r"(?<=\w)(?=(?:[stmd]|re|ve|ll)$)", "'", last, count=1)
    found = next((way for way in ways if way in vocabulary), last)
    return WrittenWord(word.start, word.end, (*word.spoken[:-1], found))


def _without(ending: str, word: WrittenWord, vocabulary: Container[str]) -> list[WrittenWord]:
    """Splits an ending off an unknown word, as a corpus's ``[Bob](who)'s`` is two words."""
    last, cut = word.spoken[-1], word.end - len(ending)
    if not last.endswith(ending) or last in vocabulary or "s" not in vocabulary:
        return [word]
    owner = WrittenWord(word.start, cut, (*word.spoken[:-1], last.removesuffix(ending)))
    return [owner, WrittenWord(cut, word.end, ("s",))]


def _data_folder() -> Path:
    # Found without importing the package: only its data is used.
    package = importlib.util.find_spec("pocketsphinx")
    if package is None or package.origin is None:
        raise SemdecError("the default acoustic model is missing: pip install pocketsphinx")
    return Path(package.origin).parent / "model" / "en-us"
