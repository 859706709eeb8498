"""Finding drivers who are given two vehicles at once. This only warns, as two drivers can share a name."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.collation import search_form
from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.clusters.names import scope_in_words
from app.data.plans.models import PlanRow, RunRow
from app.data.plans.workdays import Workday, workdays
from app.data.roads.legs import listed
from app.dispatch.drivers.models import DriverRow
from solvers import TOLERANCE, clock_text

DAY = dt.timedelta(days=1)


class _Duty(NamedTuple):
    """One vehicle's whole day. Its minutes count from midnight of the day that is checked."""

    start: float
    end: float
    label: str
    is_own: bool

    @classmethod
    def of(cls, day: Workday, elsewhere: str = "", days_later: int = 0) -> "_Duty":
        routes = f"route{'s' if day.numbers[1:] else ''} {listed([str(number) for number in day.numbers])}"
        label = f"{routes}{elsewhere} ({clock_text(day.start_minute)}–{day.trips[-1].arrival})"
        offset = days_later * 24 * 60
        return cls(day.start_minute + offset, day.end_minute + offset, label, not elsewhere)


def double_bookings(session: Session, run: RunRow, version: PlanRow, names: Mapping[int, str | None]) -> list[str]:
    """Return a sentence for each driver whose day overlaps another one, of this version or of an approved plan."""
    named = {number: name for number, name in names.items() if name}
    if not named:
        return []
    duties = defaultdict(list)
    for name, day in _days_of(version, named):
        duties[_folded(name)].append(_Duty.of(day))
    for name, duty in _duties_elsewhere(session, run, set(duties)):
        duties[name].append(duty)
    spellings = {_folded(name): name for name in reversed(named.values())}
    return [
        f"{spellings[name]} has two routes at once: {pair[0].label} and {pair[1].label}."
        for name, of_driver in duties.items()
        if (pair := next(_overlaps(of_driver), None))
    ]


def _days_of(version: PlanRow, names: Mapping[int, str]) -> Iterator[tuple[str, Workday]]:
    """Yield the name of the driver and the day of each vehicle whose routes are among `names`."""
    return ((names[day.numbers[0]], day) for day in workdays(version.read_routes()) if day.numbers[0] in names)


def _folded(name: str) -> str:
    return " ".join(search_form(name).split())


def _overlaps(duties: list[_Duty]) -> Iterator[tuple[_Duty, _Duty]]:
    for first, second in combinations(duties, 2):
        if first.is_own and min(first.end, second.end) - max(first.start, second.start) > TOLERANCE:
            yield first, second


def _duties_elsewhere(session: Session, run: RunRow, names: set[str]) -> Iterator[tuple[str, _Duty]]:
    """Yield these drivers' days in the approved plans of other clusters, and of the day before and after."""
    if run.date is None:
        return
    for approval in session.scalars(
        select(ApprovalRow).where(ApprovalRow.date.between(run.date - DAY, run.date + DAY))
    ):
        is_same_day = approval.date == run.date
        if is_same_day and (not run.cluster or approval.cluster in (run.cluster, WHOLE_NETWORK)):
            # The plan that is checked would take this one's place.
            continue
        drivers = session.execute(select(DriverRow.route, DriverRow.name).filter_by(plan_id=approval.plan_id))
        if shared := {number: _folded(name) for number, name in drivers if name and _folded(name) in names}:
            days_later = (approval.date - run.date).days
            where = f" of the plan for {scope_in_words(approval.cluster) if is_same_day else approval.date}"
            yield from ((name, _Duty.of(day, where, days_later)) for name, day in _days_of(approval.plan, shared))
