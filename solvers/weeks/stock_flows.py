"""The stock of every hub, product and day, and the lanes that move it, as the rows that all programs share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np

from solvers.distances import Floats
from solvers.evaluate import Evaluation
from solvers.fields import tidy
from solvers.week import PLAIN, Goods, Movement, Week
from solvers.week_plan import TransferOutline
from solvers.weeks.ranked_program import NOISE, Rank, RankedProgram, Solved

EXCESS: Rank = (0,)
"""The first goal: no hub overflows, or lacks what it must send. A plan that misses it is not valid."""
SHORTFALL: Rank = (2,)
SUPPLIER = -1
SMALLEST_AMOUNT = 2e-8
FEW_PRODUCTS, MOST_CELLS_TO_BRANCH = 3, 5_000


def unserved_rank(priority: int) -> Rank:
    """Return the rank of the goal to serve the orders of this `priority`."""
    return (1, -priority)


class SupplyNetwork:
    """A week's stock and lanes as arrays. Those of goods have the axes day, hub and product, or the last of them.

    A departure is a lane on a day when loads can leave by it.
    """

    def __init__(self, week: Week) -> None:
        self.week, hubs = week, week.hubs
        self.products = list(week.catalog.products) or [PLAIN]
        self.product_numbers = {id: number for number, id in enumerate(self.products)}
        self.hub_numbers = {hub.id: number for number, hub in enumerate(hubs)}
        self.shape = len(week.days), len(hubs), len(self.products)
        self.unit_load = np.array([week.load_of({id: 1}) for id in self.products], float)
        self.is_limited = np.array([hub.stock is not None for hub in hubs])
        self.storage = np.array([math.inf if hub.storage is None or hub.stock is None else hub.storage for hub in hubs])
        self.holding_cost = np.array([hub.holding_cost for hub in hubs], float)
        self.safety = np.array([self.vector(week.goods(hub.safety_stock, hub.safety_stocks)) for hub in hubs])
        self.safety[~self.is_limited] = 0
        self.given = np.array([self._by_hub(day.supply) for day in week.days])
        """What arrives in any case. On the first day that includes the opening stock."""
        self.given[0] += [self.vector(week.goods(hub.stock, hub.stocks)) for hub in hubs]
        self.withdrawn = np.array([self._by_hub(day.withdrawals) for day in week.days])

        useful = [lane for lane in week.lanes if lane.origin or self.is_limited[self.hub_numbers[lane.to]]]
        self.departures = [
            (lane, day) for lane in useful for day in range(len(week.days)) if week.loads_left(lane, day) != 0
        ]
        lanes = [lane for lane, _ in self.departures]
        self.leaves_on = np.array([day for _, day in self.departures], np.int64)
        self.arrives_on = self.leaves_on + np.array([lane.days for lane in lanes], np.int64)
        self.origin = np.array([self.hub_numbers.get(lane.origin or "", SUPPLIER) for lane in lanes], np.int64)
        self.target = np.array([self.hub_numbers[lane.to] for lane in lanes], np.int64)
        self.capacity = np.array([lane.capacity for lane in lanes], float)
        self.most_loads = np.array([week.loads_left(*departure) or math.inf for departure in self.departures], float)
        self.load_cost = np.array([lane.cost + lane.co2_kg / 1000 * week.carbon_price for lane in lanes], float)
        nightly = np.where(self.origin == SUPPLIER, 0, self.holding_cost[self.origin])
        self.unit_cost = np.array([lane.cost_per_unit for lane in lanes]) + nightly * (self.arrives_on - self.leaves_on)
        self.carries = np.ones((len(lanes), len(self.products)), bool)
        for number, lane in enumerate(lanes):
            if lane.products is not None and week.catalog:
                self.carries[number] = np.isin(self.products, lane.products)

    @property
    def has_many_products(self) -> bool:
        """Whether the programs are so large that loads and hubs are better chosen `by_load`."""
        cells = len(self.departures) + self.shape[0] * self.shape[1]
        return len(self.products) > FEW_PRODUCTS and cells * len(self.products) > MOST_CELLS_TO_BRANCH

    def by_load(self, also_kept: Floats | None = None) -> SupplyNetwork:
        """Return this network with all products as one, counted by load. It keeps the goods `also_kept` overnight."""
        merged = copy(self)
        merged.products, merged.shape, merged.unit_load = [PLAIN], (*self.shape[:2], 1), np.ones(1)
        kept = self.safety if also_kept is None else np.maximum(self.safety, also_kept)
        merged.safety, merged.given, merged.withdrawn = map(self.as_load, (kept, self.given, self.withdrawn))
        merged.carries = np.asarray(self.carries.any(axis=1, keepdims=True))
        return merged

    def as_load(self, amounts: Floats) -> Floats:
        """Return `amounts` as the goods of the network `by_load`."""
        return np.asarray(amounts @ self.unit_load[:, None])

    def vector(self, goods: Mapping[str, float]) -> Floats:
        """Return `goods` as an array by product."""
        amounts = np.zeros(len(self.products))
        amounts[[self.product_numbers[id] for id in goods]] = list(goods.values())
        return amounts

    def goods(self, amounts: Floats) -> Goods:
        """Return the array `amounts` as goods, without the noise of a solver's arithmetic."""
        rounded = amounts.round(6)
        amounts = np.where(abs(amounts - rounded) < SMALLEST_AMOUNT, rounded, amounts)
        return {self.products[number]: tidy(float(amounts[number])) for number in np.flatnonzero(amounts > 0)}

    def shipped_by(self, days: Sequence[Evaluation]) -> Floats:
        """Return what the routes of `days` take from the hubs."""
        goods = self.week.goods
        return np.array([[self.vector(goods(hub.shipped, hub.shipped_items)) for hub in day.hubs] for day in days])

    def transfers(self, loads: Floats, carried: Floats) -> list[TransferOutline]:
        """Return the transfers that carry something, in the order of the days, with no more loads than they need."""
        transfers = []
        for (lane, day), count, amounts in zip(self.departures, loads.tolist(), carried, strict=True):
            if count and (goods := self.goods(amounts)):
                load, items = self.week.load_of(goods), goods if self.week.catalog else None
                needed = max(1, math.ceil((load - NOISE / 4) / lane.capacity))
                transfers.append(TransferOutline(lane=lane.id, day=day, loads=needed, quantity=load, quantities=items))
        return sorted(transfers, key=lambda transfer: transfer.day)

    def loads_of(self, transfers: Sequence[TransferOutline]) -> Floats:
        """Return the loads of `transfers` by departure."""
        loads = {(transfer.lane, transfer.day): transfer.loads for transfer in transfers}
        return np.array([loads.get((lane.id, day), 0) for lane, day in self.departures], float)

    def _by_hub(self, movements: Sequence[Movement]) -> Floats:
        amounts = np.zeros(self.shape[1:])
        for movement in movements:
            amounts[self.hub_numbers[movement.hub]] += self.vector(
                self.week.goods(movement.quantity, movement.quantities)
            )
        return amounts


