"""A planned week with its dates and names, from which each part of its page is made."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from app.core.collation import sort_key
from app.core.formats import short_date
from solvers import Week, WeekPlan

NEGLIGIBLE = 0.0005
"""A quantity up to this is shown as 0."""


@dataclass(frozen=True)
class DayNames:
    """Names the days of a week by their numbers, from 0. A week that was sent to the API has no `first` date."""

    first: dt.date | None
    today: dt.date

    @property
    def current(self) -> int:
        """The number of today, or 0 for a week that has yet to begin."""
        return max(0, self.number(self.today))

    def number(self, date: dt.date) -> int:
        return (date - (self.first or date)).days

    def label(self, number: int) -> str:
        return short_date(self.first + dt.timedelta(days=number)) if self.first else f"Day {number}"

    def tick(self, number: int, letters: int) -> str:
        return self.label(number)[:letters] if self.first else str(number)

    def when(self, number: int) -> str:
        """Return the day as it stands in a sentence, such as "today" or "on Wednesday"."""
        if self.first is None:
            return f"on day {number}"
        date = self.first + dt.timedelta(days=number)
        ahead = (date - self.today).days
        usual = f"on {date:%A}" if 0 < ahead < 7 else f"on {short_date(date)}"
        return {-1: "yesterday", 0: "today", 1: "tomorrow"}.get(ahead, usual)

    def is_reached(self, number: int) -> bool:
        return self.first is not None and number <= self.number(self.today)


@dataclass(frozen=True)
class WeekView:
    week: Week
    plan: WeekPlan
    days: DayNames
    unit: str

    @cached_property
    def hub_names(self) -> dict[str, str]:
        return {hub.id: hub.name or hub.id for hub in self.week.hubs}

    @cached_property
    def retailer_names(self) -> dict[str, str]:
        return {shop.id: shop.name or shop.id for shop in self.week.retailers}

    @cached_property
    def product_names(self) -> dict[str, str]:
        """The products' names by id, in the order of the names."""
        names = {product.id: product.name or product.id for product in self.week.products or ()}
        return dict(sorted(names.items(), key=lambda each: sort_key(each[1])))

    def named_items(self, items: Mapping[str, float] | None) -> list[tuple[str, float]]:
        """Return the name and number of each product among `items`, the most numerous first."""
        named = [(self.product_names.get(id, id), count) for id, count in (items or {}).items() if count > NEGLIGIBLE]
        return sorted(named, key=lambda each: (-each[1], sort_key(each[0])))
