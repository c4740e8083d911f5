"""Taking some words as several commands joined by "and", or as one that is corrected."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache

from semdec.decode.proposals import Path, unlabelled
from semdec.decode.rescoring.labelling import Labeller, Parse
from semdec.decode.text.typed import TypedSearch
from semdec.languages.phrasing import Phrases
from semdec.nlu.reading import read_path
from semdec.nlu.semantic_frames import Interpreter, WordGroup
from semdec.nlu.wording.outline import Mood, is_slot, places_of
from semdec.options import SearchOptions
from semdec.symbols import Role

_MOST_JOINS = 6
_MOST_CORRECTED = 8
"""The most words that a correction may take back."""

Groups = tuple[WordGroup, ...]
Spans = tuple[tuple[int, int], ...]


class Clauses:
    def __init__(self, interpreter: Interpreter, typed: TypedSearch, labeller: Labeller) -> None:
        self._interpreter, self._typed, self._labeller = interpreter, typed, labeller
        self._phrasing = interpreter.language.phrasing()

    def readings(self, whole: Parse, options: SearchOptions) -> Iterator[tuple[Parse, ...]]:
        """Yields the words as one command, as several, and as corrected: the likeliest first."""
        may_be_several = self._has_new_conjunction(whole)
        several = self._split(whole.groups, options) if may_be_several else ()
        # Clauses that all have the intent of the whole are more likely one wordy command.
        is_wordy = all(parse.intent == whole.intent for parse in several)
        if not is_wordy and sum(parse.cost for parse in several) < self._cost(whole, options):
            yield from (several, (whole,))
        else:
            yield (whole,)
            if several := several if may_be_several else self._split(whole.groups, options):
                yield several
        if corrected := self._corrected(whole.groups, options):
            yield (corrected,)

    def _has_new_conjunction(self, whole: Parse) -> bool:
        """Returns whether an order has a conjunction that its intent's examples do not explain."""
        if not (likeness := whole.likeness) or likeness.outline.mood is Mood.STATEMENT:
            return False
        outline, known = likeness.outline, likeness.profile.bigrams
        joins = places_of(self._phrasing.conjunctions, outline.units)
        return not all(known.issuperset(outline.bigrams[first : stop + 1]) for first, stop in joins)

    def _cost(self, whole: Parse, options: SearchOptions) -> float:
        spoken = [group.spoken for group in whole.groups]
        return self._typed.search.best_path(spoken, options, whole.intent)[1]

    def _split(self, groups: Groups, options: SearchOptions) -> tuple[Parse, ...]:
        """Returns the two or more commands that cost the least in G, or none."""
        joins = _inner_places(self._phrasing.conjunctions, groups)

        @cache
        def clause(first: int, stop: int) -> Path:
            path = self._typed.path(groups[first:stop], options)
            return unlabelled(()) if first and self._is_fragment(path) else path

        @cache
        def cheapest(first: int) -> tuple[float, Spans]:
            """Returns the cost and the spans of the clauses from this word on."""
            ends = [join for join in joins if join[0] > first] + [(len(groups), 0)] * bool(first)
            ways: list[tuple[float, Spans]] = [(math.inf, ())]
            for stop, resumed in ends:
                if (path := clause(first, stop)).is_whole:
                    cost, later = cheapest(resumed) if resumed else (0.0, ())
                    ways.append((path.cost + cost, ((first, stop), *later)))
            return min(ways)

        parses, said = [], 0
        for first, stop in cheapest(0)[1]:
            parse, join = self._labeller.parse(clause(first, stop), options), groups[said:first]
            symbols = (*unlabelled(join).symbols, *parse.symbols)
            parses.append(parse._replace(symbols=symbols, groups=(*join, *parse.groups)))
            said = stop
        return tuple(parses) if all(parse.intent for parse in parses) else ()

    def _is_fragment(self, path: Path) -> bool:
        """Returns whether a clause only continues the one before, like "(and) bedroom lights"."""
        if not (wording := self._interpreter.wording):
            return False
        outline = wording.outline(read_path(path.symbols, wording.language).words)
        if wording.intents_with(outline):
            return False
        leaning = self._phrasing.determiners | self._phrasing.prepositions
        return any(is_slot(unit) or unit in leaning for unit in outline.units[:1])

    def _corrected(self, groups: Groups, options: SearchOptions) -> Parse | None:
        """Returns the command in which the words after "no" replace some before it.

        They must change a value and nothing else, and there must be only one way for them to.
        """
        if len(marks := _inner_places(self._phrasing.corrections, groups)) != 1:
            return None
        before, after = groups[: marks[0][0]], groups[marks[0][1] :]
        earlier = self._labeller.parse(self._typed.path(before, options), options)
        labelled = read_path(earlier.symbols, self._interpreter.language).words
        meant = self._interpreter.meaning(earlier.symbols)
        # Only values, and words that are said again, are taken back: never a "don't" or an "if".
        droppable = {word.word for word in labelled if word.role is Role.VALUE}
        droppable.update(word for group in after for word in group.spoken)
        repairs = []
        for cut in range(len(before))[: -_MOST_CORRECTED - 1 : -1]:
            if not droppable.issuperset(before[cut].spoken):
                break
            parse = self._labeller.parse(self._typed.path(before[:cut] + after, options), options)
            frame = self._interpreter.frame(parse.symbols, parse.groups)
            slots = frame.meaning.slots
            changes_a_value = _names(slots) == _names(meant.slots) and slots != meant.slots
            if frame.intent == meant.intent and changes_a_value and not frame.has_no_value:
                repairs.append((parse, frame.meaning))
        if len({meaning for _, meaning in repairs}) != 1:
            return None
        return min((parse for parse, _ in repairs), key=lambda parse: parse.cost)


def _names(claims: Sequence[tuple[str | None, str, int]]) -> list[str]:
    return sorted(str(claim[0]) for claim in claims)


def _inner_places(phrases: Phrases, groups: Groups) -> list[tuple[int, int]]:
    """Returns where these phrases have words on both sides, unless they are too many to try."""
    found = places_of(phrases, [" ".join(group.spoken) for group in groups])
    inner = [(first, stop) for first, stop in found if first > 0 and stop < len(groups)]
    return inner if len(inner) <= _MOST_JOINS else []
