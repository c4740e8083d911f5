"""What makes two paths count as different in an N-best list."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from semdec.symbols import CLOSING_ACTIONS, GARBAGE, Action, LabelledWord, Role, Symbol, words_of

Key = Callable[[Sequence[Symbol]], Hashable]
Sieve = Callable[[Any, Symbol], tuple[Hashable, Hashable | None]]
"""Filters a path a symbol at a time: (state, symbol) -> (next state, what is kept or None).

The first state is None.
"""


def _retain_all(state: None, symbol: Symbol) -> tuple[None, Symbol]:
    return state, symbol


class Distinction(NamedTuple):
    key: Key
    """An N-best list holds only the best path for each key."""
    sieve: Sieve = _retain_all
    """Lets the search recombine partial paths whose filtered symbols are equal, which avoids an
    exponential number of them. Paths that are equal after filtering must have the same key."""


def _retain_words(state: None, symbol: Symbol) -> tuple[None, str | None]:
    return state, symbol.word if isinstance(symbol, LabelledWord) and symbol != GARBAGE else None


BY_SYMBOLS = Distinction(tuple)
BY_WORDS = Distinction(words_of, _retain_words)


class _Context(NamedTuple):
    open_scopes: int = 0
    has_intent: bool = False
    is_in_gap: bool = False


def by_meaning(meaning_of: Key, classifies: bool = False) -> Distinction:
    """`meaning_of` gets a path without garbage. It may depend only on marks, values and intent.

    Set `classifies` if it also reads the other words, to classify a path that names no intent.
    """

    def key(path: Sequence[Symbol]) -> Hashable:
        return meaning_of([symbol for symbol in path if symbol != GARBAGE])

    def sieve(state: _Context | None, symbol: Symbol) -> tuple[_Context | None, Hashable | None]:
        if symbol == GARBAGE:
            return state, None
        scopes, has_intent, is_in_gap = state or _Context()
        if not isinstance(symbol, LabelledWord):
            scopes += (symbol.action is Action.OPEN) - (symbol.action in CLOSING_ACTIONS)
            return _Context(max(scopes, 0), has_intent or symbol.action is Action.INTENT), symbol
        names_intent = symbol.role is Role.CONCEPT and not has_intent
        if scopes or symbol.role is Role.VALUE:
            return _Context(scopes, has_intent or names_intent), symbol
        if names_intent:
            return _Context(has_intent=True, is_in_gap=True), symbol._replace(word="")
        if classifies and not has_intent:
            return _Context(), symbol
        # Of the other words, it only matters that some stood here.
        return _Context(0, has_intent, is_in_gap=True), None if is_in_gap else LabelledWord("")

    return Distinction(key, sieve)
