"""Freezing the stored data into the problem of several days."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.dates import LAST_YEAR, dates_from
from app.core.formats import quantity, short_date
from app.data.lanes.models import SupplierRow
from app.data.lanes.service import week_lanes
from app.data.network.models import HubRow, RetailerRow
from app.data.orders.orders import Order
from app.data.products.amounts import PLAIN, Amounts, less
from app.data.products.catalog import StoredCatalog
from app.data.roads.legs import remarks
from app.data.roads.unlikely_legs import unlikely_leg_notes
from app.data.settings.schemas import Settings, Shortage
from app.data.transfers.schemas import Booking
from app.data.transfers.service import booked_loads
from app.data.weeks.models import DayBasis
from app.data.weeks.schemas import FrozenSupplier
from app.problems.goods import DayGoods
from app.problems.mismatches import mismatch_notes
from app.problems.precedence import MUST_CUT, backorders_exceed_stock, priorities_of
from app.problems.records import hub_of, retailer_of, rules_of, truck_of
from app.problems.sites import INACTIVE_RETAILERS, Sites, in_order, names_of
from app.problems.snapshot import NoForecastError, Snapshot
from app.problems.week.notes import day_notes, earlier_day_notes, notes_of_days, overnight_notes, stock_notes
from app.problems.week.orders import OrderDay, WeekOrders
from app.problems.week.safety_stock import safety_from_bands
from app.problems.week.stock import bookings_at, week_stock
from solvers import TOLERANCE, InputError, Lane, Retailer, Week, WeekHub, quoted

NO_ORDER = Order(0, 0, False)


class FrozenDay(NamedTuple):
    """The columns of a `WeekDayRow` that are known before the week is planned."""

    basis: DayBasis
    approved_clusters: Sequence[str] = ()
    notes: Sequence[str] = ()
    backordered: Sequence[str] = ()
    firm_orders: Sequence[str] = ()


@dataclass(frozen=True)
class FrozenWeek:
    """A snapshot whose problem is a `Week`, with what the week's row records about its origin."""

    snapshot: Snapshot
    days: Sequence[FrozenDay]
    first: dt.date | None = None
    suppliers: Sequence[FrozenSupplier] = ()
    bookings: Sequence[Booking] = ()

    @property
    def week(self) -> Week:
        assert isinstance(self.snapshot.problem, Week)
        return self.snapshot.problem

    @classmethod
    def as_sent(cls, week: Week) -> Self:
        return cls(Snapshot.as_sent(week), [FrozenDay("orders" if day.orders else "none") for day in week.days])


def freeze_week(
    session: Session, first: dt.date, days: int, settings: Settings, shortage: Shortage | None = None
) -> FrozenWeek:
    """Return the whole network's problem for `days` days from `first` on. What is approved or booked is given.

    Raises `InputError` if no day has an order left to plan, or for any reason that `take_snapshot` has.
    """
    dates = dates_from(first, days)
    if dates[-1].year > LAST_YEAR:
        raise InputError(f"must not reach beyond the year {LAST_YEAR}", record="week", field="days")
    try:
        return _Freezer(session, dates, settings, shortage or settings.shortage).freeze()
    except InputError as error:
        if error.record != "run":
            raise
        raise type(error)(error.cause, record="week", field=error.field) from None


