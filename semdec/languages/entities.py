"""Entity types in any language: ranges such as ``1..10``, free text, and the language's own."""

from __future__ import annotations

import re
from functools import cache

from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, choice
from semdec.expressions.values import value_of
from semdec.languages.language import Language
from semdec.results import Value

FREE_TEXT = "text"
"""Not a grammar: any words, which are their own value."""

_RANGE = re.compile(r"(-?\d{1,12})\s*\.\.\s*(-?\d{1,12})(?:\s*,\s*([1-9]\d{0,11}))?")
_MOST_STEPS = 10_000


def is_entity(name: str, language: Language) -> bool:
    return name in language.entity_types() or name == FREE_TEXT or bool(_RANGE.fullmatch(name))


def check_entity(name: str, language: Language, place: Place) -> None:
    if not is_entity(name, language):
        known = ", ".join([*language.entity_types(), FREE_TEXT])
        raise InputError(place, f"{name!r} is not a range such as 1..10, or one of {known}")
    if bounds := _RANGE.fullmatch(name):
        low, high, step = int(bounds[1]), int(bounds[2]), int(bounds[3] or 1)
        if low > high:
            raise InputError(place, f"the range {name} is empty")
        if step > 1 and (high - low) // step >= _MOST_STEPS:
            raise InputError(place, f"a range with a step may have {_MOST_STEPS:,} values at most")


@cache
def entity_grammar(name: str, language: Language) -> Expression:
    if not (bounds := _RANGE.fullmatch(name)):
        return language.entity_types()[name]()
    low, high, step = int(bounds[1]), int(bounds[2]), int(bounds[3] or 1)
    if step == 1:
        return language.integers(low, high)
    return choice(*(language.integers(number, number) for number in range(low, high + 1, step)))


def entity_value(name: str, words: tuple[str, ...], language: Language) -> Value | None:
    """None if the words are not of the type, or name something impossible, such as 30 February."""
    value: Value | None = value_of(entity_grammar(name, language), words)
    return value


def number_value(words: tuple[str, ...], language: Language) -> Value | None:
    """None if the words are not a number, or the language has no ``decimal`` type to read them."""
    return entity_value("decimal", words, language) if is_entity("decimal", language) else None
