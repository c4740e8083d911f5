"""The tokens that are worth trying next. Whether one fits G is for the speller to say."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.decode.whisper.word_graph import Frontier
from semdec.languages.language import Language

Tokens = NDArray[np.intp]

_MOST_REMEMBERED = 2**15


class Proposals:
    """For one graph."""

    def __init__(self, vocabulary: Vocabulary, language: Language) -> None:
        self._vocabulary = vocabulary
        self._number_words = [word for group in language.number_word_groups() for word in group]
        self._known: dict[tuple[tuple[int, ...], str, bool], Tokens] = {}
        self._expects_number: dict[tuple[int, ...], bool] = {}

    def continuing(self, frontier: Frontier, letters: str, after_space: bool) -> Tokens:
        """Those that go on with any of the frontier's words that start with `letters`."""
        if (found := self._known.get(key := (frontier.states, letters, after_space))) is None:
            if len(self._known) > _MOST_REMEMBERED:
                self._known.clear()
            rests = {
                rest for _, word in frontier.words_from(letters) for rest in _rests(word, letters)
            }
            starts = {rest[:length] for rest in rests for length in range(1, len(rest) + 1)}
            space = b" " * after_space
            found = self._known[key] = self._tokens(
                space + form
                for start in starts
                for form in (start, start.capitalize(), start.upper())
            )
        return found

    def expects_number(self, frontier: Frontier) -> bool:
        if (found := self._expects_number.get(frontier.states)) is None:
            found = self._expects_number[frontier.states] = any(
                map(frontier.lists, self._number_words)
            )
        return found

    def _tokens(self, texts: Iterable[bytes]) -> Tokens:
        numbers = self._vocabulary.numbers
        return np.array(sorted({numbers[text] for text in texts if text in numbers}), np.intp)


def _rests(word: str, letters: str) -> tuple[bytes, bytes]:
    """What is left of a word after its first letters, with any apostrophe there and without."""
    place = 0
    for letter in letters:
        place = word.index(letter, place) + 1
    return word[place:].encode(), word[place:].lstrip("'").encode()
