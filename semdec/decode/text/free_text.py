"""Where free text ends, which the network alone cannot tell from an unknown word after it."""

from __future__ import annotations

from collections.abc import Callable

from semdec.languages.entities import FREE_TEXT
from semdec.symbols import CLOSING_ACTIONS, Action, LabelledWord, Mark, Symbol

_END = Mark(Action.EVALUATE, FREE_TEXT)


def with_free_text_whole(path: list[Symbol], is_carrier: Callable[[str], bool]) -> list[Symbol]:
    """Free text takes in the words after it, up to the next that may be a carrier's."""
    done: list[Symbol] = []
    held: list[Symbol] = []
    for symbol in path:
        is_word = isinstance(symbol, LabelledWord)
        if symbol == _END or (held and not is_word and symbol[0] in CLOSING_ACTIONS):
            held.append(symbol)
        elif isinstance(symbol, LabelledWord) and not (symbol.label or is_carrier(symbol.word)):
            done.append(symbol)
        else:
            done, held = [*done, *held, symbol], []
    return done + held
