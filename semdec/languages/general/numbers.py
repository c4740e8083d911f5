"""The grammars of numbers, from a language's number words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache
from operator import mul, neg

from semdec.expressions.tree import Expression, Repeat, choice, sequence
from semdec.expressions.values import computed, constant, total, value_of, weighted
from semdec.languages.general.number_words import NumberWords, Scale, Words, number_words_of
from semdec.languages.ranges import blocks, clipped, digit_by_digit

LARGEST = 10**12 - 1

_SAID_DIGIT_BY_DIGIT = range(3, 13)
_RARELY = 0.02


@cache
def numbers_of(code: str) -> Numbers:
    return Numbers(number_words_of(code))


class Numbers:
    def __init__(self, words: NumberWords) -> None:
        self.words = words
        self.between, self.integers = cache(self._between), cache(self._integers)

    def ways(self, number: int) -> list[Words]:
        """Returns the ways to say a number that the grammar reads back, or else its digits."""
        if number < 100:
            return self.words.ways(number)
        ways = self.words.ways(number) if number <= LARGEST else []
        grammar = self.between(0, 10 ** min(len(str(number)), 12) - 1)
        return [way for way in ways if value_of(grammar, way) == number] or [self.singly(number)]

    def singly(self, digits: object) -> Words:
        return tuple(word for digit in str(digits) for word in self.words.small[int(digit)][0])

    def ordinals(self, low: int, high: int) -> Expression:
        return _table((n, self.words.ordinals(n)) for n in range(low, high + 1))

    def decimal(self, high: int) -> Expression:
        """The grammar of decimals from 0 to `high`. Two decimals may be said as one number."""
        digit = self.between(0, 9)
        decimals = weighted((1.0, Repeat(digit, 1, None, 0.3)), (0.3, self.between(10, 99)))
        fraction = computed(
            lambda whole, *rest: float(f"{whole}.{_concatenated(*rest)}"),
            self.between(0, high),
            _any_of(self.words.point),
            decimals,
        )
        return weighted((1.0, self.integers(0, high)), (0.5, fraction))

    def signed(self, number: Expression) -> Expression:
        signs = weighted((0.9, constant(1, "")), (0.1, constant(-1, _any_of(self.words.minus))))
        return computed(lambda sign, size: sign * size or 0, signs, number)

    def digits(self, least: int = 1, most: int | None = None) -> Expression:
        """The grammar of digit strings, said one at a time or in groups."""
        groups = weighted(
            (1.0, self.between(0, 9)),
            (0.2, self.between(10, 99)),
            (_RARELY, self.between(100, 999_999)),
        )

        def joined(*numbers: int) -> str | None:
            text = _concatenated(*numbers)
            return text if least <= len(text) <= (most or len(text)) else None

        return computed(joined, Repeat(groups, 1, None, 0.8))

    def _integers(self, low: int, high: int) -> Expression:
        """Like `_between`, but with negatives and single digits, which a date could not have."""
        singly = digit_by_digit(low, high, _SAID_DIGIT_BY_DIGIT, self.between)
        options = [(1.0, self.between(max(low, 0), high)), *((_RARELY, form) for form in singly)]
        if low < 0:
            below = self.integers(max(-high, 1), -low)
            options.append((0.2, computed(neg, _any_of(self.words.minus), below)))
        return weighted(*options)

    def _between(self, low: int, high: int) -> Expression:
        """The grammar of exactly the integers from `low` to `high`, which are not negative."""
        small = [(n, self.words.small[n]) for n in range(low, min(high, 99) + 1)]
        options = [_table(small)] * bool(small)
        for n, scale in enumerate(scales := self.words.scales if high >= 100 else []):
            limit = next((s.size for s in scales[n + 1 :] if s.is_universal), LARGEST + 1)
            options += self._scaled(scale, *clipped(low, high, range(scale.size, limit)))
        return choice(*options)

    def _scaled(self, scale: Scale, low: int, high: int) -> Iterator[Expression]:
        for (first, last), (least, most) in blocks(scale.size, low, high):
            wholes = [(n, ways) for n, ways in scale.wholes.items() if first <= n <= last]
            quotients = [(0.5, _table(wholes))] * bool(wholes)
            if scale.names:
                quotients.append((1.0, sequence(self.between(first, last), _any_of(scale.names))))
                quotients += [(0.1, constant(1, _any_of(scale.names)))] * (first == 1)
            rests = [constant(0, "")] * (least == 0)
            rests += [self.between(max(least, 1), most)] if most else []
            head = computed(mul, weighted(*quotients), constant(scale.size, ""))
            yield total(head, choice(*rests))


def _any_of(ways: Iterable[Words]) -> Expression:
    return choice(*map(" ".join, ways))


def _table(entries: Iterable[tuple[int, list[Words]]]) -> Expression:
    return choice(*(constant(number, _any_of(ways)) for number, ways in entries))


def _concatenated(*parts: object) -> str:
    return "".join(map(str, parts))
