"""How written numbers are said in English."""

from __future__ import annotations

import re
from functools import lru_cache

_END = r"(?![^\W\d_])"
_INTEGER = r"(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+)"
_CLOCK = r"\d{1,2}(?::[0-5]\d){1,2}(?!\d)"
_FRACTION = r"(?<![\d/])(?:1/[2348]|2/3|3/4)(?![\d/])"
_SIGN = r"(?:(?<![\w-])-)?"
_DECIMAL = rf"(?:{_INTEGER}(?:\.\d+)?|(?<![\w.])\.\d+)"
NUMBER = (
    rf"{_CLOCK}|{_FRACTION}|{_INTEGER}(?:st|nd|rd|th){_END}|\d*[1-9]0+'?s{_END}"
    rf"|{_SIGN}[$£€]?{_DECIMAL}"
)
"""The pattern of what `say_number` takes."""

_CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
}
_FRACTIONS = {
    "1/2": "a half",
    "1/3": "a third",
    "1/4": "a quarter",
    "1/8": "an eighth",
    "2/3": "two thirds",
    "3/4": "three quarters",
}
_YEARS = range(1900, 2100)
_LONGEST_CARDINAL = 15
# Unless commas group it or it is round, a longer number is a code such as a phone number.
_LONGEST_BARE_CARDINAL = 6

Words = tuple[str, ...]


def say_number(written: str) -> Words:
    """The words for a cardinal, ordinal, decimal, fraction, decade, clock time or price."""
    if written.startswith("-"):
        return ("minus", *say_number(written[1:]))
    if written[0] in _CURRENCIES:
        return _price(written[1:], *_CURRENCIES[written[0]])
    if written in _FRACTIONS:
        return tuple(_FRACTIONS[written].split())
    if ":" in written:
        return _clock(*map(int, written.split(":")))
    if written.endswith("s"):
        *head, last = say_number(written.rstrip("'s"))
        return (*head, last[:-1] + "ies" if last.endswith("y") else last + "s")
    if written[-1].isalpha():
        digits = written[:-2].replace(",", "")
        return ordinal(int(digits)) if len(digits) <= _LONGEST_CARDINAL else _digits(digits)
    if len(written) == 4 and written.isdigit() and int(written) in _YEARS:
        return _spell(int(written), "year")
    return _decimal(written)


def cardinal(number: int) -> Words:
    return _spell(number, "cardinal")


def ordinal(number: int) -> Words:
    return _spell(number, "ordinal")


@lru_cache(maxsize=2**12)
def _spell(number: int, form: str) -> Words:
    from num2words import num2words  # it loads every language, so only when needed

    return tuple(word for word in re.findall("[a-z]+", num2words(number, to=form)) if word != "and")


def _digits(digits: str) -> Words:
    return tuple(word for digit in digits for word in cardinal(int(digit)))


def _decimal(written: str) -> Words:
    whole, _, decimals = written.partition(".")
    digits = whole.replace(",", "")
    is_code = (
        len(digits) > _LONGEST_CARDINAL
        or (len(digits) > _LONGEST_BARE_CARDINAL and "," not in whole and whole[-3:] != "000")
        or digits.startswith("0")
    )
    words = _digits(digits) if is_code or not digits else cardinal(int(digits))
    return (*words, "point", *_digits(decimals)) if decimals else words


def _clock(hour: int, *rest: int) -> Words:
    if not any(rest):
        return (*cardinal(hour), "o'clock")
    words = cardinal(hour)
    for part in rest:
        words += ("oh", *cardinal(part)) if part < 10 else cardinal(part)
    return words


def _price(amount: str, unit: str, units: str, coin: str, coins: str) -> Words:
    whole, _, decimals = amount.partition(".")
    if len(decimals) != 2:
        return (*_decimal(amount), unit if amount == "1" else units)
    change = int(decimals)
    small = (*cardinal(change), coin if change == 1 else coins) if change else ()
    if small and not whole.strip("0"):
        return small
    return (*_decimal(whole or "0"), unit if whole == "1" else units, *small)
