"""The best way to label some words under each intent."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

from semdec.acceptance.wording.outline import Outline, slot_unit
from semdec.decode.options import SearchOptions
from semdec.decode.text.free_text import carried_spans, with_free_text_whole, with_words
from semdec.decode.text.search import TextSearch, WordGroups, ungrouped
from semdec.nlu.reading import Reading, read_path
from semdec.nlu.semantic_frames import Interpreter
from semdec.nlu.wording import Wording
from semdec.symbols import Action, Mark, Symbol

_MOST_SPANS = 6


class Parse(NamedTuple):
    intent: str
    path: list[Symbol]
    cost: float
    reading: Reading
    outline: Outline


class Parses:
    """Of one sentence."""

    def __init__(
        self,
        search: TextSearch,
        interpreter: Interpreter,
        wording: Wording,
        groups: WordGroups,
        options: SearchOptions,
    ) -> None:
        self._search, self._interpreter, self._wording = search, interpreter, wording
        self._groups, self._options = groups, options
        self.words = tuple(word for group in groups for word in group)

    def under(self, intent: str, found: tuple[list[Symbol], float] | None = None) -> Parse | None:
        """`found` is the network's best path with that intent and its cost, if they are known."""
        if intent not in self._wording.examples:
            return None
        path, cost = found or self._search.best_path(self._groups, self._options, intent)
        if cost == math.inf:
            return None
        interpreter, profile = self._interpreter, self._wording.profile(intent)
        if has_free_text := not profile.slots.isdisjoint(self._wording.facts.free_text):
            path = with_free_text_whole(path, partial(self._is_carrier, intent))
        if interpreter.tagger:
            labelled, _ = interpreter.tagger.parser.label(self.words, intent)
            tagged = interpreter.tagger.path(
                labelled, path, interpreter.values, interpreter.language
            )
            if tagged and self._wording.may_have(intent, self._wording.outline(labelled).slots):
                path = tagged
        parse = self._parse(intent, path, cost)
        if has_free_text and parse.outline.units not in profile.templates:
            return max(
                self._as_examples(intent), key=lambda own: len(own.outline.units), default=parse
            )
        return parse

    def read(self, path: list[Symbol]) -> Reading:
        return read_path(path, self._interpreter.language)

    def _parse(self, intent: str, path: list[Symbol], cost: float) -> Parse:
        if (reading := self.read(path)).intent is None:  # this network leaves it to the classifier
            path = [Mark(Action.INTENT, intent), *path]
        return Parse(intent, path, cost, reading, self._wording.outline(reading.words))

    def _as_examples(self, intent: str) -> Iterator[Parse]:
        """Those that are an example but for their free text.

        The network is shown an example's own value in its place, which cannot mislead it.
        """
        profile, words = self._wording.profile(intent), self.words
        for name, values in self._interpreter.values.items():
            if self._wording.slots.get(name) != "free text" or not values:
                continue
            known = next(iter(values)).split()
            for first, stop in islice(carried_spans(words, slot_unit(name), profile), _MOST_SPANS):
                groups, end = ungrouped([*words[:first], *known, *words[stop:]]), first + len(known)
                path, cost = self._search.best_path(groups, self._options, intent)
                if any((own, *at[:2]) == (name, first, end) for own, at in self.read(path).slots):
                    parse = self._parse(
                        intent, with_words(path, first, end, words[first:stop]), cost
                    )
                    if parse.outline.units in profile.templates:
                        yield parse

    def _is_carrier(self, intent: str, word: str) -> bool:
        language = self._interpreter.language
        small, phrasing = language.small_words(), language.phrasing()
        is_small = word in small.anywhere or word in phrasing.prepositions | phrasing.conditions
        is_closing = any(word == phrase[0] for phrase in small.closings)
        return is_small or is_closing or word in self._wording.profile(intent).words
