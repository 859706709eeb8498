from typing import Any, Literal

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from app.core.columns import Base, Json

LookupStatus = Literal["review", "found", "accepted", "pinned"]
"""A site in `review` has no position. The others got theirs from a certain match, from a doubtful one that a planner
accepted, and from a planner's own pin."""


class MasterRow(Base):
    """A record of master data, keyed by the id that the user gave it. Columns are named as its record's fields."""

    __abstract__ = True

    id: Mapped[str] = mapped_column(primary_key=True, sort_order=-2)
    name: Mapped[str | None] = mapped_column(sort_order=-2)
    active: Mapped[bool] = mapped_column(default=True)
    is_sample: Mapped[bool] = mapped_column(default=False)
    is_edited: Mapped[bool] = mapped_column(default=False)
    """A user has changed this record of the sample, so removing the sample keeps it."""


class SiteRow(MasterRow):
    __abstract__ = True

    cluster: Mapped[str | None]
    address: Mapped[str | None]
    phone: Mapped[str | None]
    lat: Mapped[float | None]
    lon: Mapped[float | None]
    x: Mapped[float | None]
    y: Mapped[float | None]

    lookup_status: Mapped[LookupStatus | None]
    """None if the address is yet to be looked up, or needs no lookup as the site came with a position."""
    lookup_doubt: Mapped[str | None]
    lookup_provider: Mapped[str | None]
    lookup_candidates: Mapped[list[dict[str, Any]] | None] = mapped_column(Json, deferred=True)
    corrected_from: Mapped[str | None]
    """The address that a planner corrected in the review, which the firm's own files may go on sending."""


class HubRow(SiteRow):
    __tablename__ = "hubs"

    holding_cost: Mapped[float]
    loading_minutes: Mapped[float] = mapped_column(default=0, server_default="0")
    window: Mapped[list[str] | None] = mapped_column(Json)
    storage: Mapped[float | None]
    safety_stock: Mapped[float | None]
    safety_stocks: Mapped[dict[str, float] | None] = mapped_column(Json)


class RetailerRow(SiteRow):
    __tablename__ = "retailers"

    service_minutes: Mapped[float]
    window: Mapped[list[str] | None] = mapped_column(Json)
    windows: Mapped[list[list[str]] | None] = mapped_column(Json)
    requires: Mapped[list[str] | None] = mapped_column(Json)
    ready: Mapped[str | None]
    priority: Mapped[int] = mapped_column(default=0, server_default="0")
    note: Mapped[str | None]


class TruckRow(MasterRow):
    __tablename__ = "trucks"

    capacity: Mapped[float]
    count: Mapped[int]
    hub: Mapped[str | None] = mapped_column(ForeignKey(HubRow.id), index=True)
    fixed_cost: Mapped[float]
    cost_per_km: Mapped[float]
    fuel_l_per_km: Mapped[float]
    co2_g_per_l: Mapped[float]
    kwh_per_km: Mapped[float | None]
    co2_g_per_kwh: Mapped[float | None]
    range_km: Mapped[float | None]
    max_trips: Mapped[int] = mapped_column(default=1, server_default="1")
    returns_home: Mapped[bool] = mapped_column(default=False, server_default=false())
    shift: Mapped[list[str] | None] = mapped_column(Json)
    max_shift_hours: Mapped[float | None]
    cost_per_hour: Mapped[float] = mapped_column(default=0, server_default="0")
    capacities: Mapped[dict[str, float] | None] = mapped_column(Json)
    features: Mapped[list[str] | None] = mapped_column(Json)
    vehicle_names: Mapped[list[str] | None] = mapped_column(Json)
