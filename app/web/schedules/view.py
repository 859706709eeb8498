"""A schedule as its pages show it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from sqlalchemy.orm import Session

from app.automation.schedules.models import FiringRow, ScheduleRow
from app.automation.schedules.schemas import MAX_DAYS_AHEAD
from app.automation.schedules.service import list_firings
from app.automation.schedules.timing import Occurrence, day_to_plan, next_occurrence
from app.core.dates import WEEKDAYS, now
from app.core.formats import counted
from app.core.paging import Paging
from app.data.clusters.names import scope_in_words
from solvers import MAX_DAYS

_DAYS_AHEAD = ["the same day", "the next day", *(f"{days} days ahead" for days in range(2, MAX_DAYS_AHEAD + 1))]
DAY_CHOICES = [(str(days), text.capitalize()) for days, text in enumerate(_DAYS_AHEAD)]
SPAN_CHOICES = [("1", "That day alone"), *((str(days), f"{days} days together") for days in range(2, MAX_DAYS + 1))]


@dataclass(frozen=True)
class ScheduleView:
    schedule: ScheduleRow
    coming: Occurrence | None
    run_now_date: dt.date
    firings: Sequence[FiringRow]
    total: int

    @classmethod
    def of(cls, session: Session, schedule: ScheduleRow, most_firings: int) -> Self:
        firings, total = list_firings(session, schedule, Paging(limit=most_firings))
        return cls(schedule, next_occurrence(schedule), day_to_plan(schedule, now()), firings, total)

    @property
    def summary(self) -> str:
        schedule = self.schedule
        days = "Every day" if len(schedule.weekdays) == len(WEEKDAYS) else ", ".join(map(str.title, schedule.weekdays))
        scope = f" for {scope_in_words(schedule.cluster)}" if schedule.cluster else ""
        if schedule.days > 1:
            scope = f" and the {counted(schedule.days - 1, 'day')} after it"
        return f"{days} at {schedule.time} ({schedule.time_zone}), plans {_DAYS_AHEAD[schedule.days_ahead]}{scope}"
