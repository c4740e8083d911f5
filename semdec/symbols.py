"""The symbols on a network's arcs: words with their semantic labels, and silent marks."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple
from urllib.parse import quote

UNKNOWN_WORD = "<unk>"
"""Matches any typed word. It has no pronunciation, so speech never takes its arcs."""
UNKNOWN_VOCABULARY = 100_000
"""How many words are taken to share the probability of an unknown word."""
GARBAGE_WORD = "<garbage>"
"""Matches any typed word, and any one phone of speech."""


class Role(StrEnum):
    """What words do in a case frame."""

    NULL = "null"
    CONCEPT = "concept"
    MARKER = "marker"
    VALUE = "value"


class Action(StrEnum):
    """What a mark does when a path is interpreted."""

    INTENT = "intent"
    REJECT = "reject"
    OPEN = "open"
    SLOT = "slot"
    REPLACE = "replace"
    CONVERT = "convert"
    EVALUATE = "evaluate"
    RULE = "rule"
    ROOT_RULE = "root rule"
    DEFAULT = "default"
    """Gives a slot a value, unless words do."""
    WRITE = "write"
    # These set `out` in the latest open rule.
    ASSIGN = "assign"
    COPY = "copy"
    # This one only stands in for a sub-network while a grammar is optimised.
    INSERT = "insert"


CLOSING_ACTIONS = {
    Action.SLOT,
    Action.REPLACE,
    Action.CONVERT,
    Action.EVALUATE,
    Action.RULE,
    Action.ROOT_RULE,
}


class Mark(NamedTuple):
    """A silent step of a path that carries meaning."""

    action: Action
    name: str = ""
    argument: str = ""
    """JSON, since as Python values 1, 1.0 and True would be one mark."""


class LabelledWord(NamedTuple):
    word: str
    role: Role = Role.NULL
    name: str = ""
    continues: bool = False
    """Whether this word carries on the value before it, rather than starting one."""

    @property
    def label(self) -> str | None:
        """Returns the label as results show it."""
        if self.role is Role.NULL:
            return None
        return {Role.CONCEPT: "<{}>", Role.MARKER: "m:{}"}.get(self.role, "{}").format(self.name)


Symbol = LabelledWord | Mark

GARBAGE = LabelledWord(GARBAGE_WORD)
REJECT = Mark(Action.REJECT)
NEGATED, STRAY, UNLISTED = REFUSALS = [
    Mark(Action.REJECT, reason) for reason in ("negated", "stray_words", "unknown_value")
]
"""These reject a path too, and are named for the result's reason."""
WRITTEN = Mark(Action.WRITE)
"""The path spells its own text: numbers are digits, and a REPLACE has a spelling for its name."""
GLUE = Mark(Action.WRITE, "glue")
"""In such a text, no space comes here."""
RESPONSE, NEEDS_CONTEXT = NOTES = "_response", "_context"
"""These slots are notes about a command, and no part of its meaning."""
ADDS = "+"
"""Before the name in an ASSIGN or a COPY, it makes that add to the value."""
WILDCARDS = frozenset({UNKNOWN_WORD, GARBAGE_WORD})
ROLE_CODES = {
    (Role.CONCEPT, False): "c",
    (Role.MARKER, False): "m",
    (Role.VALUE, False): "v",
    (Role.VALUE, True): "i",
}
"""By a word's role, and whether it continues a value."""


def name_of(symbol: Symbol) -> str:
    """Returns a symbol as other toolkits see it: ``boston/v:city``, or ``{open}`` for a mark."""
    if isinstance(symbol, Mark):
        return "{" + ":".join(quote(part, safe="") for part in symbol).rstrip(":") + "}"
    word = (
        symbol.word
        if symbol.word in WILDCARDS
        else re.sub("^'", "%27", quote(symbol.word, safe="'"))
    )
    if symbol.role is Role.NULL:
        return word
    return f"{word}/{ROLE_CODES[symbol.role, symbol.continues]}:{quote(symbol.name, safe='')}"


def words_of(path: Iterable[Symbol]) -> tuple[str, ...]:
    """Returns a path's words, without marks or garbage."""
    return tuple(
        symbol.word for symbol in path if isinstance(symbol, LabelledWord) and symbol != GARBAGE
    )


def rejects(symbol: Symbol) -> bool:
    return isinstance(symbol, Mark) and symbol.action is Action.REJECT


def aside(words: Iterable[str], leads_in: bool = False) -> LabelledWord:
    """Returns the symbol of a phrase beside a command: HCLG reads its phones, and writes garbage.

    No pause may follow one that `leads_in`, so that a noise long before is not taken for it.
    """
    return LabelledWord(" ".join([GARBAGE_WORD, *words]), continues=leads_in)


def words_in_aside(symbol: Symbol) -> list[str]:
    """Returns the words of an aside, or an empty list for any other symbol."""
    is_aside = isinstance(symbol, LabelledWord) and symbol.word.startswith(f"{GARBAGE_WORD} ")
    return symbol[0].split()[1:] if is_aside else []


def slot_of(symbol: Symbol) -> str | None:
    if isinstance(symbol, LabelledWord):
        return symbol.name if symbol.role is Role.VALUE else None
    fills = symbol.action in (Action.SLOT, Action.ASSIGN, Action.COPY, Action.DEFAULT)
    return (
        symbol.name.removeprefix(ADDS) if fills and symbol.name not in ("intent", *NOTES) else None
    )


def intent_of(symbol: Symbol) -> str | None:
    if isinstance(symbol, LabelledWord):
        return symbol.name if symbol.role is Role.CONCEPT else None
    if symbol.action is Action.ASSIGN and symbol.name == "intent":
        return str(json.loads(symbol.argument))
    return symbol.name if symbol.action is Action.INTENT else None
