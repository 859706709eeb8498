import datetime as dt
from typing import Any, Literal

from sqlalchemy import ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.columns import Base, Json
from app.data.plans.models import RunRow
from solvers import Status, Transfer, WeekComparison

DayBasis = Literal["orders", "forecasts", "both", "approved", "none"]


class WeekRow(Base):
    """What a run of several days has besides its `RunRow`, which holds its input and its state in the queue."""

    __tablename__ = "weeks"

    id: Mapped[str] = mapped_column(ForeignKey(RunRow.id, ondelete="CASCADE"), primary_key=True)
    date: Mapped[dt.date | None] = mapped_column(index=True)
    """This and `last_date` are the days that it spans. An inline week has neither."""
    last_date: Mapped[dt.date | None] = mapped_column(index=True)
    hub_names: Mapped[dict[str, str]] = mapped_column(Json)
    suppliers: Mapped[list[dict[str, Any]]] = mapped_column(Json)
    """The fields of a `FrozenSupplier` for each supplier that a lane leaves."""
    known_bookings: Mapped[list[dict[str, Any]]] = mapped_column(Json, deferred=True)
    """The fields of a `Booking` for each order and transfer that the plan takes as given."""

    outcome: Mapped[str | None] = mapped_column(Text, deferred=True)
    """The `WeekComparison`. The next three columns repeat parts of it, so that Home and lists need not read it."""
    plan_status: Mapped[Status | None]
    totals: Mapped[dict[str, Any] | None] = mapped_column(Json)
    transfer_fields: Mapped[list[dict[str, Any]] | None] = mapped_column("transfers", Json, deferred=True)

    run: Mapped[RunRow] = relationship(lazy="joined", innerjoin=True)
    days: Mapped[list["WeekDayRow"]] = relationship(
        order_by="WeekDayRow.number", back_populates="week", passive_deletes=True
    )

    @property
    def transfers(self) -> list[Transfer]:
        return [Transfer.model_validate(fields) for fields in self.transfer_fields or ()]

    def date_of(self, day: int) -> dt.date | None:
        return self.date and self.date + dt.timedelta(days=day)

    def read_outcome(self) -> WeekComparison | None:
        return WeekComparison.model_validate_json(self.outcome) if self.outcome else None


class WeekDayRow(Base):
    """One day of a week, with what an ordinary run of that day needs besides its problem and its plan."""

    __tablename__ = "week_days"

    week_id: Mapped[str] = mapped_column(ForeignKey(WeekRow.id, ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    basis: Mapped[DayBasis]
    approved_clusters: Mapped[list[str]] = mapped_column(Json, default=list)
    """The clusters whose orders it leaves out, because they had an approved plan."""
    notes: Mapped[list[str]] = mapped_column(Json, default=list, deferred=True, deferred_group="run")
    backordered: Mapped[list[str] | None] = mapped_column(Json, deferred=True, deferred_group="run")
    """This and `firm_orders` are as in `RunInput`, and `road_legs` as in `PlanRow`."""
    firm_orders: Mapped[list[str] | None] = mapped_column(Json, deferred=True, deferred_group="run")
    road_legs: Mapped[list[Any] | None] = mapped_column(Json, deferred=True, deferred_group="run")
    run_id: Mapped[str | None] = mapped_column(ForeignKey(RunRow.id, ondelete="SET NULL"), index=True)
    """The ordinary run that was made of this day, once someone has opened it."""

    week: Mapped[WeekRow] = relationship(back_populates="days")

    @property
    def date(self) -> dt.date | None:
        return self.week.date_of(self.number)
