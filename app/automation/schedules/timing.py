"""Works out when a schedule fires, and until when a day is worth planning."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from app.automation.schedules.models import ScheduleRow
from app.core.dates import WEEKDAYS
from app.data.plans.workdays import start_minute
from app.data.settings.schemas import Settings
from solvers import Plan, clock_minutes, clock_text

ONE_DAY = dt.timedelta(days=1)
ON_TIME = dt.timedelta(minutes=15)
"""A firing that is at most this late counts as on time, and takes place even if the working day is over."""


@dataclass(frozen=True)
class Occurrence:
    local_date: dt.date
    due_at: dt.datetime
    date: dt.date
    """The day to plan."""


def pending_occurrences(schedule: ScheduleRow) -> Iterator[Occurrence]:
    """Yield the occurrences that have neither fired nor been missed, earliest first, without end.

    A disabled schedule has none.
    """
    time = dt.timedelta(minutes=clock_minutes(schedule.time))
    # A clock change can push a time past midnight.
    day = local_date(schedule, schedule.armed_at) - ONE_DAY
    if schedule.last_local_date:
        day = max(day, schedule.last_local_date + ONE_DAY)
    while schedule.enabled:
        due_at = _instant(day, time, schedule.time_zone)
        if WEEKDAYS[day.weekday()] in schedule.weekdays and due_at > schedule.armed_at:
            yield Occurrence(day, due_at, day + schedule.days_ahead * ONE_DAY)
        day += ONE_DAY


def next_occurrence(schedule: ScheduleRow) -> Occurrence | None:
    return next(pending_occurrences(schedule), None)


def local_date(schedule: ScheduleRow, instant: dt.datetime) -> dt.date:
    return instant.astimezone(ZoneInfo(schedule.time_zone)).date()


def day_to_plan(schedule: ScheduleRow, now: dt.datetime) -> dt.date:
    return local_date(schedule, now) + schedule.days_ahead * ONE_DAY


def is_too_late(occurrence: Occurrence, schedule: ScheduleRow, settings: Settings, now: dt.datetime) -> bool:
    """Return whether an occurrence is missed: it is more than `ON_TIME` late, and the working day has ended."""
    closing = _later_instant(occurrence.date, _closing_time(settings), schedule, settings)
    return now >= max(closing, occurrence.due_at + ON_TIME)


def is_over(date: dt.date, schedule: ScheduleRow, settings: Settings, now: dt.datetime) -> bool:
    """Return whether `date` is over, which it is from midnight, or from the end of a working day that ends later."""
    return now >= _later_instant(date, max(ONE_DAY, _closing_time(settings)), schedule, settings)


def past_start(date: dt.date, plan: Plan, schedule: ScheduleRow, settings: Settings, now: dt.datetime) -> str | None:
    """Return when the plan's first loading begins, as in "06:00 in Asia/Bangkok", if that has passed in either zone.

    The trucks may be in either zone, and a plan that waits for a person does less harm than one approved too late.
    """
    first = min(map(start_minute, plan.routes), default=None)
    for zone in (settings.time_zone, schedule.time_zone):
        if first is not None and _instant(date, dt.timedelta(minutes=first), zone) <= now:
            return f"{clock_text(first)} in {zone}"
    return None


def _closing_time(settings: Settings) -> dt.timedelta:
    return dt.timedelta(minutes=clock_minutes(settings.day[1])) if settings.day else ONE_DAY


def _later_instant(date: dt.date, time: dt.timedelta, schedule: ScheduleRow, settings: Settings) -> dt.datetime:
    """Return the later of the instants that `time` on `date` is in the schedule's and the settings' time zones.

    The trucks may be in either zone, and a needless plan does less harm than a missing one.
    """
    return max(_instant(date, time, zone) for zone in (schedule.time_zone, settings.time_zone))


def _instant(date: dt.date, time: dt.timedelta, zone: str) -> dt.datetime:
    """Return a local date and time in UTC.

    When the clocks change, a time that occurs twice means the first, and a skipped one moves on, 02:30 to 03:30.
    """
    return (dt.datetime.combine(date, dt.time(), ZoneInfo(zone)) + time).astimezone(dt.UTC)
