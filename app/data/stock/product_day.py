"""One day's stock of products against its orders, for all hubs together or for one."""

import datetime as dt
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.collation import search_form, sort_key
from app.data.orders.demand import demand_on, goods_on
from app.data.orders.orders import OrderBook
from app.data.products.amounts import Amounts, less, lines_of, total
from app.data.products.catalog import has_products
from app.data.products.models import ProductRow
from app.data.stock.ledger import balances
from app.data.stock.movements import movements_between
from app.data.stock.on_hand import has_approval, sample_flags_of, serving_hubs
from app.data.stock.product_entries import read_items
from app.data.stock.product_ledger import product_balances
from app.data.stock.product_projection import project_items
from solvers import tidy


@dataclass(frozen=True)
class ItemFigures:
    """The items of one product at some hubs."""

    opening: float | None
    """It is None if one of the hubs is unlimited."""
    approved: float
    returned: float
    """What comes back undelivered that evening."""
    came_back: float
    """The part of `opening` that came back the evening before."""
    left: float | None
    """It is below zero if the hubs lack what the day's plans and transfers take."""
    arrivals: float
    departures: float


class ProductDay:
    def __init__(self, session: Session, date: dt.date) -> None:
        self.date = date
        rows = session.execute(select(ProductRow.id, ProductRow.name, ProductRow.active)).all()
        self.names = {row.id: row.name or row.id for row in rows}
        self.inactive = {row.id for row in rows if not row.active}
        self.ordered = lines_of(goods_on(session, date))
        self.serving = serving_hubs(session, sample_flags_of(session, demand_on(session, date)))
        self.balances = product_balances(session, date)
        self.entries = {kind: read_items(session, kind, date, date) for kind in ("counts", "supply")}
        self._moved = movements_between(session, date, date)[date]
        self._counted = {*self.balances, *balances(session, date)}
        self._eve = product_balances(session, date - dt.timedelta(days=1))
        self.short: Amounts = {}
        """By how many items the orders exceed the stock of the hubs that serve them, less what other days need."""
        self.for_other_days: Amounts = {}
        if self.ordered and not any(map(self.is_unlimited, self.serving)):
            by_hub = project_items(session, [date], OrderBook(session))[date]
            opening, projected = (total(each.get(hub, {}) for hub in self.serving) for each in by_hub)
            free = opening if has_approval(session, date) else projected
            self.short, self.for_other_days = less(self.ordered, free), less(opening, free)

    def is_unlimited(self, hub: str) -> bool:
        return hub not in self._counted

    def entry(self, kind: str, hub: str, product: str) -> float | None:
        return self.entries[kind].get((hub, self.date), {}).get(product)

    def figures(self, product: str, hubs: Collection[str]) -> ItemFigures:
        counted = [hub for hub in hubs if hub in self.balances]
        morning, sent, opening, approved, returned = (
            tidy(sum(getattr(self.balances[hub], field).get(product, 0.0) for hub in counted))
            for field in ("morning", "departures", "opening", "approved", "returned")
        )
        came_back = sum(
            self._eve[hub].returned.get(product, 0.0)
            for hub in counted
            if self.entry("counts", hub, product) is None and self.balances[hub].is_after_first_count
        )
        is_limited = not any(map(self.is_unlimited, hubs))
        return ItemFigures(
            opening=opening if is_limited else None,
            approved=approved,
            returned=returned,
            came_back=tidy(came_back),
            left=tidy(morning - sent - approved) if is_limited else None,
            arrivals=_items_at(hubs, self._moved.arrivals, product),
            departures=_items_at(hubs, self._moved.departures, product),
        )

    @property
    def has_transfers(self) -> bool:
        """Whether any product arrives or leaves by a booking on this day."""
        return any(map(lines_of, (*self._moved.arrivals.values(), *self._moved.departures.values())))

    def find(self, words: str) -> list[str]:
        """Return the ids of the products that match `words`: the short ones, then the ordered ones, then the others.

        Without `words`, an inactive product is listed only while it is ordered or has stock.
        """
        if wanted := search_form(words).split():
            texts = {id: search_form(f"{id} {name}") for id, name in self.names.items()}
            ids = {id for id, text in texts.items() if all(word in text for word in wanted)}
        else:
            gone = self.inactive.difference(self.ordered, *(each.opening for each in self.balances.values()))
            ids = self.names.keys() - gone
        short = set(self.short).union(*(each.lacking for each in self.balances.values()))
        return sorted(ids, key=lambda id: (id not in short, id not in self.ordered, sort_key(self.names[id]), id))


def _items_at(hubs: Collection[str], goods: Mapping[str, Amounts], product: str) -> float:
    return tidy(sum(goods[hub].get(product, 0.0) for hub in hubs if hub in goods))


def short_products(session: Session, date: dt.date) -> list[str]:
    """Return the sorted names of the products that the stock lacks for the day's orders."""
    if not has_products(session):
        return []
    day = ProductDay(session, date)
    return sorted((day.names.get(id, id) for id in day.short), key=sort_key)
