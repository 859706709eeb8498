"""The days of a week, each with its plan and what has been approved for it since."""

from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.overnight.nights import Nights
from app.runs.empty_moves.counting import moves_after
from app.runs.empty_moves.schemas import MoveTotals
from app.runs.weeks.schemas import WeekDay, WeekRun
from app.web.weeks.view import WeekView
from solvers import Plan


@dataclass(frozen=True)
class PlannedDay:
    day: WeekDay
    plan: Plan
    approved_run: str | None
    """The run that is approved for the whole network on that day, which need not be the week's own."""
    empty_moves: MoveTotals | None
    """The moves of the night after it, if the trucks move back then. The plan's totals leave them out."""

    @property
    def can_open(self) -> bool:
        return self.day.date is not None and self.day.basis not in ("approved", "none")


def planned_days(session: Session, week: WeekRun, view: WeekView) -> list[PlannedDay]:
    query = select(ApprovalRow).filter_by(cluster=WHOLE_NETWORK)
    approvals = session.scalars(query.where(ApprovalRow.date.in_([day.date for day in week.days if day.date])))
    runs = {approval.date: approval.plan.run_id for approval in approvals}
    nights, days = Nights(session), []
    for day, plan in zip(week.days, view.plan.days, strict=True):
        moves_back = nights.after(day.date) == "move_back"
        moves = moves_after(view.week.day_problem(day.number), plan.routes) if moves_back else None
        days.append(PlannedDay(day, plan, runs.get(day.date) if day.date else None, moves))
    return days
