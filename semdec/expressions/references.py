"""Which rules lead to which, in time linear in the size of the grammar."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping

from semdec.expressions.tree import Expression, Reference, walk


def references_in(body: Expression) -> list[Reference]:
    return [node for node in walk(body) if isinstance(node, Reference)]


class RuleGraph:
    def __init__(self, rules: Mapping[str, Expression]) -> None:
        self._targets = {
            rule: [node.rule for node in references_in(body)] for rule, body in rules.items()
        }
        self._referrers: dict[str, list[str]] = {}
        for rule, targets in self._targets.items():
            for target in targets:
                self._referrers.setdefault(target, []).append(rule)

    def leading_to(self, rules: Iterable[str], barred: Container[str] = ()) -> set[str]:
        """These rules, and all that lead to one of them by way of no barred rule."""
        found = set(waiting := list(rules))
        while waiting:
            for referrer in self._referrers.get(waiting.pop(), ()):
                if referrer not in found and referrer not in barred:
                    found.add(referrer)
                    waiting.append(referrer)
        return found

    def cycles(self) -> list[set[str]]:
        """The largest groups of rules that all lead to each other, by Kosaraju's algorithm."""
        cycles = []
        grouped: set[str] = set()
        for rule in reversed(self._in_postorder()):
            if rule not in grouped:
                grouped |= (group := self.leading_to([rule], grouped))
                if len(group) > 1 or rule in self._targets[rule]:
                    cycles.append(group)
        return cycles

    def _in_postorder(self) -> list[str]:
        finished, unseen = [], dict(self._targets)
        waiting = [(rule, False) for rule in unseen]
        while waiting:
            rule, is_finished = waiting.pop()
            if is_finished:
                finished.append(rule)
            elif rule in unseen:
                waiting += [(rule, True), *((target, False) for target in unseen.pop(rule))]
        return finished
