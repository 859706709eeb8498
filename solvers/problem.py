"""One day's planning problem. It is validated on construction, so an invalid one cannot exist."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from solvers.errors import InputError, quoted
from solvers.fields import (
    ALSO_AS_FLOAT,
    LARGEST_AMOUNT,
    MAX_MEASURES,
    Amount,
    Features,
    Id,
    Latitude,
    Leg,
    Longitude,
    Network,
    Number,
    PlanarKm,
    PositiveAmount,
    Record,
    Sizes,
    Step,
    Text,
    TimeOfDay,
    TimeSpan,
    VehicleNumber,
    Windows,
    is_absent,
    require_together,
    tidy,
)
from solvers.products import MAX_PRODUCTS, Catalog, Items, Product
from solvers.under_way import UnderWay

MAX_HUBS = 500
MAX_RETAILERS = 50_000
MAX_TRUCK_TYPES = 5_000
MAX_MATRIX_SITES = 4_000
MAX_PRIORITY = 19
MAX_TRIPS = 100
MAX_VEHICLE_NAMES = 2_000

Flag = Annotated[bool, Field(strict=True)]
Minutes = Annotated[Amount, Field(le=60_000)]
Matrix = Annotated[tuple[Annotated[tuple[Leg | None, ...], Field(fail_fast=True)], ...], Field(fail_fast=True)]


class Site(Record):
    """A place, given by `lat` and `lon`, by planar `x` and `y` in km, or only by its row in a distance matrix."""

    id: Id
    name: Text | None = None
    cluster: Text | None = None
    address: Text | None = None
    phone: Text | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x: PlanarKm | None = None
    y: PlanarKm | None = None

    @model_validator(mode="after")
    def _one_whole_position(self) -> Self:
        require_together(self, "lat", "lon")
        require_together(self, "x", "y")
        if self.lat is not None and self.x is not None:
            raise InputError("cannot be given together with lat and lon", field="x")
        return self


class Depot(Site):
    """What a hub is in any problem, with or without products."""

    stock: Amount | None = Field(None, description="Opening stock. Absent: unlimited, and then no holding cost.")
    holding_cost: Amount = Field(0, description="Cost per unit left at the end of the day.")
    loading_minutes: Minutes = Field(0, description="The time for loading, before every trip from it.")
    window: TimeSpan | None = Field(
        None, description="Loading begins between these two HH:MM times, and trips end here by the second."
    )


class Hub(Depot):
    """A depot, where routes start and end."""

    stocks: Items | None = Field(
        None,
        exclude_if=is_absent,
        description="With products, instead of `stock`: the items in stock. A product that is not listed has none.",
    )

    def with_stocks(self, stocks: Mapping[str, float], catalog: Catalog) -> Self:
        """Return a copy that holds `stocks`, and whose `stock` is their load."""
        return _with_items(self, "stocks", stocks, stock=catalog.load_of(stocks))


class Shop(Site):
    """What a retailer asks of every visit, whatever it has ordered."""

    service_minutes: Minutes = 0
    window: TimeSpan | None = Field(None, description="Service begins between these two HH:MM times.")
    windows: Windows | None = Field(None, description="Instead of `window`: service begins inside one of these.")
    requires: Features | None = Field(None, description="The features that its truck must have, all of them.")
    ready: TimeOfDay | None = Field(None, description="The trip that serves it begins loading no earlier, as HH:MM.")

    @model_validator(mode="after")
    def _one_kind_of_window(self) -> Self:
        if self.window and self.windows:
            raise InputError("cannot be given together with window", field="windows")
        return self


class Retailer(Shop):
    """A shop with its order of the day."""

    delivery: Amount = 0
    deliveries: Items | None = Field(
        None,
        exclude_if=is_absent,
        description="With products, instead of `delivery` and `delivery_sizes`: the items ordered.",
    )
    pickup: Amount = Field(0, description="Returns to collect. They never become stock.")
    delivery_sizes: Sizes | None = Field(None, description="The whole delivery in further measures.")
    pickup_sizes: Sizes | None = Field(None, description="The whole pickup in further measures.")
    priority: Annotated[int, Field(strict=True, ge=0, le=MAX_PRIORITY), ALSO_AS_FLOAT] | None = Field(
        None, description="When not all can be served, a higher one comes before any amount of a lower. Absent: 0."
    )

    def size_of(self, measure: str, delivery: float, pickup: float) -> tuple[float, float]:
        """Return how large so much of the delivery and of the pickup are in `measure`. A part has its share."""
        return (
            _share(self.delivery_sizes, measure, delivery, self.delivery),
            _share(self.pickup_sizes, measure, pickup, self.pickup),
        )

    def with_quantities(self, delivery: float, pickup: float) -> Self:
        """Return a copy that orders `delivery` and `pickup`, with its sizes and items changed in proportion."""
        changes: dict[str, Any] = {"delivery": delivery, "pickup": pickup}
        if self.deliveries and delivery != self.delivery:
            changes["deliveries"] = {
                id: tidy(_share(self.deliveries, id, delivery, self.delivery)) for id in self.deliveries
            }
        for side, (field, sizes) in enumerate(
            (("delivery_sizes", self.delivery_sizes), ("pickup_sizes", self.pickup_sizes))
        ):
            if sizes:
                changes[field] = {measure: self.size_of(measure, delivery, pickup)[side] for measure in sizes}
        return self.model_copy(update=changes)

    def with_deliveries(self, deliveries: Mapping[str, float], catalog: Catalog) -> Self:
        """Return a copy that orders `deliveries`, with their load and sizes as `delivery` and `delivery_sizes`."""
        load, sizes = catalog.load_of(deliveries), catalog.sizes_of(deliveries)
        return _with_items(self, "deliveries", deliveries, delivery=load, delivery_sizes=sizes or None)


_SiteT = TypeVar("_SiteT", bound=Site)
_DERIVED_FIELDS = {"stocks": ("stock",), "deliveries": ("delivery", "delivery_sizes")}
"""By each field that holds items, the fields that follow from it."""


def _with_items(site: _SiteT, field: str, items: Mapping[str, float], **derived: object) -> _SiteT:
    copy = site.model_copy(update={field: dict(items), **derived})
    # They do not count as stated, so a later change of the items does not contradict them.
    copy.model_fields_set.difference_update(derived)
    return copy


def _with_loads(site: Hub | Retailer, catalog: Catalog) -> Hub | Retailer:
    """Return `site` with the fields that follow from its items. Raises `InputError` if it states other values."""
    field, items = ("stocks", site.stocks) if isinstance(site, Hub) else ("deliveries", site.deliveries)
    name, derived = _site_name(site), _DERIVED_FIELDS[field]
    loaded = site
    if items is not None:
        catalog.check(items, name, field)
        if not catalog:
            raise InputError("needs products in the problem", record=name, field=field)
        loaded = site.with_stocks(items, catalog) if isinstance(site, Hub) else site.with_deliveries(items, catalog)
        if getattr(loaded, derived[0]) > LARGEST_AMOUNT:
            raise InputError(f"make a load of more than {LARGEST_AMOUNT:,.0f}", record=name, field=field)
    for other in derived:
        value = getattr(site, other)
        is_stated = value is not None if other == "stock" else bool(value)
        if is_stated and (
            items is None or (other in site.model_fields_set and _differs(value, getattr(loaded, other)))
        ):
            raise InputError(f"cannot be given in a problem with products; use {field}", record=name, field=other)
    return loaded


def _differs(stated: float | dict[str, float], derived: Any) -> bool:
    if isinstance(stated, dict):
        return any(_differs(size, (derived or {}).get(measure, 0.0)) for measure, size in stated.items())
    return not math.isclose(stated, derived, rel_tol=1e-6, abs_tol=1e-5)


def _share(sizes: dict[str, float] | None, measure: str, part: float, whole: float) -> float:
    return sizes.get(measure, 0.0) * (part / whole) if sizes and whole else 0.0


class Truck(Record):
    """A type of truck, of which there are `count` vehicles."""

    id: Id
    name: Text | None = None
    capacity: PositiveAmount
    count: Annotated[int, Field(strict=True, ge=0, le=1_000_000), ALSO_AS_FLOAT] = 1
    hub: Id | None = Field(None, description="The hub that it must start from. Absent: any.")
    fixed_cost: Amount = Field(0, description="Cost per truck that is used.")
    cost_per_km: Amount = 0.053
    fuel_l_per_km: Amount = 0.3462
    co2_g_per_l: Amount = 2621
    kwh_per_km: Amount | None = Field(None, description="Makes the truck electric: the fuel fields no longer count.")
    co2_g_per_kwh: Amount | None = None
    range_km: PositiveAmount | None = Field(None, description="The most that it can drive in a day.")
    max_trips: Annotated[int, Field(strict=True, ge=1, le=MAX_TRIPS), ALSO_AS_FLOAT] = Field(
        1, description="Trips a day. Each starts at the hub where the one before ended."
    )
    returns_home: Flag = Field(False, description="Whether its day must end at the hub where it began.")
    shift: TimeSpan | None = Field(None, description="Its day lies between these two HH:MM times, and inside `day`.")
    max_shift_hours: PositiveAmount | None = Field(
        None, description="The limit from its first loading to its last arrival, waiting and breaks included."
    )
    cost_per_hour: Amount = Field(0, description="The price of the time that `max_shift_hours` limits.")
    capacities: Sizes | None = Field(None, description="Limits in further measures, kept like `capacity`.")
    features: Features | None = Field(None, description="What it offers to retailers that require it.")
    vehicle_names: Annotated[tuple[Id, ...], Field(max_length=MAX_VEHICLE_NAMES)] | None = Field(
        None, description="The names or plates of vehicle 1, vehicle 2 and so on."
    )

    def name_of(self, vehicle: int) -> str | None:
        """Return the name or plate of the vehicle with this number, if it has one."""
        names = self.vehicle_names or ()
        return names[vehicle - 1] if vehicle <= len(names) else None

    def lacks(self, features: Iterable[str]) -> list[str]:
        """Return those of `features` that it does not offer."""
        return [feature for feature in features if feature not in (self.features or ())]

    @model_validator(mode="after")
    def _distinct_vehicle_names(self) -> Self:
        seen: set[str] = set()
        for name in self.vehicle_names or ():
            if name in seen:
                raise InputError(f"has {quoted(name)} twice", field="vehicle_names")
            seen.add(name)
        return self

    @model_validator(mode="after")
    def _grid_factor_needs_energy_use(self) -> Self:
        if self.co2_g_per_kwh is not None and self.kwh_per_km is None:
            raise InputError("is required when co2_g_per_kwh is given", field="kwh_per_km")
        return self

    @property
    def co2_kg_per_km(self) -> float:
        """The emissions of one truck, from its electricity if it is electric and otherwise from its fuel."""
        if self.kwh_per_km is not None:
            return self.kwh_per_km * (self.co2_g_per_kwh or 0) / 1000
        return self.fuel_l_per_km * self.co2_g_per_l / 1000


class BreakRule(Record):
    """No more driving than `after_driving_hours` without a break that lasts `minutes`."""

    after_driving_hours: Annotated[Number, Field(ge=0.1, le=1_000)]
    minutes: Annotated[Number, Field(gt=0, le=60_000)]


class Rules(Record):
    """The fields of a problem that apply to every route."""

    network: Network = Field(
        "open",
        description="open: a route ends at the best hub. closed: where it began. "
        "balanced: open, but each hub gets back as many trucks of each type as it sent.",
    )
    speed_kmh: Annotated[Number, Field(ge=0.1, le=10_000)] = 60
    road_factor: Annotated[Number, Field(gt=0, le=100)] = Field(1.3, description="Road km per great-circle km.")
    carbon_price: Amount = Field(0, description="Cost per tonne of CO2.")
    max_driving_hours: PositiveAmount | None = None
    day: TimeSpan | None = Field(None, description="Routes start and end between these two HH:MM times.")
    break_rule: BreakRule | None = Field(None, description="When drivers rest. It knows no daily or weekly rest.")


class Problem(Rules):
    """One day's hubs, retailers with their orders, and trucks.

    Matrices are square, with the hubs first. A null entry is a leg that cannot be driven.
    With `products`, a hub's `stock` and a retailer's `delivery` and `delivery_sizes` are worked out from their items.
    """

    name: Text | None = None
    products: tuple[Product, ...] | None = Field(None, fail_fast=True, exclude_if=is_absent)
    hubs: tuple[Hub, ...] = Field(min_length=1, fail_fast=True)
    retailers: tuple[Retailer, ...] = Field(fail_fast=True)
    trucks: tuple[Truck, ...] = Field(fail_fast=True)
    cut_in_proportion: Flag | None = Field(
        None, description="When stock is short, deliver a share of every order instead of leaving some out."
    )
    unit_step: Step | None = Field(
        None,
        exclude_if=is_absent,
        description="Orders are cut and split in multiples of this, such as 1 for cases. Absent: as finely as needed.",
    )
    unavailable_hubs: tuple[Id, ...] | None = Field(
        None, description="No route starts or ends at these. Their stock stays, and costs its holding."
    )
    reserved_vehicles: dict[Id, tuple[VehicleNumber, ...]] | None = Field(
        None, description="By truck id, the numbers of vehicles that work elsewhere. They are not part of `count`."
    )
    vehicle_starts: dict[Id, dict[Id, tuple[VehicleNumber, ...]]] | None = Field(
        None,
        exclude_if=is_absent,
        description="By truck id and hub id, the numbers of vehicles that start there, whatever their truck's `hub`. "
        "They are part of `count`, unless they are reserved.",
    )
    under_way: UnderWay | None = Field(
        None, exclude_if=is_absent, description="To plan the rest of a day: the time, and the trips that have begun."
    )
    distance_km: Matrix | None = None
    duration_minutes: Matrix | None = None

    @property
    def sites(self) -> tuple[Site, ...]:
        """The hubs and then the retailers, which is the order of the matrices."""
        return (*self.hubs, *self.retailers)

    def start_of(self, truck: Truck, vehicle: int) -> str | None:
        """Return the id of the hub at which this vehicle of `truck` must begin its day, or None if any will do."""
        starts = (self.vehicle_starts or {}).get(truck.id, {})
        return next((hub for hub, numbers in starts.items() if vehicle in numbers), truck.hub)

    @model_validator(mode="before")
    @classmethod
    def _within_size_limits(cls, data: Any) -> Any:
        """Refuse an oversized problem at once, before any of its records is validated."""
        limits = {"hubs": MAX_HUBS, "retailers": MAX_RETAILERS, "trucks": MAX_TRUCK_TYPES, "products": MAX_PRODUCTS}
        limits |= dict.fromkeys(("distance_km", "duration_minutes"), MAX_MATRIX_SITES)
        for field, limit in limits.items():
            entries = data.get(field) if isinstance(data, dict) else None
            if isinstance(entries, list | tuple) and len(entries) > limit:
                raise InputError(f"has {len(entries):,} entries; the limit is {limit:,}", field=field)
        return data

    @field_validator("hubs", "retailers")
    @classmethod
    def _work_out_loads(cls, sites: tuple[Any, ...], info: ValidationInfo) -> tuple[Any, ...]:
        catalog, field = Catalog(info.data.get("products")), "stocks" if info.field_name == "hubs" else "deliveries"
        return tuple(_with_loads(s, catalog) if catalog or getattr(s, field) is not None else s for s in sites)

    # A return type would replace the fields' own types in the JSON schema.
    @field_serializer("hubs", "retailers", mode="wrap")
    def _without_derived_fields(self, sites: Any, serialize: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]  # noqa: ANN202
        rows = serialize(sites)
        for row in rows if self.products else ():
            for derived in chain.from_iterable(_DERIVED_FIELDS.values()):
                row.pop(derived, None)
        return rows

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._check_ids()
        self._check_fleet()
        self._check_starts()
        if self.under_way:
            hubs, shops, trucks = ({each.id for each in kind} for kind in (self.hubs, self.retailers, self.trucks))
            self.under_way.check(hubs, shops, trucks, Catalog(self.products))
        self._check_matrix("distance_km", self.distance_km)
        self._check_matrix("duration_minutes", self.duration_minutes)
        if self.distance_km is None:
            self._check_positions()
        return self

    def _check_ids(self) -> None:
        for kind, records in (("hub", self.hubs), ("retailer", self.retailers), ("truck", self.trucks)):
            seen: set[str] = set()
            for record in records:
                if record.id in seen:
                    raise InputError("is a duplicate", record=f"{kind} {quoted(record.id)}", field="id")
                seen.add(record.id)
        hub_ids = {hub.id for hub in self.hubs}
        for truck in self.trucks:
            if truck.hub is not None and truck.hub not in hub_ids:
                cause = f"{quoted(truck.hub)} is not one of the hubs"
                raise InputError(cause, record=f"truck {quoted(truck.id)}", field="hub")
        unavailable = set(self.unavailable_hubs or ())
        if unknown := sorted(unavailable - hub_ids):
            raise InputError(f"names {quoted(unknown[0])}, which is not one of the hubs", field="unavailable_hubs")
        if unavailable == hub_ids:
            raise InputError("must leave at least one hub", field="unavailable_hubs")

    def _check_fleet(self) -> None:
        if unknown := sorted(set(self.reserved_vehicles or ()) - {truck.id for truck in self.trucks}):
            raise InputError(f"names {quoted(unknown[0])}, which is not one of the trucks", field="reserved_vehicles")
        measures = {measure for truck in self.trucks for measure in truck.capacities or ()}
        if len(measures) > MAX_MEASURES:
            raise InputError(
                f"name {len(measures)} measures in capacities; the limit is {MAX_MEASURES}", field="trucks"
            )

    def _check_starts(self) -> None:
        trucks, hubs = {truck.id: truck for truck in self.trucks}, {hub.id for hub in self.hubs}
        out = {*self.under_way.days, *self.under_way.broken_vehicles} if self.under_way else set()
        for id, by_hub in (self.vehicle_starts or {}).items():
            listed = Counter(chain.from_iterable(by_hub.values()))
            reserved, busy = set((self.reserved_vehicles or {}).get(id, ())), {n for truck, n in out if truck == id}
            if id not in trucks:
                cause = f"names {quoted(id)}, which is not one of the trucks"
            elif unknown := sorted(by_hub.keys() - hubs):
                cause = f"names {quoted(unknown[0])}, which is not one of the hubs"
            elif twice := [number for number, times in listed.items() if times > 1]:
                cause = f"has vehicle {twice[0]} of truck {quoted(id)} twice"
            elif (placed := len(listed.keys() - reserved - busy)) > (
                free := max(0, trucks[id].count - len(busy - reserved))
            ):
                cause = f"places more vehicles of truck {quoted(id)} than are free: {placed:,} of {free:,}"
            else:
                continue
            raise InputError(cause, field="vehicle_starts")

    def _check_matrix(self, field: str, matrix: Matrix | None) -> None:
        if matrix is None:
            return
        sites = self.sites
        needed = f"but needs {len(sites)}: one per hub, then one per retailer"
        if len(matrix) != len(sites):
            raise InputError(f"has {len(matrix)} rows {needed}", field=field)
        for number, (site, row) in enumerate(zip(sites, matrix, strict=True)):
            if len(row) != len(sites):
                cause = f"has {len(row)} entries {needed}"
                raise InputError(cause, record=_site_name(site), field=f"{field}[{number}]")

    def _check_positions(self) -> None:
        first = self.hubs[0]
        field, pair = ("x", "x and y") if first.x is not None else ("lat", "lat and lon")
        for site in self.sites:
            if getattr(site, field) is None:
                cause = f"is required: without distance_km, every site needs {pair}"
                raise InputError(cause, record=_site_name(site), field=field)


def _site_name(site: Site) -> str:
    return f"{'hub' if isinstance(site, Hub) else 'retailer'} {quoted(site.id)}"
