"""Telling the recursion that a finite network can hold from the kind that it cannot."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from semdec.expressions.tree import (
    NOTHING,
    Choice,
    Expression,
    Reference,
    Repeat,
    Sequence,
    children,
    reachable_rules,
)

DEEPEST_EMBEDDING = 8


class Cycle(NamedTuple):
    """Rules that all lead to each other."""

    rules: tuple[str, ...]
    is_regular: bool


class Recursion:
    def __init__(self, rules: dict[str, Expression]) -> None:
        self.deepest_embedding = DEEPEST_EMBEDDING
        self._rules = rules
        self._reach = cache(lambda rule: reachable_rules(rules[rule], rules))
        self.cycle_of = cache(self._cycle_of)

    def _cycle_of(self, rule: str) -> Cycle | None:
        if rule not in self._reach(rule):
            return None
        members = tuple(sorted(other for other in self._reach(rule) if rule in self._reach(other)))
        ends = [
            (is_first, is_last)
            for member in members
            for target, is_first, is_last in _references(self._rules[member], True, True)
            if target in members
        ]
        # Rules are regular if all their recursion is on the left, or all on the right. A single
        # rule may also recur on both sides, as in "e = e and e", but two rules that did so could
        # nest.
        is_regular = (
            all(is_first for is_first, _ in ends)
            or all(is_last for _, is_last in ends)
            or (len(members) == 1 and all(map(any, ends)))
        )
        return Cycle(members, is_regular)


def _references(
    node: Expression, is_first: bool, is_last: bool
) -> Iterator[tuple[str, bool, bool]]:
    """Each reference, and whether nothing can come before it or after it in its rule."""
    if isinstance(node, Reference):
        yield node.rule, is_first, is_last
    elif isinstance(node, Sequence):
        items = [item for item in node.items if item != NOTHING]
        for n, item in enumerate(items):
            yield from _references(item, is_first and n == 0, is_last and n == len(items) - 1)
    else:
        is_once = isinstance(node, Choice) or (isinstance(node, Repeat) and node.most == 1)
        for item in children(node):
            yield from _references(item, is_first and is_once, is_last and is_once)
