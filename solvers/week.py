"""A planning problem of several days, with lanes that move stock. It is validated on construction."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from solvers.errors import InputError, quoted
from solvers.fields import ALSO_AS_FLOAT, Amount, Id, PositiveAmount, Record, Text, is_absent
from solvers.problem import MAX_RETAILERS, Hub, Problem, Retailer
from solvers.products import MAX_PRODUCTS, Catalog, Items

MAX_DAYS = 14
MAX_LANES = 2_000
PLAIN = ""
"""In a week without products, the key of the one kind of goods. No product can have this id."""

Goods = dict[str, float]
"""Items by product id, or one quantity under `PLAIN`."""
Mode = Literal["road", "rail"]
DayNumber = Annotated[int, Field(strict=True, ge=0, le=1_000), ALSO_AS_FLOAT]
Loads = Annotated[int, Field(strict=True, ge=0, le=1_000_000), ALSO_AS_FLOAT]


class Link(Record):
    """What a lane is, apart from its timetable. In Python, the field `from` is called `origin`."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: Id
    name: Text | None = None
    origin: Id | None = Field(None, alias="from", description="The hub that it leaves. Absent: a supplier.")
    supplier: Id | None = Field(None, description="Instead of `from`: which supplier it leaves. It has no limit.")
    to: Id = Field(description="The hub that it reaches.")
    mode: Mode = "road"
    capacity: PositiveAmount = Field(description="What one load holds.")
    cost: Amount = Field(description="The fare of one load, full or not.")
    cost_per_unit: Amount = Field(0, description="A fare on top, for each unit that is carried.")
    co2_kg: Amount = Field(0, description="The emissions of one load.")
    days: Annotated[int, Field(strict=True, ge=1, le=365), ALSO_AS_FLOAT] = Field(
        1, description="The nights on the way."
    )
    max_loads: Loads | None = Field(None, description="The most loads that leave on one day. Absent: no limit.")

    @model_validator(mode="after")
    def _leads_elsewhere(self) -> Self:
        if self.origin == self.to:
            raise InputError(f"is {quoted(self.to)}, the hub that the lane leaves: it leads to itself", field="to")
        if self.origin is not None and self.supplier is not None:
            raise InputError("cannot be given together with from", field="supplier")
        return self


class Lane(Link):
    """A way to bring goods to a hub in whole loads, from a supplier or from another hub."""

    on_days: Annotated[tuple[DayNumber, ...], Field(max_length=1_000)] | None = Field(
        None, description="The days on which loads leave, numbered from 0. Absent: all."
    )
    products: Annotated[tuple[Id, ...], Field(max_length=MAX_PRODUCTS)] | None = Field(
        None, description="The products that it carries. Absent: all."
    )


class WeekHub(Hub):
    """A hub that carries its stock from day to day. With unlimited stock, the fields below have no effect."""

    storage: Amount | None = Field(None, description="The most load that it holds, after the morning's arrivals.")
    safety_stock: Amount | None = Field(None, description="What should be left each evening, where that is possible.")
    safety_stocks: Items | None = Field(
        None, exclude_if=is_absent, description="With products, instead of `safety_stock`: items by product id."
    )


class Movement(Record):
    """Goods that reach or leave a hub in the morning, whatever is planned."""

    hub: Id
    quantity: Amount | None = None
    quantities: Items | None = Field(None, description="With products, instead of `quantity`: items by product id.")


DAY_FIELDS = ("name", "trucks", "reserved_vehicles", "vehicle_starts", "unavailable_hubs", "cut_in_proportion")
"""The fields of a problem that a day may replace."""


class Day(Record):
    """One day of a week. Each of `DAY_FIELDS` that it states replaces the week's."""

    orders: Annotated[tuple[dict[str, Any], ...], Field(max_length=MAX_RETAILERS)] = Field(
        (), description="`{retailer, delivery, pickup}`, or any other field of a retailer that differs on this day."
    )
    supply: tuple[Movement, ...] = Field((), description="What arrives that morning in any case.")
    withdrawals: tuple[Movement, ...] = Field((), description="What leaves with the transfers in any case.")
    booked_loads: dict[Id, Loads] | None = Field(None, description="By lane, the part of `max_loads` that is taken.")
    name: Text | None = None
    trucks: tuple[dict[str, Any], ...] | None = None
    reserved_vehicles: dict[str, Any] | None = None
    vehicle_starts: dict[str, Any] | None = None
    unavailable_hubs: tuple[Id, ...] | None = None
    cut_in_proportion: Annotated[bool, Field(strict=True)] | None = None


