"""Words that G lacks, but which the Viterbi search must know so as not to take them for G's.

A phone loop fits speech less well than any real word that is near enough.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from semdec.graphs.network import START, Network
from semdec.languages.language import Language
from semdec.symbols import NEGATED, STRAY, UNLISTED, LabelledWord, Mark, aside

# Each place costs a copy of the rivals, so a grammar that is all numbers goes without.
_MOST_PLACES = 300
_MOST_STEPS = 100_000


class Aside(NamedTuple):
    """A phrase that is often said beside a command."""

    words: tuple[str, ...]
    mark: Mark | None
    """None if it is harmless. With those known, any other speech there is suspect."""
    is_last: bool
    is_joined: bool = True
    """Whether it is searched as one long word."""

    @property
    def symbols(self) -> list[LabelledWord]:
        if self.is_joined:
            return [aside(self.words, leads_in=self.mark is not None)]
        return [aside([word]) for word in self.words]


class Substitutes(NamedTuple):
    """Words that may be said in place of those on the arcs into a state of G."""

    target: int
    sources: dict[int, float]
    """The states that those arcs leave, each with its dearest such arc's cost."""
    words: list[str]
    mark: Mark


def asides_of(network: Network, language: Language) -> Iterator[Aside]:
    """Yields the phrases that may be said beside a command, less those that G has there."""
    small = language.small_words()
    anywhere = {(word,) for word in small.anywhere}
    openings = anywhere | small.greetings | small.openings | {(word,) for word in small.wake_words}
    for phrases, mark in (small.prohibitions, NEGATED), (small.askings, STRAY), (openings, None):
        for phrase in sorted(phrases):
            if not _may_start_with(network, phrase):
                yield Aside(phrase, mark, is_last=False)
    for phrase in sorted(anywhere | small.closings):
        if not network.vocabulary.issuperset(phrase):
            yield Aside(phrase, None, is_last=True)


def substitutes_in(grammar: Network, language: Language) -> Iterator[Substitutes]:
    """Yields the rivals of a grammar's words: their opposites, and numbers out of range."""
    numbers = {word for group in language.number_word_groups()[:1] for word in group}
    places: defaultdict[tuple[int, Mark, frozenset[str]], dict[int, float]] = defaultdict(dict)
    for source, allowed in _next_words(grammar).items():
        for target, cost, symbol in grammar.arcs[source]:
            if not isinstance(symbol, LabelledWord):
                continue
            is_number = symbol.word in numbers
            if (
                words := frozenset(numbers if is_number else language.opposites(symbol.word))
                - allowed
            ):
                sources = places[target, UNLISTED if is_number else NEGATED, words]
                sources[source] = max(cost, sources.get(source, cost))
    for mark in (NEGATED, UNLISTED):
        found = [key for key in places if key[1] == mark]
        for key in found if len(found) <= _MOST_PLACES else ():
            yield Substitutes(key[0], places[key], sorted(key[2]), mark)


def _next_words(grammar: Network) -> dict[int, set[str]]:
    """For each state, what may follow any words that lead there, also along other paths.

    Empty for a grammar that is too large to tell.
    """
    found: defaultdict[int, set[str]] = defaultdict(set)
    seen: set[frozenset[int]] = set()
    waiting, steps = [frozenset([START])], 0
    while waiting:
        states, onward = set(todo := list(waiting.pop())), defaultdict(set)
        while todo:
            for target, _, symbol in (arcs := grammar.arcs[todo.pop()]):
                if isinstance(symbol, LabelledWord):
                    onward[symbol.word].add(target)
                elif target not in states:
                    states.add(target)
                    todo.append(target)
            if (steps := steps + len(arcs)) > _MOST_STEPS:
                return {}
        for state in states:
            if any(isinstance(arc.symbol, LabelledWord) for arc in grammar.arcs[state]):
                found[state].update(onward)
        new = set(map(frozenset, onward.values())) - seen
        waiting += new
        seen |= new
    return dict(sorted(found.items()))


def _may_start_with(network: Network, phrase: Sequence[str]) -> bool:
    if not network.vocabulary.issuperset(phrase):
        return False
    waiting, seen = [(START, 0)], set()
    while waiting:
        state, said = place = waiting.pop()
        if said == len(phrase):
            return True
        if place not in seen:
            seen.add(place)
            for target, _, symbol in network.arcs[state]:
                if not isinstance(symbol, LabelledWord):
                    waiting.append((target, said))
                elif symbol.word == phrase[said]:
                    waiting.append((target, said + 1))
    return False
