"""Entity types in any language: ranges such as ``1..10``, free text, and the language's own."""

from __future__ import annotations

import re
from copy import copy
from datetime import date
from functools import cache, lru_cache

from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, choice
from semdec.expressions.values import value_of
from semdec.languages import dates
from semdec.languages.language import Language
from semdec.results import Value

FREE_TEXT = "text"
"""Not a grammar: any words, which are their own value."""

_RANGE = re.compile(r"(-?\d{1,12})\s*\.\.\s*(-?\d{1,12})(?:\s*,\s*([1-9]\d{0,11}))?")
_LENGTH = re.compile(r"(digits|letters)-([1-9]\d?)(?:\.\.([1-9]\d?))?")
_CURRENCIES = re.compile(r"money((?:-[a-zA-Z]{3})+)")
_LONG_RANGE = re.compile(r"(?=.*\d{13})[-\d\s,]+\.\.[-\d\s,]+")
_MOST_STEPS = 10_000
_LONGEST_VALUE = 256
"""The most words in a value. The work of parsing one grows with the square of their number."""


def kind_of(name: str) -> str:
    """A type's name without its length or currency: ``digits`` for ``digits-4``."""
    is_refined = _LENGTH.fullmatch(name) or _CURRENCIES.fullmatch(name)
    return name.partition("-")[0] if is_refined else name


def lengths_of(name: str) -> range:
    """Returns the lengths that a value of ``digits`` or ``letters`` may have."""
    found = _LENGTH.fullmatch(name)
    return range(int(found[2]), int(found[3] or found[2]) + 1) if found else range(1, 2**31)


def _currencies_of(name: str) -> list[str]:
    return name.upper().split("-")[1:] if _CURRENCIES.fullmatch(name) else []


def is_entity(name: str, language: Language) -> bool:
    if kind_of(name) in language.entity_types():
        return bool(lengths_of(name)) and language.currencies().keys() >= {*_currencies_of(name)}
    return name == FREE_TEXT or bool(_RANGE.fullmatch(name))


def check_entity(name: str, language: Language, place: Place) -> None:
    unknown = sorted({*_currencies_of(name)} - language.currencies().keys())
    if unknown and language.currencies():
        known = ", ".join(language.currencies())
        raise InputError(place, f"the currency {unknown[0]} is not one of {known}")
    if not lengths_of(name):
        raise InputError(place, f"the lengths of {name} are the wrong way round")
    if _LONG_RANGE.fullmatch(name):
        raise InputError(place, "the numbers of a range may have 12 digits at most")
    if not is_entity(name, language):
        known = ", ".join([*language.entity_types(), FREE_TEXT])
        cause = f"{name!r} is not a range such as 1..10, or one of {known}"
        raise InputError(place, f"{cause}, which are the types of the language {language.code!r}")
    if (bounds := _RANGE.fullmatch(name)) and int(bounds[1]) > int(bounds[2]):
        raise InputError(place, f"the range {name} is empty")
    if listed_count(name) > _MOST_STEPS:
        raise InputError(place, f"a range with a step may have {_MOST_STEPS:,} values at most")


def listed_count(name: str) -> int:
    """How many values the type's grammar has to list one by one: those of a range with a step."""
    if (bounds := _RANGE.fullmatch(name)) and (step := int(bounds[3] or 1)) > 1:
        return (int(bounds[2]) - int(bounds[1])) // step + 1
    return 0


@cache
def entity_grammar(name: str, language: Language) -> Expression:
    if _LENGTH.fullmatch(name):
        return language.of_length(kind_of(name), lengths_of(name)[0], lengths_of(name)[-1])
    if codes := _currencies_of(name):
        return language.money(codes)
    if not (bounds := _RANGE.fullmatch(name)):
        return language.entity_types()[name]()
    low, high, step = int(bounds[1]), int(bounds[2]), int(bounds[3] or 1)
    if step == 1:
        return language.integers(low, high)
    return choice(*(language.integers(number, number) for number in range(low, high + 1, step)))


def entity_value(name: str, words: tuple[str, ...], language: Language) -> Value | None:
    """Returns the words' value, or None if they are too many or not valid for the type."""
    if len(words) > _LONGEST_VALUE:
        return None
    # A copy, since money is a dict that the caller may change.
    return copy(_remembered_value(name, words, language, dates.today()))


@lru_cache(maxsize=2**12)
def _remembered_value(
    name: str, words: tuple[str, ...], language: Language, _today: date
) -> Value | None:
    """The day is part of the key, since "tomorrow" changes at midnight."""
    value: Value | None = value_of(entity_grammar(name, language), words)
    return value


def number_value(words: tuple[str, ...], language: Language) -> Value | None:
    """Returns the words' number, or None if they are not one or there is no ``decimal`` type."""
    return entity_value("decimal", words, language) if is_entity("decimal", language) else None


def may_go_on(name: str, words: tuple[str, ...], language: Language) -> bool:
    """Whether a speaker who pauses after this value may well be in the middle of it."""
    if kind_of(name) in ("digits", "letters"):
        return len(str(entity_value(name, words, language))) < lengths_of(name)[-1]
    if name == FREE_TEXT or language.scale_words().isdisjoint(words[-1:]):
        return False
    return entity_value(name, words + language.spoken_words("1"), language) is not None