class _WithoutMatrices(Problem):
    """Validates a day whose matrices the week has validated, so that all days share one copy of them."""

    def _check_positions(self) -> None:
        pass


class Week(Problem):
    """Up to 14 days that are planned together: a problem whose retailers order in `days`, and `lanes`.

    Each morning, supply and transfers arrive, then transfers leave, and the day's routes ship from what is left.
    """

    hubs: tuple[WeekHub, ...] = Field(min_length=1, fail_fast=True)
    days: tuple[Day, ...] = Field(min_length=1, fail_fast=True)
    lanes: tuple[Lane, ...] = Field((), max_length=MAX_LANES, fail_fast=True)

    @cached_property
    def catalog(self) -> Catalog:
        return Catalog(self.products)

    @cached_property
    def _day_problems(self) -> tuple[Problem, ...]:
        return tuple(self._read_day(number, day) for number, day in enumerate(self.days))

    def day_problem(self, number: int, stocks: Mapping[str, Goods] | None = None) -> Problem:
        """Return the one-day problem of day `number`, from 0. The hubs in `stocks` open with those goods."""
        problem, stocks = self._day_problems[number], stocks or {}
        hubs = tuple(self.holding(hub, stocks[hub.id]) if hub.id in stocks else hub for hub in problem.hubs)
        return problem.model_copy(update={"hubs": hubs})

    def holding(self, hub: Hub, goods: Goods) -> Hub:
        """Return a copy of `hub` whose stock is `goods`."""
        if self.catalog:
            return hub.with_stocks({id: items for id, items in goods.items() if items > 0}, self.catalog)
        return hub.model_copy(update={"stock": max(0.0, goods.get(PLAIN, 0.0))})

    def goods(self, quantity: float | None, items: Mapping[str, float] | None) -> Goods:
        """Return the `items` in a week with products, and otherwise the `quantity`."""
        return dict(items or {}) if self.catalog else {PLAIN: quantity or 0.0}

    def load_of(self, goods: Mapping[str, float]) -> float:
        """Return what `goods` take of a truck, a lane's load or a hub's storage."""
        return self.catalog.load_of(goods) if self.catalog else goods.get(PLAIN, 0.0)

    def day_name(self, number: int) -> str:
        """Return how messages call day `number`."""
        return self.days[number].name or f"day {number}"

    def loads_left(self, lane: Lane, day: int) -> int | None:
        """Return how many loads may leave by `lane` on `day` and arrive within the week, or None without a limit."""
        if not 0 <= day < len(self.days) - lane.days or (lane.on_days is not None and day not in lane.on_days):
            return 0
        booked = (self.days[day].booked_loads or {}).get(lane.id, 0)
        return None if lane.max_loads is None else max(0, lane.max_loads - booked)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with the fields in `update`, which are not validated."""
        copy = super().model_copy(update=update, deep=deep)
        for cached in ("catalog", "_day_problems"):
            copy.__dict__.pop(cached, None)
        return copy

    @model_validator(mode="before")
    @classmethod
    def _within_two_weeks(cls, data: Any) -> Any:
        days = data.get("days") if isinstance(data, dict) else None
        if isinstance(days, list | tuple) and len(days) > MAX_DAYS:
            raise InputError(f"has {len(days):,} days; at most {MAX_DAYS} are planned together", field="days")
        return data

    @model_validator(mode="after")
    def _consistent_week(self) -> Self:
        if self.under_way:
            raise InputError("is for one day, not for a week", field="under_way")
        for shop in self.retailers:
            for field in ("deliveries", "delivery", "pickup"):
                if getattr(shop, field):
                    raise InputError("belongs in a day's orders", record=f"retailer {quoted(shop.id)}", field=field)
        for hub in self.hubs:
            self._check_goods(hub, f"hub {quoted(hub.id)}", "safety_stock", "safety_stocks")
        self._check_lanes()
        self._check_movements()
        assert self._day_problems
        return self

    def _check_lanes(self) -> None:
        hubs, seen = {hub.id for hub in self.hubs}, set()
        for lane in self.lanes:
            record = f"lane {quoted(lane.id)}"
            if lane.id in seen:
                raise InputError("is a duplicate", record=record, field="id")
            seen.add(lane.id)
            for field, hub in (("from", lane.origin), ("to", lane.to)):
                if hub is not None and hub not in hubs:
                    raise InputError(f"{quoted(hub)} is not one of the hubs", record=record, field=field)
            self.catalog.check(dict.fromkeys(lane.products or (), 0), record, "products")
        for number, day in enumerate(self.days):
            if unknown := sorted((day.booked_loads or {}).keys() - seen):
                cause = f"names {quoted(unknown[0])}, which is not one of the lanes"
                raise InputError(cause, record=self.day_name(number), field="booked_loads")

    def _check_movements(self) -> None:
        hubs = {hub.id for hub in self.hubs}
        for number, day in enumerate(self.days):
            for kind, movements in (("supply", day.supply), ("withdrawal", day.withdrawals)):
                record = f"{kind} of {self.day_name(number)}"
                for movement in movements:
                    if movement.hub not in hubs:
                        raise InputError(f"{quoted(movement.hub)} is not one of the hubs", record=record, field="hub")
                    self._check_goods(movement, record, "quantity", "quantities")

    def _check_goods(self, owner: Record, record: str, plain_field: str, items_field: str) -> None:
        if self.catalog and getattr(owner, plain_field):
            cause = f"cannot be given in a problem with products; use {items_field}"
            raise InputError(cause, record=record, field=plain_field)
        self.catalog.check(getattr(owner, items_field) or {}, record, items_field)

    def _read_day(self, number: int, day: Day) -> Problem:
        """Return the day as a problem with the week's opening stock. Raises `InputError` for a fault in it."""
        fields = {name: getattr(self, name) for name in Problem.model_fields}
        fields |= {name: value for name in DAY_FIELDS if (value := getattr(day, name)) is not None}
        fields["hubs"] = [
            Hub.model_construct(hub.model_fields_set & Hub.model_fields.keys(), **dict(hub)) for hub in self.hubs
        ]
        matrices = {name: fields.pop(name) for name in ("distance_km", "duration_minutes")}
        try:
            fields["retailers"] = list(self._retailers_on(day))
            checked = (Problem if self.distance_km is None else _WithoutMatrices).parse(fields, self.day_name(number))
        except InputError as error:
            record = ", ".join(dict.fromkeys(filter(None, (self.day_name(number), error.record))))
            raise InputError(error.cause, record=record, field=error.field) from None
        return Problem.model_construct(**dict(checked) | matrices)

    def _retailers_on(self, day: Day) -> Iterator[Retailer]:
        known, orders = {shop.id for shop in self.retailers}, {}
        for position, order in enumerate(day.orders, 1):
            changes = {name: value for name, value in order.items() if value is not None}
            shop, record = changes.pop("retailer", None), f"order number {position}"
            if shop is None or "id" in changes:
                raise InputError("is required, and takes the place of id", record=record, field="retailer")
            if not isinstance(shop, str) or shop not in known:
                raise InputError(f"{quoted(shop)} is not one of the retailers", record=record, field="retailer")
            if shop in orders:
                raise InputError(f"{quoted(shop)} has two orders", record=record, field="retailer")
            orders[shop] = changes
        for retailer in self.retailers:
            if (changes := orders.get(retailer.id, {})) == {}:
                yield retailer
                continue
            stated = {name: getattr(retailer, name) for name in retailer.model_fields_set}
            if changes.keys() & {"window", "windows"}:
                stated |= {"window": None, "windows": None}
            yield Retailer.parse(stated | changes, f"order of {quoted(retailer.id)}")
