"""The patterns in which a pack gives its dates, times and durations.

``(a|b)`` is a choice, and ``[a]`` is optional. ``{name}`` is a field that is said, and
``{name=15}`` one that the words beside it imply. Fields of one name are added up.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from semdec.expressions.tree import Expression, choice, optional, sequence
from semdec.expressions.values import computed, constant

_TOKEN = re.compile(r"[\[\]()|]|\{.*?\}|[^\[\]()|{]+")


def from_templates(
    templates: Sequence[str],
    fields: Mapping[str, Expression],
    value: Callable[..., Any],
    spoken: Callable[[str], str],
) -> Expression:
    """Builds a grammar. `value` gets the fields by name, and `spoken` normalises the words."""

    def alternatives(tokens: Iterator[str]) -> Expression:
        options: list[list[Expression | str]] = [[]]
        while (token := next(tokens, ")")) not in ")]":
            if token == "|":
                options.append([])
            else:
                options[-1].append(item(token, tokens))
        return choice(*(sequence(*option) for option in options))

    def item(token: str, tokens: Iterator[str]) -> Expression | str:
        if token in "([":
            return alternatives(tokens) if token == "(" else optional(alternatives(tokens))
        if not token.startswith("{"):
            return spoken(token)
        name, _, implied = token[1:-1].partition("=")
        if implied:
            return constant((name, float(implied) if "." in implied else int(implied)), "")
        return computed(lambda found: (name, found), fields[name])

    def summed(*pairs: tuple[str, Any]) -> Any:
        sums: dict[str, Any] = {}
        for name, part in pairs:
            sums[name] = sums[name] + part if name in sums else part
        return value(**sums)

    return computed(summed, choice(*(alternatives(iter(_TOKEN.findall(t))) for t in templates)))
