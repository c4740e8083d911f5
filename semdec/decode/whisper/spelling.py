"""Following G with written text, which spells its words in many ways.

Text is taken a chunk at a time, from one space or hyphen to the next. The language says how a
chunk may be read: "$4.50" is several words. Words are then matched letter by letter, so that
"whole wheat", "whole-wheat" and "wholewheat" are all the same.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from semdec.decode.whisper.word_graph import Frontier, letters_of
from semdec.languages.language import Language
from semdec.languages.scripts import is_a_mere_letter, is_letter

# On the scale of G's costs: for a space where G has none or the reverse, and for a harmless word.
_RESPELLING_COST = 2.0
PADDING_COST = 8.0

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
    """Of a word of G that is not whole yet."""
    letters_from: int = 0
    closing: tuple[str, ...] | None = None
    """Once the command is over, the words so far of a phrase such as "thank you"."""

    @property
    def end_cost(self) -> float:
        is_whole = self.words and not (self.letters or self.closing)
        return self.cost + self.frontier.end_cost if is_whole else math.inf


class Speller:
    def __init__(self, language: Language) -> None:
        self._language, small = language, language.small_words()
        self._anywhere, self._closings = small.anywhere, small.closings
        self._closing_starts = {
            phrase[:length] for phrase in small.closings for length in range(1, len(phrase) + 1)
        }
        self._padding_starts = {
            word[:length]
            for word in small.anywhere.union(*small.closings)
            for length in range(1, len(word) + 1)
        }

    def after(self, progress: Progress, chunk: str, span: Span) -> list[Progress]:
        """Each way to go on with a whole chunk."""
        found, are_initials = [], _are_initials(chunk)
        for reading in self._language.readings(chunk):
            reached = [progress]
            for word in reading:
                reached = [p for q in reached for p in self._with_word(q, word, span, are_initials)]
            found += reached
        return found

    def inside(self, progress: Progress, chunk: str) -> list[Progress]:
        """Each way for a chunk of letters to stop in the middle of one of G's words."""
        if progress.closing is not None or not (letters := self._letters(chunk)):
            return []
        reached = _spelled(progress, letters, (0, 0), _are_initials(chunk))
        return [own for own in reached if own.letters]

    def may_be_padding(self, chunk: str) -> bool:
        return self._letters(chunk) in self._padding_starts

    def _letters(self, chunk: str) -> str:
        return "".join(c for c in self._language.fold(chunk) if c.isalnum() or is_letter(c))

    def _with_word(
        self, progress: Progress, word: str, span: Span, are_initials: bool
    ) -> Iterator[Progress]:
        frontier, closing = progress.frontier, progress.closing
        if closing is None:
            yield from _spelled(progress, letters_of(word), span, are_initials)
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


def _are_initials(chunk: str) -> bool:
    """Only "ABC" may be the words "a b c": in small letters, any word could be."""
    return chunk.isupper() or "." in chunk.strip(".")


def _spelled(progress: Progress, more: str, span: Span, are_initials: bool) -> Iterator[Progress]:
    frontier, letters = progress.frontier, progress.letters + more
    own = (progress.letters_from if progress.letters else span[0]), span[1]
    for length in range(len(progress.letters) + 1, len(letters) + 1):
        rest = letters[length:]
        is_splinter = rest and any(map(is_a_mere_letter, (letters[:length], rest)))
        for word in frontier.spelled(letters[:length])[0]:
            is_elided = word.endswith("'")
            if is_splinter and not (are_initials or rest == "s" or is_elided):
                continue
            whole = _with_whole_word(progress, word, own)
            if rest:
                joined = whole._replace(cost=whole.cost + _RESPELLING_COST * (not is_elided))
                yield from _spelled(joined, rest, span, are_initials)
            else:
                yield whole
    if frontier.spelled(letters)[1]:
        cost = progress.cost + _RESPELLING_COST
        yield progress._replace(letters=letters, letters_from=own[0], cost=cost)


def _with_whole_word(progress: Progress, word: str, span: Span) -> Progress:
    found = progress.frontier.after(word)
    assert found
    return Progress(
        found[0], (*progress.words, word), (*progress.spans, span), progress.cost + found[1]
    )
