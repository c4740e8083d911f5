"""Numbers, and strings of digits or letters."""

from __future__ import annotations

import string
from collections.abc import Iterator
from functools import cache
from operator import mul, neg

from semdec.expressions.tree import Expression, Repeat, choice, optional, sequence
from semdec.expressions.values import computed, constant, table, total, weighted
from semdec.languages.english.number_words import cardinal as cardinal_words
from semdec.languages.english.number_words import ordinal as ordinal_words

LARGEST = 10**12 - 1

# Each scale, with the numbers that are said with it as their largest.
_SCALES = {100: range(100, 1000), **{10**n: range(10**n, 10 ** (n + 3)) for n in (3, 6, 9)}}
_SAID_IN_HUNDREDS = range(1100, 10_000)
_SAID_AS_YEARS = range(1900, 2100)
_MINUS = choice("minus", "negative")
_RARELY = 0.02


@cache
def between(low: int, high: int, ordinal: bool = False) -> Expression:
    """Exactly the integers from `low` to `high`, built by their structure, never listed."""
    options = [(1.0, option) for option in _plain_forms(max(low, 0), high, ordinal)]
    if low < 0:
        options.append((0.2, computed(neg, _MINUS, between(max(-high, 1), -low))))
    if not ordinal:
        in_hundreds = _scaled(100, *_clipped(low, high, _SAID_IN_HUNDREDS), ordinal)
        as_years = in_pairs(*_clipped(low, high, _SAID_AS_YEARS))
        options += [(0.1, option) for option in (*in_hundreds, *as_years)]
    return weighted(*options)


def in_pairs(low: int, high: int) -> Iterator[Expression]:
    """Four digits as a year is said: nineteen oh five, twenty twenty."""
    for (first, last), (least, most) in _blocks(100, low, high):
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
    for (first, last), (least, most) in _blocks(10, max(low, 21), min(high, 99)):
        if most:
            tens = table({cardinal_words(10 * n)[0]: 10 * n for n in range(first, last + 1)})
            yield total(tens, between(max(least, 1), most, ordinal))
    for scale, numbers in _SCALES.items():
        yield from _scaled(scale, *_clipped(low, high, numbers), ordinal)


def _scaled(scale: int, low: int, high: int, ordinal: bool) -> Iterator[Expression]:
    for (first, last), (least, most) in _blocks(scale, low, high):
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


def _blocks(scale: int, low: int, high: int) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Split a range into ranges of quotients, each with its range of remainders."""
    (first, least), (last, most) = divmod(low, scale), divmod(high, scale)
    if low > high:
        return
    if first == last:
        yield (first, last), (least, most)
        return
    if least > 0:
        yield (first, first), (least, scale - 1)
    whole_first, whole_last = first + (least > 0), last - (most < scale - 1)
    if whole_first <= whole_last:
        yield (whole_first, whole_last), (0, scale - 1)
    if most < scale - 1:
        yield (last, last), (0, most)


def _clipped(low: int, high: int, numbers: range) -> tuple[int, int]:
    return max(low, numbers[0]), min(high, numbers[-1])


def digit() -> Expression:
    return weighted((10, between(0, 9)), (1, constant(0, "oh")))


def decimal_up_to(high: int) -> Expression:
    """Not negative. Whole numbers stay integers."""
    point = computed(
        lambda *digits: "".join(map(str, digits)), "point", Repeat(digit(), 1, None, 0.3)
    )
    fraction = table({"a half": "5", "a quarter": "25", "three quarters": "75"})

    def joined(whole: int, decimals: str) -> float:
        return float(f"{whole}.{decimals}")

    return weighted(
        (1.0, between(0, high)),
        (0.5, computed(joined, between(0, high), choice(point, sequence("and", fraction)))),
        (0.1, computed(joined, constant(0, "", "oh"), point)),
        (_RARELY, computed(joined, constant(0, ""), fraction)),
    )


def signed(number: Expression) -> Expression:
    return computed(
        lambda sign, size: sign * size or 0,
        weighted((0.9, constant(1, "")), (0.1, constant(-1, _MINUS))),
        number,
    )


def digits() -> Expression:
    """Digit by digit, or in groups such as "sixty eight hundred" and "double five"."""
    groups = weighted(
        (1.0, _repeatable(digit())), (0.05, between(10, 99)), (_RARELY, between(100, 999_999))
    )
    return computed(_digit_string, Repeat(groups, 1, None, 0.8))


def _digit_string(*groups: int | str) -> str:
    """So that "two hundred five" is 205, but "eight hundred five five five" starts with 800."""
    numbers: list[int | str] = []
    for group, following in zip(groups, [*groups[1:], None], strict=True):
        last, text = numbers[-1] if numbers else "", str(group)
        room = (
            len(str(last)) - len(str(last).rstrip("0"))
            if isinstance(last, int) and last >= 100
            else 0
        )
        starts_run = isinstance(group, str) and isinstance(following, str)
        if room >= max(len(text), 2) and text[0] != "0" and not starts_run:
            numbers[-1] = int(last) + int(group)
        else:
            numbers.append(group)
    return _concatenated(*numbers)


def letters() -> Expression:
    letter = table({name: name.upper() for name in string.ascii_lowercase} | {"zed": "Z"})
    return computed(_concatenated, Repeat(_repeatable(letter), 1, None, 0.8))


def _repeatable(symbol: Expression) -> Expression:
    times = weighted((1.0, constant(1, "")), (_RARELY, table({"double": 2, "triple": 3})))
    return computed(lambda count, value: count * str(value), times, symbol)


def _concatenated(*parts: object) -> str:
    return "".join(map(str, parts))
