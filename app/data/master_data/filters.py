"""The filters and sort orders of the lists of master data."""

from typing import Literal

from pydantic import Field

from app.core.paging import Paging
from solvers import Text


class RecordFilter(Paging):
    active: bool | None = None
    q: Text = Field(
        default="",
        description="Words that must all be in the id, name, cluster, address or phone, a truck's hub, or a lane's "
        "ends or mode.",
    )
    sort: str | None = None
    descending: bool = Field(default=False, description="Reverses `sort`. Records without a value stay last.")


class SiteFilter(RecordFilter):
    cluster: Text | None = Field(
        default=None, description="List only the sites of this cluster. `(none)` selects the sites without one."
    )


class HubFilter(SiteFilter):
    sort: Literal["id", "name", "cluster", "address", "stock", "holding_cost"] | None = None


class RetailerFilter(SiteFilter):
    sort: Literal["id", "name", "cluster", "address", "window", "service_minutes", "priority"] | None = None


class TruckFilter(RecordFilter):
    sort: Literal["id", "name", "count", "capacity", "cost_per_km", "fixed_cost", "hub"] | None = None


class ProductFilter(RecordFilter):
    sort: Literal["id", "name", "load"] | None = None


class SupplierFilter(RecordFilter):
    sort: Literal["id", "name", "address"] | None = None


class LaneFilter(RecordFilter):
    sort: Literal["id", "name", "mode", "capacity", "cost", "days"] | None = None
