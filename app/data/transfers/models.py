import datetime as dt
from typing import Literal

from sqlalchemy import Index, text
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json
from app.core.dates import now
from app.data.products.amounts import Amounts

State = Literal["booked", "on_the_way", "arrived", "cancelled"]

_STANDS = text("cancelled_at IS NULL")


class TransferRow(Base):
    """A booked transfer between hubs, or an order from a supplier.

    It copies what it needs of its lane and refers to no master data, so that it outlives any change to them.
    """

    __tablename__ = "transfers"
    __table_args__ = (
        Index(None, "week", "week_index", unique=True, sqlite_where=_STANDS, postgresql_where=_STANDS),
        Index(None, "reference", unique=True, sqlite_where=_STANDS, postgresql_where=_STANDS),
        # An ERP knows a booking by its number, so SQLite must never give one out again.
        {"sqlite_autoincrement": True},
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    reference: Mapped[str | None]
    lane: Mapped[str]
    origin: Mapped[str | None]
    """The hub that it leaves, or None for an order from a supplier."""
    supplier: Mapped[str | None]
    origin_name: Mapped[str]
    """What the hub or the supplier was called when this was booked."""
    to: Mapped[str]
    to_name: Mapped[str]
    mode: Mapped[Literal["road", "rail"]]
    loads: Mapped[int]
    goods: Mapped[Amounts] = mapped_column(Json)
    leaves_on: Mapped[dt.date] = mapped_column(index=True)
    due_on: Mapped[dt.date]
    """The day of arrival by the lane's timetable."""
    fare: Mapped[float]
    currency: Mapped[str]
    co2_kg: Mapped[float]
    week: Mapped[str | None]
    """The id of the week plan that advised it, which may have been deleted since."""
    week_index: Mapped[int | None]
    """Its place among that plan's transfers, from 0."""
    is_sample: Mapped[bool]
    booked_by: Mapped[str]
    booked_at: Mapped[dt.datetime] = mapped_column(default=now)

    arrives_on: Mapped[dt.date] = mapped_column(index=True)
    """The day on which stock gains the goods: `due_on`, until someone records another."""
    received: Mapped[Amounts | None] = mapped_column(Json)
    """What comes, if that is less than `goods`."""
    is_confirmed: Mapped[bool] = mapped_column(default=False)
    """Someone has recorded that it came. Otherwise its arrival is only assumed."""
    recorded_by: Mapped[str | None]
    recorded_at: Mapped[dt.datetime | None]
    cancelled_by: Mapped[str | None]
    cancelled_at: Mapped[dt.datetime | None]

    @property
    def arriving(self) -> Amounts:
        """The goods that the receiving hub gains."""
        return self.goods if self.received is None else self.received

    @property
    def title(self) -> str:
        """What messages call it, such as "transfer 12"."""
        return f"transfer {self.id}" if self.origin else f"supplier order {self.id}"

    def state_on(self, today: dt.date) -> State:
        """Return the state. Goods leave and arrive in the morning, so on those days they have done so."""
        if self.cancelled_at:
            return "cancelled"
        if self.arrives_on <= today:
            return "arrived"
        return "on_the_way" if self.leaves_on <= today else "booked"
