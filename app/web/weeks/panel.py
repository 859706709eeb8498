"""What Home says of the week."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.data.lanes.service import has_lanes
from app.data.weeks.models import WeekRow
from app.runs.weeks.advice import advice_of, is_outdated
from app.runs.weeks.service import latest_week
from app.web.weeks.loads import Loads, sort_loads
from app.web.weeks.view import DayNames


@dataclass(frozen=True)
class LatestPlan:
    week: WeekRow
    days: DayNames
    loads: Loads
    is_current: bool
    """Whether its first day is not over and the bookings are those that it knows."""


@dataclass(frozen=True)
class WeekPanel:
    plan: LatestPlan | None
    attempt: WeekRow | None
    """A week that is newer than that plan, and is under way or has failed."""


def home_panel(session: Session, today: dt.date, *, has_sample: bool) -> WeekPanel | None:
    """Return the panel, or None for a firm that has no lanes, no sample and no week that lasts until today."""
    newest = latest_week(session, today)
    if not (newest or has_sample or has_lanes(session)):
        return None
    week = latest_week(session, today, with_plan=True)
    if week is None:
        return WeekPanel(None, newest)
    days = DayNames(week.date, today)
    is_current = days.current == 0 and not is_outdated(session, week)
    plan = LatestPlan(week, days, sort_loads(days, advice_of(session, week)), is_current)
    return WeekPanel(plan, None if newest is week else newest)
