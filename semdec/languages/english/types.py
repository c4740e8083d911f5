"""The grammars of the entity types in English, by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from semdec.expressions.tree import Expression, choice, optional, sequence
from semdec.expressions.values import computed, constant, table, weighted
from semdec.languages.english import calendar, numbers
from semdec.results import Value

CURRENCIES = {
    "USD": (("dollar", "dollars", "buck", "bucks"), ("cent", "cents")),
    "EUR": (("euro", "euros"), ("cent", "cents")),
    "GBP": (("pound", "pounds", "quid"), ("penny", "pence")),
}
_YES = "yes, yeah, yep, yup, sure, okay, ok, correct, right, that's right, of course, yes please"
_NO = "no, nope, nah, no thanks, no thank you, no way, wrong, that's wrong, incorrect"


def money(codes: Sequence[str] = tuple(CURRENCIES)) -> Expression:
    """The grammar of amounts in these currencies. One that names none is in the first."""

    def amount(units: float, currency: str, coins: int = 0) -> Value | None:
        if round(units, 2) != units:
            return None
        return {"amount": round(units + coins / 100, 6) if coins else units, "currency": currency}

    units = weighted((1.0, numbers.quantity(10**9)), (0.05, constant(1, "a")))
    names = choice(*(constant(code, *CURRENCIES[code][0]) for code in codes))
    owners = {coin: code for code in reversed(codes) for coin in CURRENCIES[code][1]}
    coins = numbers.between(1, 99)
    change = optional(optional("and"), coins, optional(choice(*owners)), probability=0.3)
    bare = numbers.quantity(10**9, numbers.unmistakable_integers)
    return weighted(
        (1.0, computed(amount, units, names, change)),
        (0.1, computed(lambda count, code: amount(0, code, count), coins, table(owners))),
        (0.1, computed(amount, bare, constant(codes[0], ""))),
    )


TYPES: dict[str, Callable[[], Expression]] = {
    "cardinal": lambda: numbers.signed(numbers.integers(0, numbers.LARGEST)),
    "ordinal": lambda: numbers.between(1, 10**6, ordinal=True),
    "decimal": lambda: numbers.signed(numbers.quantity(numbers.LARGEST)),
    "digits": numbers.digits,
    "letters": numbers.letters,
    "date": calendar.date,
    "weekday": calendar.weekday_name,
    "month": calendar.month_name,
    "time": calendar.time,
    "duration": calendar.duration,
    "money": money,
    "percentage": lambda: sequence(
        numbers.signed(numbers.quantity(999)), choice("percent", "per cent")
    ),
    "yes_no": lambda: choice(constant(True, *_YES.split(", ")), constant(False, *_NO.split(", "))),
}
