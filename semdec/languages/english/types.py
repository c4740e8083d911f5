"""The entity types, by name."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from semdec.errors import InputError, Place
from semdec.expressions.tree import Expression, choice, optional, sequence
from semdec.expressions.values import computed, constant, value_of, weighted
from semdec.languages.english import calendar, numbers
from semdec.results import Value

FREE_TEXT = "text"
"""Not a grammar: any words, which are their own value."""

_RANGE = re.compile(r"(-?\d{1,12})\s*\.\.\s*(-?\d{1,12})(?:\s*,\s*([1-9]\d{0,11}))?")
_MOST_STEPS = 10_000
_CURRENCIES = {
    "USD": (("dollar", "dollars", "buck", "bucks"), ("cent", "cents")),
    "EUR": (("euro", "euros"), ("cent", "cents")),
    "GBP": (("pound", "pounds", "quid"), ("penny", "pence")),
}
_YES = "yes, yeah, yep, yup, sure, okay, ok, correct, right, that's right, of course, yes please"
_NO = "no, nope, nah, no thanks, no thank you, no way, wrong, that's wrong, incorrect"


def _money() -> Expression:
    def amount(units: float, currency: str, coins: int = 0) -> Value:
        return {"amount": round(units + coins / 100, 6) if coins else units, "currency": currency}

    units = weighted((1.0, numbers.decimal_up_to(10**9)), (0.05, constant(1, "a")))
    names = choice(*(constant(code, *names) for code, (names, _) in _CURRENCIES.items()))
    coin = choice(*dict.fromkeys(name for _, coins in _CURRENCIES.values() for name in coins))
    change = optional(optional("and"), numbers.between(1, 99), optional(coin), probability=0.3)
    coins_alone = choice(*(constant(code, *_CURRENCIES[code][1]) for code in ("USD", "GBP")))
    return weighted(
        (1.0, computed(amount, units, names, change)),
        (
            0.1,
            computed(
                lambda coins, code: amount(0, code, coins), numbers.between(1, 99), coins_alone
            ),
        ),
    )


_TYPES: dict[str, Callable[[], Expression]] = {
    "cardinal": lambda: numbers.signed(numbers.between(0, numbers.LARGEST)),
    "ordinal": lambda: numbers.between(1, 10**6, ordinal=True),
    "decimal": lambda: numbers.signed(numbers.decimal_up_to(numbers.LARGEST)),
    "digits": numbers.digits,
    "letters": numbers.letters,
    "date": calendar.date,
    "time": calendar.time,
    "duration": calendar.duration,
    "money": _money,
    "percentage": lambda: sequence(
        numbers.signed(numbers.decimal_up_to(999)), choice("percent", "per cent")
    ),
    "yes_no": lambda: choice(constant(True, *_YES.split(", ")), constant(False, *_NO.split(", "))),
}


def is_entity(name: str) -> bool:
    return name in _TYPES or name == FREE_TEXT or bool(_RANGE.fullmatch(name))


def check_entity(name: str, place: Place) -> None:
    if not is_entity(name):
        known = ", ".join([*_TYPES, FREE_TEXT])
        raise InputError(place, f"{name!r} is not a range such as 1..10, or one of {known}")
    if bounds := _RANGE.fullmatch(name):
        low, high, step = int(bounds[1]), int(bounds[2]), int(bounds[3] or 1)
        if low > high:
            raise InputError(place, f"the range {name} is empty")
        if step > 1 and (high - low) // step >= _MOST_STEPS:
            raise InputError(place, f"a range with a step may have {_MOST_STEPS:,} values at most")


@cache
def entity_grammar(name: str) -> Expression:
    if not (bounds := _RANGE.fullmatch(name)):
        return _TYPES[name]()
    low, high, step = int(bounds[1]), int(bounds[2]), int(bounds[3] or 1)
    if step == 1:
        return numbers.between(low, high)
    return choice(*(numbers.between(number, number) for number in range(low, high + 1, step)))


def entity_value(name: str, words: tuple[str, ...]) -> Value | None:
    """None if the words are not of the type, or name something impossible, such as 30 February."""
    value: Value | None = value_of(entity_grammar(name), words)
    return value
