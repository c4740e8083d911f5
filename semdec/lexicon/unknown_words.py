"""Pronouncing words that a dictionary lacks: from words that it has, or else by guessing."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import chain, islice, product

from semdec.lexicon.dictionary import Dictionary, Pronunciation
from semdec.lexicon.g2p.model import G2P, LONGEST_WORD, g2p_for

_MOST_COMBINATIONS = 4
_LONGEST_INITIALISM = 3
_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}

_MARKUP = re.compile(r"<.*>|\[.*\]|\{.*\}|\(.*\)|\+\+.*\+\+")
_DOTTED_INITIALS = re.compile(r"(?:\w\.)+\w?")
_COMPOUND_PART = re.compile(r"[^-_.]+")
_CONSONANTS = re.compile(r"[b-df-hj-np-tv-xz]+")


class UnknownWords:
    def __init__(self, dictionary: Dictionary) -> None:
        self._dictionary = dictionary

    def pronunciations(self, word: str) -> list[Pronunciation]:
        """Empty if the word cannot be said."""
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
        return self._possessive(word) or self._plural(word) or self._spelled_or_guessed(word)

    def _possessive(self, word: str) -> list[Pronunciation]:
        if word.endswith("'s"):
            return self._with_s(self._part(word.removesuffix("'s")))
        return self._part(word.removesuffix("'")) if word.endswith("'") else []

    def _plural(self, word: str) -> list[Pronunciation]:
        if len(word) > _LONGEST_INITIALISM and word.endswith("s") and not word.endswith("ss"):
            return self._with_s(self._dictionary.get(word.removesuffix("s"), []))
        return []

    def _with_s(self, stems: list[Pronunciation]) -> list[Pronunciation]:
        """The endings are English, so other phone sets leave such words to the guesser."""
        return [stem + _s_after(stem) for stem in stems if self._phones.issuperset(_s_after(stem))]

    def _spelled_or_guessed(self, word: str) -> list[Pronunciation]:
        if _CONSONANTS.fullmatch(word) or len(word) == 1:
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
        return g2p_for(self._dictionary)

    @cached_property
    def _letters(self) -> set[str]:
        return set("".join(self._dictionary))

    @cached_property
    def _phones(self) -> set[str]:
        return set(chain.from_iterable(chain.from_iterable(self._dictionary.values())))


def _joined(parts: list[list[Pronunciation]]) -> list[Pronunciation]:
    choices = islice(product(*parts), _MOST_COMBINATIONS)
    return list(dict.fromkeys(tuple(chain.from_iterable(choice)) for choice in choices))


def _s_after(stem: Pronunciation) -> Pronunciation:
    if stem[-1] in _SIBILANTS:
        return ("IH", "Z")
    return ("S",) if stem[-1] in _VOICELESS else ("Z",)
