"""The grammars of the entity types. Numbers need no pack, and the others need its templates."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable
from functools import partial

from semdec.expressions.tree import Expression, Repeat, choice, optional, sequence
from semdec.expressions.values import computed, constant, total
from semdec.languages import dates
from semdec.languages.general.normalise import normaliser_of
from semdec.languages.general.numbers import LARGEST, numbers_of
from semdec.languages.general.pack import listed, pack_of
from semdec.languages.general.templates import from_templates

# Each part of the day, as the hours that it takes to be after noon.
_AFTER_NOON = {"morning": (), "afternoon": range(1, 12), "night": range(5, 13)}
_NOON = 720


class Types:
    def __init__(self, code: str) -> None:
        self._pack, self._numbers = pack_of(code), numbers_of(code)
        self._normaliser = normaliser_of(code)

    def by_name(self) -> dict[str, Callable[[], Expression]]:
        numbers = self._numbers
        found: dict[str, Callable[[], Expression]] = {
            "cardinal": lambda: numbers.signed(numbers.integers(0, LARGEST)),
            "decimal": lambda: numbers.signed(numbers.decimal(LARGEST)),
            "digits": numbers.digits,
        }
        if "%" in self._pack.abbreviations:
            found["percentage"] = self._percentage
        if self._pack.templates:
            found |= {"ordinal": lambda: numbers.ordinals(1, 999), "yes_no": self._yes_no}
            found |= {"date": self._date, "time": self._time, "duration": self._duration}
            for kind in ("weekday", "month"):
                found[kind] = partial(self._by_first_name, f"{kind}s")
        return found

    def _percentage(self) -> Expression:
        names = map(self._spoken, listed(self._pack.abbreviations["%"]))
        return sequence(self._numbers.signed(self._numbers.decimal(999)), choice(*names))

    def _yes_no(self) -> Expression:
        yes, no = (map(self._spoken, listed(self._pack.words[name])) for name in ("yes", "no"))
        return choice(constant(True, *yes), constant(False, *no))

    def _date(self) -> Expression:
        def value(
            day: int = 0,
            month: int = 0,
            year: int | None = None,
            weekday: int | None = None,
            days: int = 0,
        ) -> str | None:
            if month:
                return dates.iso_date(month, day, year)
            if weekday is None:
                return dates.days_from_today(days)
            return dates.weekday_date(days, weekday)

        fields = {
            "day": choice(self._numbers.between(1, 31), self._numbers.ordinals(1, 31)),
            "month": self._named("months", range(1, 13)),
            "year": self._numbers.between(1900, 2099),
            "weekday": self._named("weekdays", range(7)),
        }
        return from_templates(self._pack.templates["date"], fields, value, self._spoken)

    def _time(self) -> Expression:
        def value(
            hour: int, minutes: int = 0, before: int = 0, period: Container[int] | None = None
        ) -> str:
            count = 60 * hour + minutes - before + _NOON * (hour in (period or ()))
            # With no more said, "a quarter to one" is in the day.
            return dates.clock_time(count + _NOON * (period is None and hour == 1 and count < 60))

        periods = (
            constant(hours, *map(self._spoken, listed(self._pack.calendar[name])))
            for name, hours in _AFTER_NOON.items()
        )
        fields = {
            "hour": self._numbers.between(0, 24),
            "minutes": self._numbers.between(1, 59),
            "before": self._numbers.between(1, 29),
            "period": choice(*periods),
        }
        return from_templates(self._pack.templates["time"], fields, value, self._spoken)

    def _duration(self) -> Expression:
        def value(count: float, unit: int, minutes: int = 0) -> float:
            return count * unit + 60 * minutes

        fields = {
            "count": self._numbers.decimal(999),
            "unit": self._named("units", dates.SECONDS.values()),
            "minutes": self._numbers.between(1, 59),
        }
        part = from_templates(self._pack.templates["duration"], fields, value, self._spoken)
        later = sequence(optional(listed(self._pack.words["conjunctions"])[0]), part)
        return computed(dates.whole_seconds, total(part, Repeat(later, 0, None, 0.2)))

    def _by_first_name(self, key: str) -> Expression:
        names = listed(self._pack.calendar[key])
        return self._named(key, (name.split("|")[0] for name in names))

    def _named(self, key: str, values: Iterable[object]) -> Expression:
        """The grammar of a calendar list with these values. A bar separates one value's names."""
        pairs = zip(values, listed(self._pack.calendar[key]), strict=True)
        return choice(*(constant(n, *map(self._spoken, names.split("|"))) for n, names in pairs))

    def _spoken(self, text: str) -> str:
        return " ".join(w for word in self._normaliser.written_words(text) for w in word.spoken)
