"""Each hub's stock over the days of a week, as a chart against its storage limit and safety stock."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from app.core.charts.marks import Bar, Chart, Dot, Line, Mark
from app.core.charts.scales import BandScale, LinearScale, Tick
from app.core.collation import sort_key
from app.core.formats import quantity
from app.web.weeks.view import NEGLIGIBLE, WeekView
from solvers import Movement, StockDay, Transfer, WeekHub

BAR_SHARE = 0.36
FARTHEST_STORAGE = 5
"""A limit of more than this many times the highest stock is not drawn, because it would flatten the bars."""


@dataclass(frozen=True)
class HubStock:
    name: str
    days: Sequence[StockDay]
    chart: Chart

    @property
    def low_days(self) -> list[int]:
        return [stock.day for stock in self.days if stock.shortfall > NEGLIGIBLE]

    @property
    def is_empty(self) -> bool:
        return all(max(stock.morning, stock.safety_stock) <= NEGLIGIBLE for stock in self.days)


def hub_stocks(view: WeekView, product: str | None = None) -> list[HubStock]:
    """Return the hubs with limited stock: first those that run low, and then those that get the most.

    The figures are loads, or with a `product` its items.
    """
    stocks = []
    for hub in view.week.hubs:
        if days := [stock for stock in view.plan.stock if stock.hub == hub.id]:
            days = list(_of_product(view, hub, days, product)) if product else days
            name = view.hub_names[hub.id]
            stocks.append(HubStock(name, days, _chart(view, name, days, "" if product else view.unit)))
    return sorted(stocks, key=lambda hub: (not hub.low_days, -sum(day.arrived for day in hub.days), sort_key(hub.name)))


def _of_product(view: WeekView, hub: WeekHub, days: Sequence[StockDay], product: str) -> Iterator[StockDay]:
    def items(loads: Iterable[Movement | Transfer]) -> float:
        return sum((load.quantities or {}).get(product, 0) for load in loads)

    left, transfers = (hub.stocks or {}).get(product, 0), view.plan.transfers
    for stock, day in zip(days, view.week.days, strict=True):
        arrived = items(each for each in day.supply if each.hub == hub.id)
        arrived += items(each for each in transfers if (each.to, each.arrival_day) == (hub.id, stock.day))
        sent = items(each for each in day.withdrawals if each.hub == hub.id)
        sent += items(each for each in transfers if (each.origin, each.day) == (hub.id, stock.day))
        morning, left = left + arrived, (stock.left_items or {}).get(product, 0)
        yield StockDay(
            hub=hub.id,
            day=stock.day,
            arrived=arrived,
            morning=morning,
            sent=sent,
            shipped=morning - sent - left,
            left=left,
            storage=None,
            safety_stock=(hub.safety_stocks or {}).get(product, 0),
            shortfall=(stock.shortfall_items or {}).get(product, 0),
        )


def _chart(view: WeekView, name: str, days: Sequence[StockDay], unit: str) -> Chart:
    storage, safety_stock = days[0].storage, days[0].safety_stock
    highest = max(safety_stock, *(stock.morning for stock in days))
    limits = {"safety-stock dashed": safety_stock} if safety_stock else {}
    if storage is not None and storage <= FARTHEST_STORAGE * highest:
        limits["storage"] = storage
    x, y = BandScale(len(days)), LinearScale.from_zero([highest, *limits.values()], most_steps=4)
    width = x.width * BAR_SHARE
    bars: list[Mark] = []
    warnings: list[Mark] = []
    for stock in days:
        day, centre = view.days.label(stock.day), x.centre(stock.day)
        morning = f"{day}: {quantity(stock.morning, unit, 1)} in the morning"
        evening = f"{day}: {quantity(stock.left, unit, 1)} in the evening"
        if stock.arrived > NEGLIGIBLE:
            # The next bar covers the lower part of this one.
            arrival = f"{day}: {quantity(stock.arrived, unit, 1)} arriving"
            bars.append(Bar(centre - width / 2, width, y.position(stock.morning), arrival, "arriving"))
        bars.append(
            Bar(centre - width / 2, width, y.position(max(0, stock.morning - stock.arrived)), morning, "morning")
        )
        bars.append(Bar(centre + width / 2, width, y.position(stock.left), evening, "evening"))
        if stock.shortfall > NEGLIGIBLE:
            title = f"{evening}, {quantity(stock.shortfall, unit)} short of the safety stock"
            warnings.append(Dot(centre + width / 2, y.position(stock.left), 5, title, "low"))
    lines = [Line([[(0, y.position(limit)), (100, y.position(limit))]], style) for style, limit in limits.items()]
    lowest = quantity(min(stock.left for stock in days), unit, 1)
    return Chart(
        description=f"Stock of {name} for each day, at least {lowest}. The table below has the figures.",
        x_ticks=[Tick(x.centre(day), view.days.tick(day, 3 if x.count <= 7 else 2)) for day in range(x.count)],
        y_ticks=y.ticks(),
        marks=[*bars, *lines, *warnings],
    )
