"""Calendar dates as users give them, and the clock."""

import datetime as dt
import re
from contextlib import suppress
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field

from solvers import quoted

FIRST_YEAR, LAST_YEAR = 1900, 2200
Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def dates_from(first: dt.date, days: int) -> list[dt.date]:
    return [first + dt.timedelta(days=offset) for offset in range(days)]


def dates_between(first: dt.date, last: dt.date) -> list[dt.date]:
    """Return the dates from `first` to `last`, both included."""
    return dates_from(first, (last - first).days + 1)


def _iso_date(value: object) -> dt.date:
    """Return a date given as YYYY-MM-DD. This is stricter than Pydantic, which reads 20270301 as seconds since 1970."""
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        with suppress(ValueError):
            value = dt.date.fromisoformat(value)
    if not isinstance(value, dt.date):
        raise ValueError(f"must be a calendar date as YYYY-MM-DD, not {quoted(value)}")
    if not FIRST_YEAR <= value.year <= LAST_YEAR:
        raise ValueError(f"must lie in the years {FIRST_YEAR} to {LAST_YEAR} of the Gregorian calendar, not {value}")
    return value


def _in_week_order(days: tuple[Weekday, ...]) -> tuple[Weekday, ...]:
    if not days:
        raise ValueError("must include at least one day")
    return tuple(day for day in WEEKDAYS if day in days)


Day = Annotated[dt.date, BeforeValidator(_iso_date)]
Weekdays = Annotated[tuple[Weekday, ...], Field(fail_fast=True), AfterValidator(_in_week_order)]
