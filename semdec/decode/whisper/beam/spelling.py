"""Following G with written text, which spells its words in many ways.

Text is taken a chunk at a time, from one space or hyphen to the next. The language says how a
chunk may be read: "$4.50" is several words. Words are then matched letter by letter, so that
"whole wheat", "whole-wheat" and "wholewheat" are all the same.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from semdec.decode.whisper.beam.word_graph import Frontier, letters_of
from semdec.languages.language import Language
from semdec.languages.phrasing import Phrases
from semdec.languages.scripts import is_a_mere_letter, is_letter

# On the scale of G's costs: for a space where G has none or the reverse, and for a harmless word.
_RESPELLING_COST = 2.0
PADDING_COST = 8.0
_MOST_WAYS = 12

Span = tuple[int, int]
"""The first of some tokens, and the one after the last."""


class Progress(NamedTuple):
    """How far some text has got through G."""

    frontier: Frontier
    words: tuple[str, ...] = ()
    spans: tuple[Span, ...] = ()
    """The chunks that each word was written in."""
    cost: float = 0.0
    letters: str = ""
    """The letters so far of a word of G that is not whole yet."""
    letters_from: int = 0
    closing: tuple[str, ...] | None = None
    """Once the command is over, the words so far of a phrase such as "thank you"."""

    @property
    def end_cost(self) -> float:
        is_whole = self.words and not (self.letters or self.closing)
        return self.cost + self.frontier.end_cost if is_whole else math.inf


class Speller:
    """Follows G with the chunks of one search, and counts the work that this takes."""

    def __init__(self, language: Language) -> None:
        self._language, small = language, language.small_words()
        self._anywhere, self._closings = small.anywhere, small.closings
        self._closing_starts, self._padding_starts = _starts(small.anywhere, small.closings)
        self.steps = 0
        """How often a word, or the start of one, has been looked up in G."""

    def after(self, progress: Progress, chunk: str, span: Span) -> list[Progress]:
        """Returns the cheapest ways to go on with a whole chunk."""
        found, initials = [], self._initials(chunk)
        for reading in self._language.readings(chunk):
            reached = [progress]
            for word in reading:
                # A word that stands for digits, such as "eight" in "TV8", is no run of initials.
                are_initials = letters_of(word) in initials
                ways = (self._with_word(old, word, span, are_initials) for old in reached)
                if not (reached := _cheapest(chain.from_iterable(ways))):
                    break
            found += reached
        return _cheapest(found)

    def inside(self, progress: Progress, chunk: str) -> list[Progress]:
        """Returns the cheapest ways for a chunk of letters to stop in the middle of a word of G."""
        if progress.closing is not None or not (letters := self._letters(chunk)):
            return []
        reached = self._spelled(progress, letters, (0, 0), bool(self._initials(chunk)))
        return [way for way in reached if way.letters]

    def may_be_padding(self, chunk: str) -> bool:
        return self._letters(chunk) in self._padding_starts

    def _letters(self, chunk: str) -> str:
        return "".join(c for c in self._language.fold(chunk) if c.isalnum() or is_letter(c))

    def _initials(self, chunk: str) -> str:
        """Returns the letters of a chunk such as "ABC" or "a.b.c", which may be "a b c", or ""."""
        return self._letters(chunk) if chunk.isupper() or "." in chunk.strip(".") else ""

    def _with_word(
        self, progress: Progress, word: str, span: Span, are_initials: bool
    ) -> Iterator[Progress]:
        frontier, closing = progress.frontier, progress.closing
        if closing is None:
            yield from self._spelled(progress, letters_of(word), span, are_initials)
        if progress.letters:
            return
        if closing is None and frontier.takes_any_word and not frontier.lists(word):
            yield _with_whole_word(progress, word, span)
        padded = progress._replace(cost=progress.cost + PADDING_COST)
        if word in self._anywhere:
            yield padded
        phrase = (*(closing or ()), word)
        if phrase in self._closing_starts and progress.words and frontier.end_cost < math.inf:
            yield padded._replace(closing=phrase)
            if phrase in self._closings:
                yield padded._replace(closing=())

    def _spelled(
        self, progress: Progress, written: str, span: Span, are_initials: bool
    ) -> list[Progress]:
        """Returns the ways to cut these letters into words of G. The last may be unfinished."""
        # ways[n] are those that have taken n of the letters.
        ways: list[list[Progress]] = [[progress], *([] for _ in written)]
        for taken in range(len(written)):
            for old in _cheapest(ways[taken]):
                word_span = (old.letters_from if old.letters else span[0]), span[1]
                for stop in range(taken + 1, len(written) + 1):
                    self.steps += 1
                    letters, rest = old.letters + written[taken:stop], written[stop:]
                    words, may_go_on = old.frontier.spelled(letters)
                    ways[stop] += (
                        _with_whole_word(old, word, word_span, joins=bool(rest))
                        for word in words
                        if are_initials or _may_end_before(word, letters, rest)
                    )
                    if not may_go_on:
                        break
                else:
                    cost = old.cost + _RESPELLING_COST
                    ways[-1].append(
                        old._replace(letters=letters, letters_from=word_span[0], cost=cost)
                    )
        return ways[-1] if written else []


@lru_cache(maxsize=8)
def _starts(anywhere: frozenset[str], closings: Phrases) -> tuple[Phrases, frozenset[str]]:
    """Returns the first words of each closing, and the first letters of each harmless word."""
    words = anywhere.union(*closings)
    return (
        frozenset(phrase[: n + 1] for phrase in closings for n in range(len(phrase))),
        frozenset(word[: n + 1] for word in words for n in range(len(word))),
    )


def _cheapest(ways: Iterable[Progress]) -> list[Progress]:
    """Returns the cheapest few that differ, since the ways to read a text multiply as it grows."""
    kept: dict[object, Progress] = {}
    for way in sorted(ways, key=lambda way: way.cost):
        kept.setdefault((way.words, way.letters, way.closing), way)
    return list(kept.values())[:_MOST_WAYS]


def _may_end_before(word: str, letters: str, rest: str) -> bool:
    """Returns whether a written word may be cut here. No lone letter may be split off it."""
    is_splinter = rest and any(map(is_a_mere_letter, (letters, rest)))
    return not is_splinter or rest == "s" or word.endswith("'")


def _with_whole_word(progress: Progress, word: str, span: Span, joins: bool = False) -> Progress:
    """Returns the progress after a word. With `joins`, the next word has no space before it."""
    found = progress.frontier.after(word)
    assert found
    frontier, cost = found
    cost += progress.cost + _RESPELLING_COST * (joins and not word.endswith("'"))
    return Progress(frontier, (*progress.words, word), (*progress.spans, span), cost)
