"""Building expressions that have values, and finding the value of some words."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from semdec.expressions.tree import (
    Choice,
    Computed,
    Expression,
    Repeat,
    Sequence,
    Words,
    children,
    choice,
    sequence,
)

Parse = tuple[float, tuple[Any, ...]]
"""A cost, and the values found on the way."""

# By id, since hashing a node walks its whole tree. Holding the node keeps its id from being reused.
_FIRST_WORDS: dict[int, tuple[Expression, frozenset[str]]] = {}


def computed(function: Callable[..., Any], *items: Expression | str) -> Expression:
    """Gives the items the value of `function` on their values, or refuses them if that is None."""
    return Computed(sequence(*items), function)


def constant(value: object, *wordings: Expression | str) -> Expression:
    return Computed(choice(*wordings), lambda: value)


def table(values: Mapping[str, object]) -> Expression:
    return choice(*(constant(value, words) for words, value in values.items()))


def total(*items: Expression | str) -> Expression:
    return computed(lambda *parts: sum(parts), *items)


def weighted(*options: tuple[float, Expression | str]) -> Expression:
    return Choice(tuple(sequence(item) for _, item in options), tuple(w for w, _ in options))


def value_of(expression: Expression, words: tuple[str, ...]) -> Any:
    """The value of the likeliest parse of all the words, or None."""
    parse = _Parser(words).parses(expression, 0).get(len(words))
    return parse[1][0] if parse else None


class _Parser:
    def __init__(self, words: tuple[str, ...]) -> None:
        self._words = words
        self._known: dict[tuple[int, int], dict[int, Parse]] = {}

    def parses(self, node: Expression, start: int) -> dict[int, Parse]:
        """The best parse from `start` to each place that the node can end."""
        first = _first_words(node)
        if "" not in first and (start == len(self._words) or self._words[start] not in first):
            return {}
        if (id(node), start) not in self._known:
            self._known[id(node), start] = _best(self._all_parses(node, start))
        return self._known[id(node), start]

    def _all_parses(self, node: Expression, start: int) -> Iterator[tuple[int, Parse]]:
        reached: dict[int, Parse] = {start: (0.0, ())}
        match node:
            case Words(text):
                words = tuple(text.split())
                if self._words[start : start + len(words)] == words:
                    yield start + len(words), (0.0, ())
            case Computed(item, function):
                for end, (cost, values) in self.parses(item, start).items():
                    if (value := function(*values)) is not None:
                        yield end, (cost, (value,))
            case Choice(items, weights):
                weights = weights or (1.0,) * len(items)
                whole = sum(weights)
                for item, weight in zip(items, weights, strict=True):
                    yield from self._extended(reached, item, math.log(whole / weight))
            case Sequence(items):
                for item in items:
                    reached = _best(self._extended(reached, item, 0.0))
                yield from reached.items()
            case Repeat(item, least, most, probability):
                ends: dict[int, Parse] = {}
                for count in range(len(self._words) + 1 if most is None else most + 1):
                    if count >= least:
                        # More repeats are of use only if they reach a place more cheaply.
                        reached = {
                            end: parse
                            for end, parse in reached.items()
                            if end not in ends or parse[0] < ends[end][0]
                        }
                        ends |= reached
                    reached = _best(self._extended(reached, item, -math.log(probability)))
                    if not reached:
                        break
                yield from ends.items()

    def _extended(
        self, reached: dict[int, Parse], item: Expression, extra_cost: float
    ) -> Iterator[tuple[int, Parse]]:
        for middle, (cost, values) in reached.items():
            for end, (item_cost, item_values) in self.parses(item, middle).items():
                yield end, (cost + item_cost + extra_cost, values + item_values)


def _first_words(node: Expression) -> frozenset[str]:
    """Returns the words that a node may start with, and "" if it may be empty."""
    if (known := _FIRST_WORDS.get(id(node))) is None:
        inner = [_first_words(child) for child in children(node)]
        words = {""} if isinstance(node, Sequence) else set().union(*inner)
        if isinstance(node, Words):
            words = {*(node.text.split()[:1] or [""])}
        elif isinstance(node, Repeat) and node.least == 0:
            words.add("")
        elif isinstance(node, Sequence):
            for starts in inner:
                if "" in words:
                    words = words - {""} | starts
        known = _FIRST_WORDS[id(node)] = node, frozenset(words)
    return known[1]


def _best(parses: Iterator[tuple[int, Parse]]) -> dict[int, Parse]:
    best: dict[int, Parse] = {}
    for end, parse in parses:
        if end not in best or parse[0] < best[end][0]:
            best[end] = parse
    return best
