"""Finding a grammar's recursive rules, and whether their recursion is regular."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from semdec.expressions.references import RuleGraph, references_in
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
    """The cycles among the rules that an expression uses."""

    def __init__(self, expression: Expression, rules: dict[str, Expression]) -> None:
        self.deepest_embedding = DEEPEST_EMBEDDING
        self._rules = rules
        first = {node.rule: rules[node.rule] for node in references_in(expression)}
        later = reachable_rules(Sequence(tuple(first.values())), rules)
        graph = RuleGraph(first | {rule: rules[rule] for rule in later})
        cycles = map(self._cycle, graph.cycles())
        self.cycle_of = {rule: cycle for cycle in cycles for rule in cycle.rules}.get

    def _cycle(self, members: set[str]) -> Cycle:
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
        return Cycle(tuple(sorted(members)), is_regular)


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
