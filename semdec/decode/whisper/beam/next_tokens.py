"""The tokens that are worth trying next. Whether one fits G is for the speller to say."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from semdec.am_interface.whisper.vocabulary import Vocabulary
from semdec.decode.whisper.beam.word_graph import Frontier, WordGraph
from semdec.languages.language import Language

Tokens = NDArray[np.intp]

_MOST_REMEMBERED = 2**15


class NextTokens:
    """Finds one graph's next tokens. It caches by state too: a long list is in many frontiers."""

    def __init__(self, graph: WordGraph, vocabulary: Vocabulary, language: Language) -> None:
        self._graph, self._vocabulary = graph, vocabulary
        self._number_words = [word for group in language.number_word_groups() for word in group]
        self._of_states = lru_cache(_MOST_REMEMBERED)(self._union)
        self._of_state = lru_cache(_MOST_REMEMBERED)(self._tokens)
        self._expects_number: dict[tuple[int, ...], bool] = {}

    def continuing(self, frontier: Frontier, letters: str, pending: bytes) -> Tokens:
        """Returns the tokens that continue any of the frontier's words that start with `letters`.

        `pending` is what has been written of the next character.
        """
        return self._of_states(frontier.states, letters, b"", pending)

    def after_space(self, frontier: Frontier, letters: str) -> Tokens:
        return self._of_states(frontier.states, letters, b" ", b"")

    def expects_number(self, frontier: Frontier) -> bool:
        if (found := self._expects_number.get(frontier.states)) is None:
            found = self._expects_number[frontier.states] = any(
                map(frontier.lists, self._number_words)
            )
        return found

    def _union(self, states: tuple[int, ...], letters: str, space: bytes, pending: bytes) -> Tokens:
        found = (self._of_state(state, letters, space, pending) for state in states)
        return np.array(sorted(frozenset().union(*found)), np.intp)

    def _tokens(self, state: int, letters: str, space: bytes, pending: bytes) -> frozenset[int]:
        words = self._graph.arcs_of(state).words_from(letters)
        rests = {rest for word in words for rest in _rests(word, letters)}
        forms = {text.encode() for r in rests for text in (r, r.capitalize(), r.upper())}
        starts = {
            space + form[len(pending) : stop]
            for form in forms
            if form.startswith(pending)
            for stop in range(len(pending) + 1, len(form) + 1)
        }
        numbers = self._vocabulary.numbers
        return frozenset(numbers[text] for text in starts if text in numbers)


def _rests(word: str, letters: str) -> tuple[str, str]:
    """Returns the rest of a word after `letters`, with and without a leading apostrophe."""
    place = 0
    for letter in letters:
        place = word.index(letter, place) + 1
    return word[place:], word[place:].lstrip("'")
