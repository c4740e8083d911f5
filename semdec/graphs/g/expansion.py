"""Refusing a grammar that is too large, before time and memory go into writing it out."""

from __future__ import annotations

from functools import cache

from semdec.expressions.tree import Expression, Reference, Repeat, Scope, Words, children
from semdec.graphs.g.recursion import Recursion
from semdec.graphs.network import check_arc_count

Trail = tuple[str, ...]
"""The rules of one cycle that are being written, sorted, each as often as it is open."""


def check_expansion(
    expression: Expression, rules: dict[str, Expression], recursion: Recursion
) -> None:
    """Counts arcs roughly as `expression_network` writes them, but each rule only once."""

    @cache
    def rule_size(rule: str, trail: Trail) -> int:
        return size(rules[rule], trail)

    def reference_size(rule: str, trail: Trail) -> int:
        if not (cycle := recursion.cycle_of(rule)):
            return rule_size(rule, ())
        trail = trail if trail and recursion.cycle_of(trail[0]) is cycle else ()
        if cycle.is_regular:
            return 2 if trail else sum(rule_size(member, (member,)) for member in cycle.rules)
        if trail.count(rule) > recursion.deepest_embedding:
            return 1
        return rule_size(rule, tuple(sorted((*trail, rule))))

    def size(node: Expression, trail: Trail) -> int:
        count = 2 if isinstance(node, Scope) else 0
        if isinstance(node, Words):
            count = len(node.text.split())
        elif isinstance(node, Reference):
            count = reference_size(node.rule, trail)
        for child in children(node):
            count += size(child, trail)
        if isinstance(node, Repeat):  # a loop is written twice
            count = (count + 1) * (node.least + 2 if node.most is None else node.most)
        check_arc_count(count)
        return max(count, 1)

    size(expression, ())
