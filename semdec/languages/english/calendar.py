"""Dates, times of day and durations."""

from __future__ import annotations

from collections.abc import Container

from semdec.expressions.tree import Expression, Repeat, choice, optional, sequence
from semdec.expressions.values import computed, constant, table, total, weighted
from semdec.languages import dates
from semdec.languages.english.numbers import between, decimal_up_to, digit, in_pairs

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_NEARBY_DAYS = {
    "the day before yesterday": -2,
    "yesterday": -1,
    "today": 0,
    "tonight": 0,
    "tomorrow": 1,
    "the day after tomorrow": 2,
}
# A two-digit year is the latest that is no further ahead than this.
_YEARS_AHEAD = 5
_RARELY = 0.02


def weekday_name() -> Expression:
    return table({name: name.capitalize() for name in _WEEKDAYS})


def month_name() -> Expression:
    return table({name: name.capitalize() for name in _MONTHS})


def date() -> Expression:
    names = {name: number for number, name in enumerate(_MONTHS, start=1)}
    short_names = {name[:3]: number for name, number in names.items()} | {"sept": 9}
    spelled = {" ".join(name): number for name, number in (names | short_names).items()}
    month = weighted((1.0, table(names)), (_RARELY, table(short_names)), (_RARELY, table(spelled)))
    numeric_month, numeric_day = (_two_digits(1, most) for most in (12, 31))
    day = weighted((1.0, between(1, 31, ordinal=True)), (0.3, numeric_day))
    the, of = optional("the", probability=0.3), optional("of", probability=0.2)
    weekday = table({name: number for number, name in enumerate(_WEEKDAYS)})
    year = _year()
    named = choice(
        computed(dates.iso_date, month, the, day, optional(of, year)),
        computed(
            lambda d, m, y=None: dates.iso_date(m, d, y),
            the,
            day,
            optional("of"),
            month,
            optional(of, year),
        ),
    )
    return weighted(
        (1.0, sequence(optional(choice(*_WEEKDAYS), probability=0.1), named)),
        (0.3, computed(dates.iso_date, numeric_month, numeric_day, of, year)),
        (
            _RARELY,
            computed(
                lambda y, m, d: dates.iso_date(m, d, y),
                between(1900, 2099),
                numeric_month,
                numeric_day,
            ),
        ),
        (0.3, computed(dates.days_from_today, table(_NEARBY_DAYS))),
        (
            0.3,
            computed(dates.weekday_date, table({"": 0, "this": 0, "next": 1, "last": -7}), weekday),
        ),
    )


def _two_digits(low: int, high: int) -> Expression:
    by_digit = computed(lambda tens, units: 10 * tens + units, between(1, high // 10), digit())
    padded = sequence(choice("oh", "zero"), between(low, 9))
    return weighted((1.0, between(low, high)), (0.1, padded), (_RARELY, by_digit))


def _year() -> Expression:
    def in_its_century(year: int) -> int:
        latest = dates.today().year + _YEARS_AHEAD
        return latest - (latest - year) % 100

    by_digit = computed(lambda tens, units: 10 * tens + units, digit(), digit())
    short = weighted((1.0, between(10, 99)), (0.1, by_digit))
    century = table({"one nine": 1900, "two zero": 2000, "two oh": 2000})
    return weighted(
        (1.0, choice(*in_pairs(1800, 2099))),
        (0.3, between(2000, 2099)),
        (_RARELY, table({"eighteen hundred": 1800, "nineteen hundred": 1900})),
        (0.5, computed(in_its_century, short)),
        (_RARELY, total(century, by_digit)),
    )


def time() -> Expression:
    """The grammar of times of day. It counts in minutes, and gives 24-hour ``HH:MM``."""

    def hours(low: int, high: int) -> Expression:
        return computed(lambda hour: 60 * hour, between(low, high))

    minutes = choice(between(10, 59), sequence(choice("oh", "zero"), between(1, 9)))
    on_the_hour = optional("o'clock")
    noon = table(
        {"noon": 720, "midday": 720, "twelve noon": 720, "midnight": 0, "twelve midnight": 0}
    )
    some_minutes = choice(
        constant(15, "quarter", "a quarter"),
        sequence(between(1, 30), optional(choice("minute", "minutes"))),
    )
    offset = choice(
        constant(30, "half past"),
        sequence(some_minutes, choice("past", "after")),
        computed(lambda count: -count, some_minutes, choice("to", "before")),
    )

    # Each half of the day, as the hours from 1 to 12 that it takes to be after noon.
    half_day = weighted(
        (1.0, constant((12,), "")),
        (1.0, constant((), "am", "a m", "in the morning")),
        (1.0, constant(range(13), "pm", "p m", "in the afternoon", "in the evening")),
        (0.2, constant(range(5, 12), "at night", "tonight")),
    )

    def on_twelve_hour_clock(hour: int, minutes: int, after_noon: Container[int]) -> int:
        return 60 * (hour % 12 + 12 * (hour in after_noon)) + minutes

    def hour_last(minutes: int, hour: int, after_noon: Container[int]) -> int:
        return on_twelve_hour_clock(hour, minutes, after_noon)

    padded_hour = choice(
        hours(13, 23), sequence(optional(choice("oh", "zero")), hours(0, 9)), hours(10, 12)
    )
    return computed(
        dates.clock_time,
        weighted(
            (
                1.0,
                computed(
                    on_twelve_hour_clock,
                    between(1, 12),
                    choice(constant(0, on_the_hour), minutes),
                    half_day,
                ),
            ),
            (0.3, computed(hour_last, offset, between(1, 12), on_the_hour, half_day)),
            (0.2, total(optional(offset, probability=0.2), noon)),
            (0.2, total(padded_hour, choice(minutes, "hundred", "hundred hours", "o'clock"))),
        ),
    )


def duration() -> Expression:
    """The grammar of durations, whose values are in seconds."""
    unit = table({name + s: seconds for name, seconds in dates.SECONDS.items() for s in ("", "s")})
    count = weighted(
        (1.0, decimal_up_to(999)),
        (0.2, constant(1, "a", "an")),
        (0.1, constant(0.5, "half a", "half an", "half")),
        (0.05, constant(0.25, "a quarter of an", "quarter of an")),
        (_RARELY, constant(0.75, "three quarters of an")),
    )
    half = optional(constant(0.5, "and a half"), probability=0.1)
    part = computed(lambda number, seconds, more=0: (number + more) * seconds, count, unit, half)
    parts = total(part, Repeat(sequence(optional("and"), part), 0, None, 0.2))
    return computed(dates.whole_seconds, parts)
