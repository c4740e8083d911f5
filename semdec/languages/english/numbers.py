"""Numbers, and strings of digits or letters."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterator
from functools import cache
from operator import mul, neg

from semdec.expressions.tree import Expression, Repeat, choice, optional, sequence
from semdec.expressions.values import computed, constant, table, total, weighted
from semdec.languages.english.number_words import cardinal as cardinal_words
from semdec.languages.english.number_words import ordinal as ordinal_words
from semdec.languages.ranges import blocks, clipped, digit_by_digit

LARGEST = 10**12 - 1

# Each scale, with the numbers that are said with it as their largest.
_SCALES = {100: range(100, 1000), **{10**n: range(10**n, 10 ** (n + 3)) for n in (3, 6, 9)}}
_SAID_IN_HUNDREDS = range(1100, 10_000)
_SAID_AS_YEARS = range(1900, 2100)
_SAID_IN_PAIRS = range(100, 1900), range(2100, 10_000)
# With fewer, "to five" and "for one" would be heard as numbers.
_SAID_DIGIT_BY_DIGIT = range(3, 7)
_MINUS = choice("minus", "negative")
_RARELY = 0.02


@cache
def between(low: int, high: int, ordinal: bool = False) -> Expression:
    """Exactly the integers from `low` to `high`, built by their structure, never listed."""
    options = [(1.0, option) for option in _plain_forms(max(low, 0), high, ordinal)]
    if low < 0:
        options.append((0.2, computed(neg, _MINUS, between(max(-high, 1), -low))))
    if not ordinal:
        in_hundreds = _scaled(100, *clipped(low, high, _SAID_IN_HUNDREDS), ordinal)
        as_years = in_pairs(*clipped(low, high, _SAID_AS_YEARS))
        options += [(0.1, option) for option in (*in_hundreds, *as_years)]
    return weighted(*options)


@cache
def integers(low: int, high: int) -> Expression:
    """The grammar of a range, with loose forms that would be ambiguous in a date or a time."""
    pairs = [form for span in _SAID_IN_PAIRS for form in in_pairs(*clipped(low, high, span))]
    singly = digit_by_digit(low, high, _SAID_DIGIT_BY_DIGIT, digit)
    loose = [(0.05, pairs), (_RARELY, singly), (_RARELY, [*_with_a_half(low, high)])]
    return weighted((1.0, between(low, high)), *((w, choice(*ways)) for w, ways in loose if ways))


def _with_a_half(low: int, high: int) -> Iterator[Expression]:
    """Yields forms such as "two and a half thousand" and "half a million"."""
    for scale in (10**3, 10**6, 10**9):
        half, name = scale // 2, cardinal_words(scale)[-1]
        first, last = clipped(-((half - low) // scale), (high - half) // scale, range(1, 100))
        if first <= last:
            wholes = computed(mul, between(first, last), constant(scale, ""))
            yield total(wholes, constant(half, f"and a half {name}"))
        if low <= half <= high:
            yield constant(half, f"half a {name}")


def in_pairs(low: int, high: int) -> Iterator[Expression]:
    """Yields forms for years and rooms: "nineteen oh five", "twenty twenty", "one thirty five"."""
    for (first, last), (least, most) in blocks(100, low, high):
        rests = (
            [sequence("oh", between(max(least, 1), min(most, 9)))] if least < 10 and most else []
        )
        rests += [between(max(least, 10), most)] if most >= 10 else []
        if rests:
            yield computed(
                lambda head, rest: 100 * head + rest, between(first, last), choice(*rests)
            )


def _plain_forms(low: int, high: int, ordinal: bool) -> Iterator[Expression]:
    say = ordinal_words if ordinal else cardinal_words
    single_words = [n for n in (*range(20), *range(20, 100, 10)) if low <= n <= high]
    if single_words:
        yield table({say(n)[0]: n for n in single_words})
    for (first, last), (least, most) in blocks(10, max(low, 21), min(high, 99)):
        if most:
            tens = table({cardinal_words(10 * n)[0]: 10 * n for n in range(first, last + 1)})
            yield total(tens, between(max(least, 1), most, ordinal))
    for scale, numbers in _SCALES.items():
        yield from _scaled(scale, *clipped(low, high, numbers), ordinal)


def _scaled(scale: int, low: int, high: int, ordinal: bool) -> Iterator[Expression]:
    for (first, last), (least, most) in blocks(scale, low, high):
        count = between(first, last)
        if first == 1:
            count = weighted((last, count), (0.5, constant(1, "a", "")))
        endings = []
        if least == 0:
            endings.append(sequence((ordinal_words if ordinal else cardinal_words)(scale)[-1]))
        if most:
            rest = between(max(least, 1), most, ordinal)
            endings.append(
                sequence(cardinal_words(scale)[-1], optional("and", probability=0.3), rest)
            )
        yield total(computed(mul, count, constant(scale, "")), choice(*endings))


def digit(low: int = 0, high: int = 9) -> Expression:
    return between(low, high) if low else weighted((10, between(0, high)), (1, constant(0, "oh")))


def decimal_up_to(high: int, whole: Callable[[int, int], Expression] = between) -> Expression:
    """The grammar of decimals from 0 to `high`. Whole numbers stay integers."""
    point = computed(
        lambda *digits: "".join(map(str, digits)), "point", Repeat(digit(), 1, None, 0.3)
    )
    fraction = table({"a half": "5", "a quarter": "25", "three quarters": "75"})

    def joined(units: int, decimals: str) -> float:
        return float(f"{units}.{decimals}")

    return weighted(
        (1.0, whole(0, high)),
        (0.5, computed(joined, between(0, high), choice(point, sequence("and", fraction)))),
        (0.1, computed(joined, constant(0, "", "oh"), point)),
        (_RARELY, computed(joined, constant(0, ""), fraction)),
    )


def quantity(high: int, whole: Callable[[int, int], Expression] = integers) -> Expression:
    """A decimal that stands alone. `whole` gives the ways to say an integer."""
    forms = [(1.0, decimal_up_to(high, whole))]
    if scales := {cardinal_words(n)[-1]: n for n in (10**3, 10**6, 10**9) if 100 * n <= high}:
        point = sequence(between(0, 99), "point", Repeat(digit(), 1, 2, 0.2), table(scales))
        forms.append((_RARELY / 4, computed(_scaled_decimal, point)))
    return weighted(*forms)


def _scaled_decimal(whole: int, *rest: int) -> int:
    *decimals, scale = rest
    return whole * scale + sum(d * scale // 10**n for n, d in enumerate(decimals, 1))


def unmistakable_integers(low: int, high: int) -> Expression:
    """The grammar of a range without "one fifty", which as a price may have cents."""
    return weighted((1.0, between(low, high)), *((_RARELY, n) for n in _with_a_half(low, high)))


def signed(number: Expression) -> Expression:
    return computed(
        lambda sign, size: sign * size or 0,
        weighted((0.9, constant(1, "")), (0.1, constant(-1, _MINUS))),
        number,
    )


def digits() -> Expression:
    """The grammar of digit strings, said singly or in groups such as "double five"."""
    groups = weighted(
        (1.0, _repeatable(digit())), (0.05, between(10, 99)), (_RARELY, between(100, 999_999))
    )
    return computed(_digit_string, Repeat(groups, 1, None, 0.8))


def of_length(kind: str, least: int, most: int) -> Expression:
    """The grammar of so many digits or letters. G counts single ones; groups are checked later."""
    symbol, grouped = (digit(), digits()) if kind == "digits" else (_letter(), letters())
    return weighted(
        (1.0, computed(_concatenated, Repeat(symbol, least, most, 0.8))),
        (0.05, computed(lambda text: text if least <= len(text) <= most else None, grouped)),
    )


def _digit_string(*groups: int | str) -> str:
    """Joins groups: "two hundred five" is 205, but "eight hundred five five" starts with 800."""
    numbers: list[int | str] = []
    for group, following in zip(groups, [*groups[1:], None], strict=True):
        last, text = numbers[-1] if numbers else "", str(group)
        is_large = isinstance(last, int) and last >= 100
        room = len(str(last)) - len(str(last).rstrip("0")) if is_large else 0
        starts_run = isinstance(group, str) and isinstance(following, str)
        if room >= max(len(text), 2) and text[0] != "0" and not starts_run:
            numbers[-1] = int(last) + int(group)
        else:
            numbers.append(group)
    return _concatenated(*numbers)


def letters() -> Expression:
    return computed(_concatenated, Repeat(_repeatable(_letter()), 1, None, 0.8))


def _letter() -> Expression:
    return table({name: name.upper() for name in string.ascii_lowercase} | {"zed": "Z"})


def _repeatable(symbol: Expression) -> Expression:
    times = weighted((1.0, constant(1, "")), (_RARELY, table({"double": 2, "triple": 3})))
    return computed(lambda count, value: count * str(value), times, symbol)


def _concatenated(*parts: object) -> str:
    return "".join(map(str, parts))