class StockFlows(RankedProgram):
    """The program of a week's transfers and stock, in which routes have `shipped` so much already.

    Whatever else takes goods from a hub is added to its `balance` row, with the items as the factor.
    """

    def __init__(self, network: SupplyNetwork, shipped: Floats | None = None) -> None:
        super().__init__()
        self.network, unit_load = network, network.unit_load
        is_limited = np.broadcast_to(network.is_limited[:, None], network.shape)
        self.loads = self.variables(network.load_cost, network.most_loads, whole=True)
        self.carried = self.variables(network.unit_cost[:, None] * unit_load, np.where(network.carries, np.inf, 0))
        self.left = self.variables(network.holding_cost[:, None] * unit_load, np.where(is_limited, np.inf, 0))

        room = self.rows(upper=np.zeros(len(self.loads)))
        self.add(room[:, None], self.carried, unit_load)
        self.add(room, self.loads, -network.capacity)

        net = network.given - network.withdrawn - (0 if shipped is None else shipped)
        self.balance = self.rows(np.where(is_limited, net, -np.inf), np.where(is_limited, net, np.inf))
        self.add(self.balance, self.left)
        self.add(self.balance[1:], self.left[:-1], -1)
        self.add(self.balance[network.arrives_on, network.target], self.carried, -1)
        from_hub = network.origin != SUPPLIER
        self.add(self.balance[network.leaves_on[from_hub], network.origin[from_hub]], self.carried[from_hub])

        self._limit_storage()
        self._withdrawal_cells = np.nonzero(network.withdrawn * is_limited)
        self._lacking = self.variables(0, network.withdrawn[self._withdrawal_cells])
        self.add(self.balance[self._withdrawal_cells], self._lacking, -1)
        self.minimise_first(EXCESS, self._lacking, unit_load[self._withdrawal_cells[2]])

        safety = np.broadcast_to(network.safety, network.shape)
        cells = np.nonzero(safety)
        kept, shortfall = self.rows(lower=safety[cells]), self.variables(0, safety[cells])
        self.add(kept, self.left[cells])
        self.add(kept, shortfall)
        self.minimise_first(SHORTFALL, shortfall, unit_load[cells[2]])

    def _limit_storage(self) -> None:
        network, unit_load = self.network, self.network.unit_load
        morning = self.rows(upper=network.storage - network.given @ unit_load)
        self.add(morning[1:, :, None], self.left[:-1], unit_load)
        self.add(morning[network.arrives_on, network.target][:, None], self.carried, unit_load)
        self._overflow = self.variables(np.zeros(morning.shape), np.where(np.isfinite(network.storage), np.inf, 0))
        self.add(morning, self._overflow, -1)
        self.minimise_first(EXCESS, self._overflow)

    def allow_part_loads(self) -> None:
        """Let a part of a load pay that part of the fare, which makes this a relaxation."""
        self.is_whole[self.loads] = False

    def rounded_up(self, solved: Solved) -> Floats:
        """Return the values of `solved` with whole loads."""
        values = solved.values.copy()
        values[self.loads] = whole_loads(values[self.loads])
        return values

    def free_loads(self) -> None:
        """Let the program choose whole loads again, after they were fixed or allowed in parts."""
        self.lower[self.loads], self.upper[self.loads], self.is_whole[self.loads] = 0, self.network.most_loads, True

    def excess_in(self, values: Floats) -> tuple[Floats, Floats]:
        """Return by day and hub the load that overflows in the solution `values`, and that lacks to be sent."""
        lacking = np.zeros(self.network.shape)
        lacking[self._withdrawal_cells] = values[self._lacking]
        return values[self._overflow], lacking @ self.network.unit_load

    def transfers_in(self, values: Floats) -> list[TransferOutline]:
        """Return the transfers of the solution `values`."""
        return self.network.transfers(values[self.loads], values[self.carried])


def whole_loads(loads: Floats) -> Floats:
    """Return `loads` rounded up."""
    return np.asarray(np.ceil(loads - NOISE) + 0.0)


def unwanted_stock(left: Floats) -> Floats:
    """Return the part of each evening's stock `left` that stays to the end. Counted by load, it would seem of use."""
    return np.minimum.accumulate(left[::-1])[::-1]
