"""The list of plans. The many side runs of comparisons, what-ifs and sweeps are only counted under their parent."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import urlencode

from pydantic import Field, model_validator
from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session, selectinload

from app.core.paging import fetch_page
from app.data.approvals.models import IS_APPROVED, ApprovalRow
from app.data.plans.models import NEWEST_FIRST, PlanRow, RunRow
from app.runs.empty_moves.counting import day_totals
from app.runs.empty_moves.schemas import DayTotals
from app.runs.planning.schemas import RunFilter

Result = Literal["approved", "served", "partial", "invalid", "unfinished", "failed", "cancelled"]

_IS_SIDE_RUN = RunRow.purpose.not_in(("plan", "replan")) & RunRow.parent.is_not(None) & ~IS_APPROVED


class ListFilter(RunFilter):
    limit: int = Field(default=30, ge=1, le=1000)
    result: Result | None = None
    derived: bool = False
    """Whether to list the side runs too."""

    @model_validator(mode="before")
    @classmethod
    def _without_empty_controls(cls, data: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in data.items() if value != ""}

    def link(self, **changes: object) -> str:
        return "/runs?" + urlencode(self.model_copy(update=changes).model_dump(exclude_defaults=True), doseq=True)

    @property
    def narrows(self) -> bool:
        return bool(self.model_dump(exclude_defaults=True, exclude={"limit", "offset", "derived"}))


@dataclass(frozen=True)
class Entry:
    run: RunRow
    approved: PlanRow | None
    side_runs: int

    @property
    def version(self) -> PlanRow | None:
        return self.approved or self.run.latest_plan

    @property
    def totals(self) -> DayTotals | None:
        return day_totals(self.run, self.version) if self.version else None


def list_entries(session: Session, wanted: ListFilter) -> tuple[Sequence[Entry], int]:
    """Return a page of the list, newest run first, and the number on all pages."""
    query = select(RunRow).where(*_conditions(wanted)).order_by(*NEWEST_FIRST)
    runs, total = fetch_page(session, query.options(selectinload(RunRow.plans)), wanted)
    ids = [run.id for run in runs]
    approved = approved_versions(session, ids)
    children = select(RunRow.parent, func.count()).where(RunRow.parent.in_(ids), _IS_SIDE_RUN).group_by(RunRow.parent)
    counts = dict(session.execute(children).all())
    return [Entry(run, approved.get(run.id), counts.get(run.id, 0)) for run in runs], total


def approved_versions(session: Session, run_ids: Sequence[str]) -> dict[str, PlanRow]:
    query = select(PlanRow).join(ApprovalRow).where(PlanRow.run_id.in_(run_ids))
    return {plan.run_id: plan for plan in session.scalars(query)}


def _conditions(wanted: ListFilter) -> list[ColumnElement[bool]]:
    conditions = wanted.model_copy(update={"parent": None}).conditions()
    if wanted.result:
        conditions.append(_has_result(wanted.result))
    if wanted.parent:
        # The parent itself is listed too, so that it can be picked for a comparison.
        conditions.append((RunRow.parent == wanted.parent) | (RunRow.id == wanted.parent))
    elif not (wanted.derived or wanted.purpose or wanted.batch):
        conditions.append(~_IS_SIDE_RUN)
    return conditions


def _has_result(result: Result) -> ColumnElement[bool]:
    if result == "approved":
        return IS_APPROVED
    if result in ("unfinished", "failed", "cancelled"):
        return RunRow.status.in_(("queued", "running") if result == "unfinished" else (result,))
    approved_first = PlanRow.id.in_(select(ApprovalRow.plan_id)).desc()
    listed = select(PlanRow.status).where(PlanRow.run_id == RunRow.id).order_by(approved_first, PlanRow.version.desc())
    return listed.limit(1).scalar_subquery().in_(("optimal", "feasible") if result == "served" else (result,))
