"""Cutting a range of integers into blocks, so that its grammar need not list it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from semdec.expressions.tree import Expression, choice
from semdec.expressions.values import computed

Bounds = tuple[int, int]
"""The least and the most."""


def blocks(scale: int, low: int, high: int) -> Iterator[tuple[Bounds, Bounds]]:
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


def clipped(low: int, high: int, numbers: range) -> Bounds:
    return max(low, numbers[0]), min(high, numbers[-1])


def digit_by_digit(
    low: int, high: int, lengths: range, digit: Callable[[int, int], Expression]
) -> list[Expression]:
    """Returns a grammar for each of the `lengths` in the range. `digit` takes bounds in 0..9."""

    def of_one_length(least: int, most: int) -> Expression:
        if most < 10:
            return digit(least, most)
        return choice(
            *(
                computed(lambda head, last: 10 * head + last, of_one_length(*heads), digit(*lasts))
                for heads, lasts in blocks(10, least, most)
            )
        )

    bounds = (clipped(low, high, range(10 ** (length - 1), 10**length)) for length in lengths)
    return [of_one_length(least, most) for least, most in bounds if least <= most]
