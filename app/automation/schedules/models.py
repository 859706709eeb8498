import datetime as dt
from typing import Any, Literal
from uuid import uuid4

from sqlalchemy import ForeignKey, UniqueConstraint, func
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.columns import Base, Json
from app.core.dates import now
from app.data.plans.models import RunRow
from app.data.weeks.models import WeekRow

Outcome = Literal["planning", "planned", "approved", "partial", "failed", "missed", "cancelled"]
Reason = Literal[
    "no_forecast",
    "sample_day",
    "no_hub",
    "invalid_data",
    "stock",
    "fleet",
    "unserved",
    "run_failed",
    "approval_refused",
    "already_approved",
    "already_begun",
    "starts_in_past",
    "retailer_closed",
    "day_over",
    "internal_error",
]


class ScheduleRow(Base):
    __tablename__ = "schedules"

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: uuid4().hex)
    name: Mapped[str] = mapped_column(unique=True)
    time: Mapped[str]
    weekdays: Mapped[list[str]] = mapped_column(Json)
    time_zone: Mapped[str]
    days_ahead: Mapped[int]
    days: Mapped[int] = mapped_column(default=1, server_default="1")
    options: Mapped[dict[str, Any]] = mapped_column(Json)
    """The fields of a `ScheduleOptions`, as JSON."""
    compute_forecasts: Mapped[bool]
    auto_approve: Mapped[bool]
    enabled: Mapped[bool]

    armed_at: Mapped[dt.datetime]
    """When the timing was last set. The schedule never fires for an earlier instant."""
    last_local_date: Mapped[dt.date | None]
    """The last local date that has fired or been missed. The firings cannot tell, because old ones are deleted."""

    @property
    def cluster(self) -> str | None:
        # Damaged options must not raise here, so that a firing can still record them as its failure.
        return self.options.get("cluster") if isinstance(self.options, dict) else None

    @property
    def actor(self) -> str:
        return f"schedule {self.name}"


class FiringRow(Base):
    """One time that a schedule went off, and what came of it."""

    __tablename__ = "schedule_firings"
    __table_args__ = (UniqueConstraint("schedule_id", "local_date"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    schedule_id: Mapped[str] = mapped_column(ForeignKey(ScheduleRow.id, ondelete="CASCADE"))
    local_date: Mapped[dt.date | None]
    """The date in the schedule's time zone for which it fired. It is None for "Run now", which uses up no date."""
    due_at: Mapped[dt.datetime | None]
    fired_at: Mapped[dt.datetime] = mapped_column(default=now)
    date: Mapped[dt.date]
    """The day to plan."""
    cluster: Mapped[str | None]
    run_id: Mapped[str | None] = mapped_column(ForeignKey(RunRow.id, ondelete="SET NULL"), index=True)
    week_id: Mapped[str | None] = mapped_column(ForeignKey(WeekRow.id, ondelete="SET NULL"), index=True)
    """The week that it plans, if it plans several days. Its run is then the first day's, once the week has a plan."""
    outcome: Mapped[Outcome] = mapped_column(index=True)
    reason: Mapped[Reason | None]
    cause: Mapped[str | None]
    approved_at: Mapped[dt.datetime | None]
    """When this firing approved its plan. It tells that approval from a person's later one of the same plan."""

    schedule: Mapped[ScheduleRow] = relationship()
    run: Mapped[RunRow | None] = relationship()
    week: Mapped[WeekRow | None] = relationship()

    def end(self, outcome: Outcome, reason: Reason | None = None, cause: str | None = None) -> None:
        self.outcome, self.reason, self.cause = outcome, reason, cause


AWAITS_RUN = RunRow.id == func.coalesce(FiringRow.run_id, FiringRow.week_id)
"""Joins a firing to the run whose end it waits for, which may be a week's."""
