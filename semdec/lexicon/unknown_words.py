"""Pronouncing words that a dictionary lacks: from words that it has, or else by guessing."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cached_property
from itertools import chain, islice, product

from semdec.languages.language import Language
from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lexicon.g2p.model import G2P, LONGEST_WORD, g2p_for

G2PSource = Callable[[Dictionary], G2P]
"""Gives the G2P of a dictionary. It is asked only if some word must be guessed."""

_MOST_COMBINATIONS = 4
_LONGEST_INITIALISM = 3

_MARKUP = re.compile(r"<.*>|\[.*\]|\{.*\}|\(.*\)|\+\+.*\+\+")
_DOTTED_INITIALS = re.compile(r"(?:\w\.)+\w?")
_COMPOUND_PART = re.compile(r"[^-_.]+")


class UnknownWords:
    def __init__(
        self, dictionary: Dictionary, language: Language, g2p: G2PSource = g2p_for
    ) -> None:
        self._dictionary, self._language, self._g2p_for = dictionary, language, g2p

    def pronunciations(self, word: str) -> list[Pronunciation]:
        """Returns the word's pronunciations, or none if it cannot be said."""
        if _MARKUP.fullmatch(word):
            return []
        if _DOTTED_INITIALS.fullmatch(word) and (spelled := self._spelled(word.replace(".", ""))):
            return spelled
        parts = _COMPOUND_PART.findall(word)
        return _joined([self._part(part) for part in parts]) if parts else []

    def _part(self, word: str) -> list[Pronunciation]:
        if word in self._dictionary:
            return self._dictionary[word]
        if len(word) > LONGEST_WORD or not word.strip("'"):
            return []
        return self._inflected(word) or self._spelled_or_guessed(word)

    def _inflected(self, word: str) -> list[Pronunciation]:
        """Pronounces a stem and an ending, if the dictionary has the ending's phones."""
        for stem, ending, may_guess_stem in self._language.inflections(word):
            ways = self._part(stem) if may_guess_stem else self._dictionary.get(stem, [])
            if found := [way + ending(way) for way in ways if self._phones.issuperset(ending(way))]:
                return found
        return []

    def _spelled_or_guessed(self, word: str) -> list[Pronunciation]:
        if self._language.is_spelled_out(word) or len(word) == 1:
            return self._spelled(word) or self._guessed(word)
        if len(word) <= _LONGEST_INITIALISM:
            return list(dict.fromkeys(self._spelled(word) + self._guessed(word)))
        return self._guessed(word)

    def _spelled(self, word: str) -> list[Pronunciation]:
        # "a." is the letter, where "a" is also the article.
        return _joined([self._dictionary.get(f"{c}.") or self._dictionary.get(c, []) for c in word])

    def _guessed(self, word: str) -> list[Pronunciation]:
        # The letters are checked first, so that a hopeless word does not cost the time to learn.
        phones = self._g2p.guess(word) if self._letters.issuperset(word) else ()
        return [phones] if phones else []

    @cached_property
    def _g2p(self) -> G2P:
        return self._g2p_for(self._dictionary)

    @cached_property
    def _letters(self) -> set[str]:
        return set("".join(self._dictionary))

    @cached_property
    def _phones(self) -> set[str]:
        return set(chain.from_iterable(chain.from_iterable(self._dictionary.values())))


def _joined(parts: list[list[Pronunciation]]) -> list[Pronunciation]:
    choices = islice(product(*parts), _MOST_COMBINATIONS)
    return list(dict.fromkeys(tuple(chain.from_iterable(choice)) for choice in choices))