class _Freezer:
    def __init__(self, session: Session, dates: list[dt.date], settings: Settings, shortage: Shortage) -> None:
        self._session, self._dates, self._settings, self._shortage = session, dates, settings, shortage
        self._days, self._catalog = WeekOrders(session, dates).days, StoredCatalog(session)
        self._stored_shops = in_order(session.scalars(select(RetailerRow)))
        self._shops = [row for row in self._stored_shops if any(row.id in day.orders for day in self._days)]
        if not self._shops:
            cause = f"{dates[0]} to {dates[-1]} has no order for an active retailer that is left to plan"
            raise NoForecastError(cause, record="week", field="date")
        self._sites = Sites(session, self._shops, dates[0])
        self._names = {hub.id: hub.name or hub.id for hub in self._sites.hubs}
        orders = {f"{day.date} {id}": order for day in self._days for id, order in day.orders.items()}
        self._goods = DayGoods(session, dates[0], None, orders)
        self._stocks = week_stock(session, self._names, dates, by_product=self._goods.has_products)

    def freeze(self) -> FrozenWeek:
        session, settings, sites, (first, last) = self._session, self._settings, self._sites, self._span
        given_safety = {hub.id: safety for hub in sites.hubs if (safety := self._given_safety(hub))}
        stocked = [goods for stock in self._stocks.values() for goods in stock.all_goods]
        products = self._goods.products([*stocked, *given_safety.values()])
        hubs = [self._hub(row) for row in sites.hubs]
        shops = [retailer_of(row, NO_ORDER, settings, by_product=False) for row in self._shops]
        lanes = self._lanes([product.id for product in products or ()])
        data = rules_of(settings) | {"name": f"Week from {first}", "products": products, "lanes": lanes}
        trucks = [truck_of(row, row.count) for row in sites.trucks if row.hub is None or row.hub in self._names]
        data |= {"hubs": hubs, "retailers": shops, "trucks": trucks}
        data["cut_in_proportion"] = self._shortage == "proportional" or None
        legs = sites.legs(hubs, shops, settings)
        days = [self._day(number, data) for number in range(len(self._days))]
        week = Week.parse(data | legs.matrices | {"days": [fields for fields, _ in days]})
        week = self._with_safety_stock(week, given_safety)

        of_sites = [*sites.unplaced.notes, *sites.sample_notes(settings), *legs.notes, *unlikely_leg_notes(week)]
        notes = [*self._notes(week), *notes_of_days(self._dates, [day.notes for _, day in days]), *of_sites]
        snapshot = Snapshot(week, notes, sites.is_sample, legs.basis, legs.gaps)
        suppliers = select(SupplierRow).where(SupplierRow.id.in_({lane.supplier for lane in lanes}))
        return FrozenWeek(
            replace(snapshot, shortage=self._shortage, uploads_until=sites.uploads_until),
            [day._replace(notes=[*day.notes, *of_sites]) for _, day in days],
            first,
            [FrozenSupplier.model_validate(row) for row in in_order(session.scalars(suppliers))],
            bookings_at(session, self._names, first, last),
        )

    @property
    def _span(self) -> tuple[dt.date, dt.date]:
        return self._dates[0], self._dates[-1]

    def _stated(self, goods: Amounts, plain_field: str, items_field: str) -> dict[str, Any]:
        """Return `goods` as the one of the two fields that this week uses."""
        return {items_field: goods} if self._goods.has_products else {plain_field: goods.get(PLAIN, 0.0)}

    def _hub(self, row: HubRow) -> WeekHub:
        """Return the hub without its safety stock. What it holds on the first morning is a fact, so that fits."""
        stock, storage = self._stocks.get(row.id), row.storage
        hub = hub_of(row, **(self._stated(stock.opening, "stock", "stocks") if stock else {}))
        if stock and storage is not None:
            storage = max(storage, self._catalog.load(stock.first_morning))
        return WeekHub.parse(dict(hub) | {"storage": storage}, f"hub {quoted(row.id)}")

    def _given_safety(self, row: HubRow) -> Amounts:
        of_products = (row.safety_stocks or {}) if self._goods.has_products else {}
        return less({PLAIN: row.safety_stock or 0} | of_products, {})

    def _with_safety_stock(self, week: Week, given: Mapping[str, Amounts]) -> Week:
        """Return the week with each hub's safety stock. A given figure, even 0, replaces that of the bands."""
        from_bands = {}
        if self._settings.safety_stock_from_forecasts:
            from_bands = safety_from_bands(self._session, week, *self._span)
        known = {product.id for product in week.products or ()} or {PLAIN}
        hubs = []
        for row, hub in zip(self._sites.hubs, week.hubs, strict=True):
            stated = {*(row.safety_stocks or ()), *(() if row.safety_stock is None else (PLAIN,))}
            derived = {id: items for id, items in from_bands.get(row.id, {}).items() if id in known - stated}
            safety = derived | given.get(row.id, {}) if row.id in self._stocks else {}
            hubs.append(hub.model_copy(update=self._stated(safety, "safety_stock", "safety_stocks")) if safety else hub)
        return week.model_copy(update={"hubs": tuple(hubs)})

    def _lanes(self, products: Sequence[str]) -> list[Lane]:
        """Return the lanes, without departures on days that are over."""
        lanes = week_lanes(self._session, self._dates[0], len(self._dates), self._names, products)
        ahead = [number for number, date in enumerate(self._dates) if date >= self._settings.today()]
        if len(ahead) == len(self._dates):
            return lanes
        return [
            lane.replace(on_days=[day for day in ahead if lane.on_days is None or day in lane.on_days])
            for lane in lanes
        ]

    def _day(self, number: int, week: Mapping[str, Any]) -> tuple[dict[str, Any], FrozenDay]:
        """Return the fields of the `Day`, which state only what differs from those of the `week`."""
        day = self._days[number]
        shops, usual = self._retailers_on(day), {shop.id: shop for shop in week["retailers"]}
        # Where the trucks stand is known until the first day that this plan moves them.
        is_first = not any(earlier.orders for earlier in self._days[:number])
        fleet = self._sites.fleet_on(day.date, day.reserved, knows_places=is_first and bool(day.orders))
        starts = fleet.starts(fleet.fields)
        of_fleet = fleet.fields | starts.fields
        left = of_fleet["trucks"]
        booked = booked_loads(self._session, day.date, day.date)[day.date]
        fields: dict[str, Any] = {name: value for name, value in of_fleet.items() if value} | {
            "name": short_date(day.date),
            "orders": [_differences(shop, usual[shop.id]) for shop in shops],
            "supply": self._movements({hub: stock.supply[number] for hub, stock in self._stocks.items()}),
            "withdrawals": self._movements({hub: stock.withdrawals[number] for hub, stock in self._stocks.items()}),
            "booked_loads": {lane.id: booked[lane.id] for lane in week["lanes"] if booked[lane.id]} or None,
            "trucks": None if left == week["trucks"] else [truck.model_dump(exclude_none=True) for truck in left],
        }
        inactive = names_of(row for row in self._stored_shops if row.id in day.inactive)
        notes = remarks({INACTIVE_RETAILERS: inactive} | fleet.remarks | starts.remarks)
        notes += mismatch_notes(shops, left, week["products"])
        if number == 0 and self._must_cut(day):
            fields["cut_in_proportion"] = True
            notes.append(MUST_CUT)
        backordered = [id for id, order in day.orders.items() if order.is_carried]
        firm = [id for id, order in day.orders.items() if order.is_firm]
        return fields, FrozenDay(day.basis, day.approved_clusters, notes if day.orders else [], backordered, firm)

    def _retailers_on(self, day: OrderDay) -> list[Retailer]:
        rows = [row for row in self._shops if row.id in day.orders]
        stored = {row.id: row.priority if self._shortage == "priority" else 0 for row in rows}
        priorities, by_product = priorities_of(day.orders, stored), self._goods.has_products
        return [
            retailer_of(row, day.orders[row.id], self._settings, priorities[row.id], by_product=by_product)
            for row in rows
        ]

    def _must_cut(self, first_day: OrderDay) -> bool:
        """Return whether the first day's backorders exceed its stock. A later day's stock is for the plan to decide."""
        if self._shortage == "proportional" or self._goods.has_products:
            return False
        hubs = [hub_of(row, **self._goods.stock_of(row.id)) for row in self._sites.hubs]
        return backorders_exceed_stock(first_day.orders, hubs)

    def _movements(self, goods: Mapping[str, Amounts]) -> list[dict[str, Any]]:
        return [{"hub": hub} | self._stated(some, "quantity", "quantities") for hub, some in goods.items() if some]

    def _notes(self, week: Week) -> list[str]:
        settings, names, is_sample = self._settings, self._names, self._sites.is_sample
        overfull = [
            f"{names[row.id]} ({quantity(hub.storage, settings.unit)})"
            for row, hub in zip(self._sites.hubs, week.hubs, strict=True)
            if row.storage is not None and hub.storage is not None and hub.storage > row.storage + TOLERANCE
        ]
        linked = {hub for lane in week.lanes for hub in (lane.origin, lane.to)}
        of_hubs = {
            "Hubs that hold more than their storage on the first morning may hold that much all week": overfull,
            "Hubs that were never counted have unlimited stock, so nothing is brought to them": [
                name for hub, name in names.items() if hub in linked and hub not in self._stocks
            ],
        } | {remark: [names[id] for id in ids] for remark, ids in self._goods.uncounted(names).items()}
        return [
            *day_notes(self._days, is_sample=is_sample),
            *earlier_day_notes(self._session, settings.today(), self._dates[0], is_sample=is_sample),
            *stock_notes(self._stocks, names),
            *remarks(of_hubs),
            *overnight_notes(self._session, self._days),
        ]


def _differences(on_day: Retailer, usual: Retailer) -> dict[str, Any]:
    """Return the entry of `Day.orders` that makes `on_day` of the week's retailer."""
    changed = {name: value for name, value in on_day if value is not None and value != getattr(usual, name)}
    return {"retailer": on_day.id} | changed
