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
    choice,
    sequence,
)

Parse = tuple[float, tuple[Any, ...]]
"""A cost, and the values found on the way."""


def computed(function: Callable[..., Any], *items: Expression | str) -> Expression:
    """`function` gets the values inside the items, in order. It may return None to refuse."""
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
                for item, weight in zip(items, weights, strict=True):
                    yield from self._extended(reached, item, math.log(sum(weights) / weight))
            case Sequence(items):
                for item in items:
                    reached = _best(self._extended(reached, item, 0.0))
                yield from reached.items()
            case Repeat(item, least, most, probability):
                for count in range(len(self._words) + 1 if most is None else most + 1):
                    if count >= least:
                        yield from reached.items()
                    reached = _best(self._extended(reached, item, -math.log(probability)))

    def _extended(
        self, reached: dict[int, Parse], item: Expression, extra_cost: float
    ) -> Iterator[tuple[int, Parse]]:
        for middle, (cost, values) in reached.items():
            for end, (item_cost, item_values) in self.parses(item, middle).items():
                yield end, (cost + item_cost + extra_cost, values + item_values)


def _best(parses: Iterator[tuple[int, Parse]]) -> dict[int, Parse]:
    best: dict[int, Parse] = {}
    for end, parse in parses:
        if end not in best or parse[0] < best[end][0]:
            best[end] = parse
    return best
