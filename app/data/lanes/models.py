from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Json
from app.data.network.models import HubRow, MasterRow
from solvers import Mode


class SupplierRow(MasterRow):
    __tablename__ = "suppliers"

    address: Mapped[str | None]
    phone: Mapped[str | None]
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    x: Mapped[float | None]
    y: Mapped[float | None]
    products: Mapped[list[str] | None] = mapped_column(Json)


class LaneRow(MasterRow):
    """A lane, which is deleted with either of its ends."""

    __tablename__ = "lanes"

    origin: Mapped[str | None] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), index=True)
    supplier: Mapped[str | None] = mapped_column(ForeignKey(SupplierRow.id, ondelete="CASCADE"), index=True)
    to: Mapped[str] = mapped_column(ForeignKey(HubRow.id, ondelete="CASCADE"), index=True)
    mode: Mapped[Mode]
    capacity: Mapped[float]
    cost: Mapped[float]
    cost_per_unit: Mapped[float]
    co2_kg: Mapped[float]
    days: Mapped[int]
    max_loads: Mapped[int | None]
    weekdays: Mapped[list[str] | None] = mapped_column(Json)
