"""The expression tree behind every grammar syntax, and behind the library of entities."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from semdec.errors import InputError, Place
from semdec.symbols import Action, Mark

_DEEPEST_REFERENCE = 100


@dataclass(frozen=True)
class Words:
    text: str
    """The words as written. They are normalised when compiled."""


@dataclass(frozen=True)
class Sequence:
    items: tuple[Expression, ...]


@dataclass(frozen=True)
class Choice:
    items: tuple[Expression, ...]
    weights: tuple[float, ...] | None = None


@dataclass(frozen=True)
class Repeat:
    item: Expression
    least: int
    most: int | None
    probability: float = 0.5
    """The probability of each repetition past the least."""


@dataclass(frozen=True)
class Reference:
    rule: str
    place: Place


@dataclass(frozen=True)
class Scope:
    """An item between an OPEN mark and the mark that closes it."""

    item: Expression
    closing: Mark


@dataclass(frozen=True)
class Entity:
    """A type of the library, such as ``date`` or ``1..100``."""

    name: str
    place: Place


@dataclass(frozen=True)
class Garbage:
    """Any speech, or none."""


@dataclass(frozen=True)
class Computed:
    """In the library, an item whose value is a function of the values inside it."""

    item: Expression
    function: Callable[..., Any]


Expression = (
    Words | Sequence | Choice | Repeat | Reference | Scope | Mark | Entity | Garbage | Computed
)

NOTHING = Sequence(())
IMPOSSIBLE = Choice(())


@dataclass
class Grammar:
    place: Place
    intents: dict[str, Expression] = field(default_factory=dict)
    rules: dict[str, Expression] = field(default_factory=dict)
    """The rules by `rule_key`, with those of every file that the grammar refers to."""


def rule_key(file: object, name: str) -> str:
    return f"{file}#{name}"


def rule_name(key: str) -> str:
    return key.rpartition("#")[2]


def sequence(*items: Expression | str) -> Expression:
    parts = tuple(Words(item) if isinstance(item, str) else item for item in items)
    return parts[0] if len(parts) == 1 else Sequence(parts)


def choice(*items: Expression | str) -> Expression:
    return sequence(items[0]) if len(items) == 1 else Choice(tuple(map(sequence, items)))


def optional(*items: Expression | str, probability: float = 0.5) -> Expression:
    return Repeat(sequence(*items), 0, 1, probability)


def replaced(item: Expression, value: object) -> Expression:
    """Returns the item with `value` for its words. An optional one has it only if it is said."""
    if isinstance(item, Repeat) and item.least == 0 and item.most != 0:
        return optional(replaced(replace(item, least=1), value), probability=item.probability)
    return Scope(item, Mark(Action.REPLACE, argument=json.dumps(value)))


def slot(item: Expression, name: str) -> Expression:
    return Scope(item, Mark(Action.SLOT, name))


def children(expression: Expression) -> tuple[Expression, ...]:
    if isinstance(expression, Sequence | Choice):
        return expression.items
    return (expression.item,) if isinstance(expression, Repeat | Scope | Computed) else ()


def walk(expression: Expression) -> Iterator[Expression]:
    """Yields every node, without following references."""
    waiting = [expression]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(children(node))


def reachable_rules(expression: Expression, rules: dict[str, Expression]) -> set[str]:
    found: set[str] = set()
    level = [expression]
    for _ in range(_DEEPEST_REFERENCE + 1):
        nodes = (node for body in level for node in walk(body))
        new = {n.rule: n.place for n in nodes if isinstance(n, Reference) and n.rule not in found}
        if not new:
            return found
        found.update(new)
        level = [rules[name] for name in new]
    cause = f"rules refer to each other more than {_DEEPEST_REFERENCE} deep"
    raise InputError(next(iter(new.values())), cause)
