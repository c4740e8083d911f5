"""The symbols on a network's arcs: words with their semantic labels, and silent marks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from semdec.data_prep.corpus import Role
from semdec.expressions.tree import Mark

UNKNOWN_WORD = "<unk>"
"""Matches any typed word. It has no pronunciation, so speech never takes its arcs."""
UNKNOWN_VOCABULARY = 100_000
"""How many words are taken to share the probability of an unknown word."""
GARBAGE_WORD = "<garbage>"
"""Matches any typed word, and any one phone of speech."""


class Token(NamedTuple):
    word: str
    role: Role = Role.NULL
    name: str = ""
    continues: bool = False
    """Whether this word carries on the value before it, rather than starting one."""

    @property
    def label(self) -> str | None:
        """The label as results show it."""
        if self.role is Role.NULL:
            return None
        return {Role.CONCEPT: "<{}>", Role.MARKER: "m:{}"}.get(self.role, "{}").format(self.name)


Symbol = Token | Mark

GARBAGE = Token(GARBAGE_WORD)
WILDCARDS = frozenset({UNKNOWN_WORD, GARBAGE_WORD})


def words_of(path: Iterable[Symbol]) -> tuple[str, ...]:
    """Without marks or garbage."""
    return tuple(symbol.word for symbol in path if isinstance(symbol, Token) and symbol != GARBAGE)
