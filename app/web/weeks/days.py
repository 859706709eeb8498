"""The days of a week, each with its plan and what has been approved for it since."""

from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.runs.weeks.schemas import WeekDay, WeekRun
from solvers import Plan


@dataclass(frozen=True)
class PlannedDay:
    day: WeekDay
    plan: Plan
    approved_run: str | None
    """The run that is approved for the whole network on that day, which need not be the week's own."""

    @property
    def can_open(self) -> bool:
        return self.day.date is not None and self.day.basis not in ("approved", "none")


def planned_days(session: Session, week: WeekRun, plans: tuple[Plan, ...]) -> list[PlannedDay]:
    query = select(ApprovalRow).filter_by(cluster=WHOLE_NETWORK)
    approvals = session.scalars(query.where(ApprovalRow.date.in_([day.date for day in week.days if day.date])))
    runs = {approval.date: approval.plan.run_id for approval in approvals}
    return [
        PlannedDay(day, plan, runs.get(day.date) if day.date else None)
        for day, plan in zip(week.days, plans, strict=True)
    ]
