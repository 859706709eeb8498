"""What a sample consists of. Its records have short codes as ids, which get a prefix when they are stored."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from app.data.lanes.schemas import LaneRecord, SupplierRecord
from app.data.master_data.service import MasterRecord
from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.orders.schemas import Forecast


class SampleDay(NamedTuple):
    """The orders of one day, and each hub's opening stock."""

    orders: Sequence[Forecast]
    stock: Mapping[str, float]
    needs: Mapping[str, float] = {}
    """What each hub's nearest retailers order, in a sample with lanes."""


@dataclass(frozen=True)
class Sample:
    name: str
    currency: str
    unit: str
    hubs: Sequence[HubRecord]
    retailers: Sequence[RetailerRecord]
    trucks: Sequence[TruckRecord]
    day: Callable[[dt.date], SampleDay]
    """Gives a date's quantities. They repeat weekly, so that a test can show that every day can be served in full."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    """The settings that it is meant for, where they differ from the defaults."""
    suppliers: Sequence[SupplierRecord] = ()
    lanes: Sequence[LaneRecord] = ()
    """With lanes, stock is counted only on the first day, and carried on from there."""
    supplied_shares: Sequence[float] = ()
    """For each of the days after the first, the share of the hubs' needs that reaches them without an order."""

    @property
    def records(self) -> tuple[Sequence[MasterRecord], ...]:
        """Its master data, with each kind after those that it refers to."""
        return self.hubs, self.retailers, self.trucks, self.suppliers, self.lanes

    @property
    def codes(self) -> set[str]:
        return {record.id for records in self.records for record in records}


def draw(random: Random, low: int, high: int) -> int:
    """Return a whole number from `low` to `high`."""
    # Unlike `randint`, `random` is promised to give the same numbers in every version of Python.
    return low + int(random.random() * (high - low + 1))
