"""A tree of the meanings that paths have written so far.

A *history* is a path's olabels, less the words that cannot change its meaning. Paths that differ
only in those words share a history, so their probabilities add up. A *mark* is an olabel that is
not a word, such as the start or end of a slot.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from semdec.jit.kernels import lean_kernel
from semdec.symbols import CLOSING_ACTIONS, GARBAGE, Action, LabelledWord, Role, Symbol, rejects

SIZE = 2**15
EMPTY, LOST = SIZE, SIZE + 1
"""The empty history, and the one with no meaning: of a rejected path, or once the table is full."""
FREE = -1

_IGNORED, _PLAIN, _KEPT, _VALUE, _MARK, _OPENS, _CLOSES, _REJECTS = range(8)
_SYMBOL_BITS = 32
_SOME_WORD = 2**_SYMBOL_BITS - 1
"""In place of an olabel: one or more plain words stood here, no matter which."""


class Histories(NamedTuple):
    """A hash table. A history's number is its place there."""

    kind_of_symbol: NDArray[np.uint8]
    key: NDArray[np.int64]
    """The parent history in the high bits, and the olabel that extends it in the low."""
    depth: NDArray[np.int32]
    """How many marks are open."""
    keeps_next_word: NDArray[np.bool_]
    """Whether a plain word here is kept, as `_SOME_WORD`. True at the start and after a value."""
    room: NDArray[np.int64]
    """How many more histories fit. An array of one, so that a kernel can change it."""

    @classmethod
    def for_symbols(cls, kind_of_symbol: NDArray[np.uint8]) -> Histories:
        depth, keeps_next_word = np.zeros(SIZE + 2, np.int32), np.arange(SIZE + 2) == EMPTY
        return cls(
            kind_of_symbol, np.full(SIZE, FREE), depth, keeps_next_word, np.array([SIZE // 2])
        )

    def symbols(self, history: int, symbols: Sequence[Symbol]) -> list[Symbol]:
        path = []
        while history < EMPTY:
            history, olabel = divmod(int(self.key[history]), 2**_SYMBOL_BITS)
            path.append(LabelledWord("") if olabel == _SOME_WORD else symbols[olabel])
        return path[::-1]


def symbol_kinds(symbols: Sequence[Symbol], keeps_all_words: bool) -> NDArray[np.uint8]:
    def kind(symbol: Symbol) -> int:
        if rejects(symbol):
            return _REJECTS
        if not isinstance(symbol, LabelledWord):
            closes = symbol.action in CLOSING_ACTIONS
            return _OPENS if symbol.action is Action.OPEN else _CLOSES if closes else _MARK
        if symbol == GARBAGE:
            return _IGNORED
        if symbol.role is Role.VALUE:
            return _VALUE
        return _KEPT if keeps_all_words or symbol.role is Role.CONCEPT else _PLAIN

    return np.array([*map(kind, symbols)], np.uint8)


def matters(kind_of_symbol: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Whether each olabel can extend a history. An extra False at the end serves EPSILON, -1."""
    return np.append(kind_of_symbol != _IGNORED, False)


@lean_kernel
def _place_of(keys: NDArray[np.int64], key: int) -> int:
    """Where the key is or belongs, in a table whose size is a power of two and is never full."""
    mask = len(keys) - 1
    place = (key * 0x2545F4914F6CDD1D >> 40) & mask
    while keys[place] != key and keys[place] != FREE:
        place = (place + 1) & mask
    return place


@lean_kernel
def extended(histories: Histories, history: int, olabel: int) -> int:
    kind = histories.kind_of_symbol[olabel]
    if history == LOST or kind == _REJECTS:
        return LOST
    if kind == _PLAIN and not histories.depth[history]:
        if not histories.keeps_next_word[history]:
            return history
        olabel = _SOME_WORD
    key = int(history) << _SYMBOL_BITS | int(olabel)
    longer = _place_of(histories.key, key)
    if histories.key[longer] == FREE:
        if not histories.room[0]:
            return LOST
        histories.room[0] -= 1
        histories.key[longer] = key
        histories.depth[longer] = max(
            histories.depth[history] + (kind == _OPENS) - (kind == _CLOSES), 0
        )
        histories.keeps_next_word[longer] = kind == _VALUE or (
            kind >= _MARK and histories.keeps_next_word[history]
        )
    return longer
