"""The ways to say what a recogniser writes in English, and the way that it writes what is said."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, islice, product

from semdec.languages.english.normalise import fold, written_words
from semdec.languages.english.number_words import NUMBER, Words, cardinal, say_number

# A plural that stands alone also stands for its singular.
_ABBREVIATIONS = {
    "oz": "ounces", "lb": "pounds", "lbs": "pounds", "g": "grams", "mg": "milligrams",
    "kg": "kilograms,kilogram,kilos,kilo", "l": "liters,liter,litres,litre",
    "ml": "milliliters,milliliter,millilitres,millilitre", "m": "meters,meter,metres,metre",
    "mm": "millimeters,millimeter,millimetres,millimetre",
    "cm": "centimeters,centimeter,centimetres,centimetre",
    "km": "kilometers,kilometer,kilometres,kilometre", "ft": "feet,foot",
    "mph": "miles per hour,miles an hour", "sec": "seconds", "min": "minutes", "mins": "minutes",
    "hr": "hours", "hrs": "hours", "dr": "doctor,drive", "mr": "mister", "mrs": "missus",
    "st": "street,saint", "ave": "avenue", "vs": "versus", "ok": "okay", "okay": "ok",
    "tsp": "teaspoons", "tbsp": "tablespoons", "gonna": "going to", "wanna": "want to",
    "gimme": "give me", "a": "an", "an": "a",
}  # fmt: skip
_SYMBOLS = {
    "°": "degrees,degree",
    "°c": "degrees celsius,degrees",
    "°f": "degrees fahrenheit,degrees",
}
_CURRENCIES = {"$": "dollars,dollar,bucks", "£": "pounds,pound,quid", "€": "euros,euro"}
_PART = re.compile(rf"({NUMBER}|°[cf]?(?![a-z]))")
_CLOCK = re.compile(r"([01]?\d|2[0-3])[.:]([0-5]\d)")
_HALVES = {"5": "a half", "25": "a quarter", "75": "three quarters"}
_MOST_READINGS = 64
_LONGEST_NUMBER = 12


@lru_cache(maxsize=2**12)
def readings(written: str) -> tuple[Words, ...]:
    """Returns the ways to say text with no space in it, the usual one first."""
    usual = _usual(written)
    parts = _PART.split(fold(written))
    choices = [(_numbers if n % 2 else _words)(part) for n, part in enumerate(parts)]
    joined = (tuple(chain(*choice)) for choice in product(*map(tuple, choices)))
    found = list(dict.fromkeys([usual, *islice(joined, _MOST_READINGS)]))
    if written.startswith("#"):
        return (*found, *(("number", *words) for words in found))
    return (*found, *[("number",)] * (written.lower() == "no."))


def as_written(words: Sequence[str]) -> str:
    """A guess at how a recogniser would write these words, which only saves time if it is right."""
    written = []
    for is_number, run in groupby(words, key=_number_values().__contains__):
        spoken = tuple(run)
        number = _value_of(spoken) if is_number else 0
        values = [_number_values()[word] for word in spoken] if is_number else []
        if number >= 10 and cardinal(number) == spoken:
            written.append(str(number))
        elif len(values) > 3 and max(values) < 10:  # a code
            written.append("".join(map(str, values)))
        else:
            written += spoken
    return re.sub(r"\bi\b", "I", re.sub(r"(?<=\d) percent\b", "%", " ".join(written)))


@lru_cache(maxsize=1)
def _number_values() -> dict[str, int]:
    return {cardinal(number)[-1]: number for number in (*range(20), *range(20, 101, 10))}


def _value_of(words: Words) -> int:
    """Returns the value of a number under 1000. For other words, the result is arbitrary."""
    total = 0
    for value in map(_number_values().__getitem__, words[:4]):
        total = total * value if value == 100 else total + value
    return total


def _usual(text: str) -> Words:
    return tuple(word for written in written_words(text) for word in written.spoken)


def _listed(choices: str) -> list[Words]:
    forms = choices.split(",")
    if len(forms) == 1 and choices.endswith("s"):
        forms.append(choices[:-1])
    return [tuple(form.split()) for form in forms]


def _words(text: str) -> Iterator[Words]:
    yield (words := _usual(text))
    if len(words) == 1 and words[0] in _ABBREVIATIONS:
        yield from _listed(_ABBREVIATIONS[words[0]])


def _numbers(written: str) -> Iterator[Words]:
    if written in _SYMBOLS:
        yield from _listed(_SYMBOLS[written])
        return
    yield say_number(written)
    whole, point, decimals = written.replace(",", "").partition(".")
    if written.startswith("-"):
        yield from (
            (sign, *rest) for sign in ("minus", "negative") for rest in _numbers(written[1:])
        )
    elif written[0] in _CURRENCIES:
        yield from _prices(whole[1:] or "0", decimals, _listed(_CURRENCIES[written[0]]))
    elif whole.isdigit() and not point:
        yield from _integers(whole)
    elif whole.isdigit() and decimals in _HALVES:
        yield (*say_number(whole), "and", *_HALVES[decimals].split())
    if whole == "0" and decimals:
        yield from (say_number(f".{decimals}"), ("oh", *say_number(f".{decimals}")))
    if clock := _CLOCK.fullmatch(written):  # "7.30" is also a time
        yield say_number(f"{clock[1]}:{clock[2]}")
        if clock[2] == "00":
            yield from (cardinal(int(clock[1])), (*cardinal(int(clock[1])), "hundred"))


def _prices(whole: str, decimals: str, units: list[Words]) -> Iterator[Words]:
    change = cardinal(int(decimals)) if len(decimals) == 2 and int(decimals) else ()
    if decimals and len(decimals) != 2:
        return
    for amount in _quantities(whole):
        for unit in units:
            yield (*amount, *unit, *change)
            if change:
                yield (*amount, *unit, "and", *say_number(f"$0.{decimals}"))


def _quantities(digits: str) -> Iterator[Words]:
    if len(digits) > _LONGEST_NUMBER:
        return
    yield (words := cardinal(number := int(digits)))
    if number > 100 and number % 100:
        last = cardinal(number % 100)
        yield (*words[: -len(last)], "and", *last)
    if number >= 100 and words[0] == "one":
        yield ("a", *words[1:])
    if 1000 < number < 10_000 and number % 1000 >= 100:
        rest = cardinal(number % 100) if number % 100 else ()
        yield (*cardinal(number // 100), "hundred", *rest)


def _integers(digits: str) -> Iterator[Words]:
    """Yields a number as a quantity, digit by digit, and in pairs as in "one thirty five"."""
    if not digits.startswith("0"):
        yield from _quantities(digits)
    for zero in ("zero", "oh"):
        names = [zero if digit == "0" else cardinal(int(digit))[0] for digit in digits]
        yield tuple(names)
        pairs = (
            names[n : n + 2] if digits[n] == "0" else cardinal(int(digits[n : n + 2]))
            for n in range(len(digits) % 2, len(digits), 2)
        )
        yield (*names[: len(digits) % 2], *chain(*pairs))
