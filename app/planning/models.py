import datetime as dt
import json
from typing import Any, Literal
from uuid import uuid4

from sqlalchemy import ForeignKey, LargeBinary, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.columns import Base, Json
from app.dates import now
from app.roads.schemas import DistanceBasis
from solvers import Network, Plan, Problem
from solvers.plan import Status as PlanStatus

RunStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]


class RunRow(Base):
    """One request for a plan, with a frozen copy of all its input. It refers to no master data."""

    __tablename__ = "runs"
    __table_args__ = (UniqueConstraint("requested_by", "idempotency_key"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: uuid4().hex)
    date: Mapped[dt.date | None] = mapped_column(index=True)
    name: Mapped[str | None]
    network: Mapped[Network]
    is_sample: Mapped[bool]
    options: Mapped[dict[str, Any]] = mapped_column(Json)
    currency: Mapped[str]
    unit: Mapped[str]
    time_zone: Mapped[str]
    notes: Mapped[list[str]] = mapped_column(Json)
    distances: Mapped[dict[str, Any] | None] = mapped_column(Json)
    """A `DistanceBasis`. None while the worker has yet to ask the road server, and the input is not final."""

    requested_by: Mapped[str]
    idempotency_key: Mapped[str | None]
    request_digest: Mapped[str | None]

    status: Mapped[RunStatus] = mapped_column(default="queued", index=True)
    progress: Mapped[dict[str, Any] | None] = mapped_column(Json)
    stop_requested: Mapped[bool] = mapped_column(default=False)
    """End with the best plan so far."""
    attempts: Mapped[int] = mapped_column(default=0)
    error: Mapped[str | None]
    created_at: Mapped[dt.datetime] = mapped_column(default=now, index=True)
    started_at: Mapped[dt.datetime | None]
    finished_at: Mapped[dt.datetime | None]

    input: Mapped["RunInput"] = relationship()
    plans: Mapped[list["PlanRow"]] = relationship(order_by="PlanRow.version")

    @property
    def is_finished(self) -> bool:
        return self.status not in ("queued", "running")

    @property
    def basis(self) -> DistanceBasis:
        """For a run whose distances are settled, as those of any with a plan are."""
        return DistanceBasis.model_validate(self.distances)

    @property
    def latest_plan(self) -> "PlanRow | None":
        return self.plans[-1] if self.plans else None


class RunInput(Base):
    """A run's problem. It has its own table because SQLite rewrites a whole row for each report of progress."""

    __tablename__ = "run_inputs"

    run_id: Mapped[str] = mapped_column(ForeignKey(RunRow.id, ondelete="CASCADE"), primary_key=True)
    document: Mapped[str] = mapped_column(Text)
    gaps: Mapped[bytes | None] = mapped_column(LargeBinary, deferred=True)
    """Which legs of the document's matrices are stand-ins for what no upload had; see `app.roads.legs.Gaps`."""

    @staticmethod
    def document_of(problem: Problem) -> str:
        return problem.model_dump_json(exclude_none=True)

    def read(self) -> Problem:
        return Problem.parse(json.loads(self.document))


class PlanRow(Base):
    """A plan, never changed once stored. The solver's is version 1. Its totals are columns too, for lists."""

    __tablename__ = "plans"
    __table_args__ = (UniqueConstraint("run_id", "version"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    run_id: Mapped[str] = mapped_column(ForeignKey(RunRow.id, ondelete="CASCADE"))
    version: Mapped[int]
    status: Mapped[PlanStatus]
    cost: Mapped[float]
    distance_km: Mapped[float]
    co2_kg: Mapped[float]
    unserved_quantity: Mapped[float]
    created_at: Mapped[dt.datetime] = mapped_column(default=now)
    document: Mapped[str] = mapped_column(Text, deferred=True)
    road_legs: Mapped[list[Any] | None] = mapped_column(Json, deferred=True)
    """For each route, for each leg, its GeoJSON coordinates along the road, or None."""

    def read(self) -> Plan:
        return Plan.model_validate_json(self.document)
