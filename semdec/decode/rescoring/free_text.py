"""Where free text starts and ends.

The network alone likes to leave out of it any word that is unknown, or that other commands have.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from semdec.languages.entities import FREE_TEXT
from semdec.nlu.wording.profile import Profile
from semdec.symbols import CLOSING_ACTIONS, Action, LabelledWord, Mark, Symbol

_END = Mark(Action.EVALUATE, FREE_TEXT)


def with_free_text_whole(path: list[Symbol], is_carrier: Callable[[str], bool]) -> list[Symbol]:
    """Returns the path with its free text extended, up to the next word of a carrier phrase."""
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


def carried_spans(words: Sequence[str], slot: str, profile: Profile) -> Iterator[tuple[int, int]]:
    """Yields each span of words whose neighbours stand beside this slot in the examples."""
    for first in range(1, len(words)):
        if (words[first - 1], slot) in profile.bigrams:
            stops = (n for n in range(first + 1, len(words)) if (slot, words[n]) in profile.bigrams)
            yield from ((first, stop) for stop in (*stops, len(words)))


def with_words(path: list[Symbol], first: int, stop: int, words: Sequence[str]) -> list[Symbol]:
    """Returns the path with new words from `first` to `stop`. No mark may lie among the old."""
    places = [n for n, symbol in enumerate(path) if isinstance(symbol, LabelledWord)]
    return [*path[: places[first]], *map(LabelledWord, words), *path[places[stop - 1] + 1 :]]
