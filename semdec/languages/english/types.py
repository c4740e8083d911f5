"""The grammars of the entity types in English, by name."""

from __future__ import annotations

from collections.abc import Callable

from semdec.expressions.tree import Expression, choice, optional, sequence
from semdec.expressions.values import computed, constant, weighted
from semdec.languages.english import calendar, numbers
from semdec.results import Value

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


TYPES: dict[str, Callable[[], Expression]] = {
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
