"""The values of dates, times and durations, in any language."""

from __future__ import annotations

import datetime

SECONDS = {"week": 604_800, "day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_LEAP_YEAR = 2000


def today() -> datetime.date:
    return datetime.date.today()


def iso_date(month: int, day: int, year: int | None = None) -> str | None:
    try:
        text = datetime.date(year or _LEAP_YEAR, month, day).isoformat()
    except ValueError:
        return None
    return text if year else f"-{text[4:]}"


def days_from_today(days: int) -> str:
    return (today() + datetime.timedelta(days)).isoformat()


def weekday_date(earliest: int, weekday: int) -> str:
    """The first such weekday that is at least `earliest` days from today."""
    return days_from_today(earliest + (weekday - today().weekday() - earliest) % 7)


def clock_time(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(minutes % 1440, 60))


def whole_seconds(seconds: float) -> float:
    """Returns the seconds as an integer if they are whole, or else to the microsecond."""
    return round(seconds) if seconds % 1 == 0 else round(seconds, 6)
