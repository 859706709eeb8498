"""The flow model: which hub serves which order, at an estimated cost, and which loads bring the goods there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array, vstack

from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.plan import StopOutline
from solvers.week import PLAIN
from solvers.weeks.days import PlanningDay
from solvers.weeks.ranked_program import NOISE, Solved
from solvers.weeks.stock_flows import StockFlows, SupplyNetwork, unserved_rank, whole_loads

ESTIMATE_GAP = 0.002
"""The costs are estimates, so the last fraction of a percent is not worth a search."""
WAITING_COST = 1e-4
"""If something must stay behind, then rather on a later day, whose orders may yet change."""


@dataclass(frozen=True)
class Allotment:
    """What the flow model plans. Arrays of goods have the axes day, hub and product."""

    shipped: Floats
    loads: Floats | None
    """By departure, the loads that bring it. None leaves them open."""
    prices: Floats
    """What it costs the rest of the week to take one more item."""
    hubs: dict[tuple[int, int], int] = field(default_factory=dict)
    """By day and retailer, the hub that serves most of its order."""
    is_short: bool = False


class FlowModel(StockFlows):
    """Allots each day's open `orders` on top of what is `shipped` already, in `network`, which may be `by_load`.

    An order is offered so many of its nearest `hubs`, or the one that those name by day and retailer.
    """

    def __init__(
        self,
        network: SupplyNetwork,
        days: Sequence[PlanningDay],
        orders: Sequence[Sequence[StopOutline]],
        shipped: Floats,
        hubs: int | Mapping[tuple[int, int], int],
    ) -> None:
        super().__init__(network, shipped)
        self.shipped = shipped
        known = [(day, day.evaluator.retailer_numbers, some) for day, some in zip(days, orders, strict=True)]
        keys = [(day.number, numbers[order.retailer]) for day, numbers, some in known for order in some]
        self.keys = np.array(keys, np.int64).reshape(-1, 2)
        lines = vstack([day.lines([(o.delivery, o.deliveries) for o in some]) for day, _, some in known], format="csr")
        load, day_of = lines @ days[0].network.unit_load, self.keys[:, 0]
        lines = lines if network is days[0].network else csr_array(load[:, None])
        unit_cost = np.array([days[day].unit_cost[shop] for day, shop in keys]).reshape(-1, network.shape[1])
        priority = np.array([days[day].priorities[shop] for day, shop in keys], np.int64)

        is_open = np.isfinite(unit_cost) & (load > 0)[:, None]
        if isinstance(hubs, int):
            is_offered = unit_cost.argsort(axis=1).argsort(axis=1) < hubs
        else:
            named = [hubs.get(key, costs.argmin()) for key, costs in zip(keys, unit_cost, strict=True)]
            is_offered = np.array(named, np.int64)[:, None] == np.arange(network.shape[1])
        self.offers_all_hubs = not (is_open & ~is_offered).any()
        self.order, self.hub = np.nonzero(is_open & is_offered)
        self.shares = self.variables(unit_cost[self.order, self.hub] * load[self.order], 1)
        whole = self.rows(1, np.ones(len(keys)))
        self.add(whole[self.order], self.shares)
        left_out = self.variables(-WAITING_COST * day_of * load, 1)
        self.add(whole, left_out)
        for level in np.unique(priority).tolist():
            counts = (priority == level) & is_open.any(axis=1)
            self.minimise_first(unserved_rank(level), left_out[counts], load[counts])

        entries = lines[self.order].tocoo()
        self._share_of, self._items = self.shares[entries.row], entries.data
        self._cells = day_of[self.order[entries.row]], self.hub[entries.row], entries.col
        self.add(self.balance[self._cells], self._share_of, self._items)
        self._cuts, self._cut_cells = np.zeros(0, np.int64), (np.zeros(0, np.int64),) * 3
        if network.products != [PLAIN]:
            self._allow_cuts(priority[self.order[entries.row]])

        in_all, by_hub = (np.array(limits) for limits in zip(*(day.most_load for day in days), strict=True))
        taken = shipped @ network.unit_load
        self._fleet = self.rows(upper=np.maximum(0, in_all - taken.sum(axis=1)))
        self._fleet_at_hub = self.rows(upper=np.maximum(0, by_hub - taken))
        for variables, cells, items in ((self._share_of, self._cells, self._items), (self._cuts, self._cut_cells, -1)):
            self.add(self._fleet[cells[0]], variables, items * network.unit_load[cells[2]])
            self.add(self._fleet_at_hub[cells[:2]], variables, items * network.unit_load[cells[2]])

    def _allow_cuts(self, priority: Indices) -> None:
        """Let a product that is short stay behind, while the rest of its order goes."""
        shape = (*self.network.shape, priority.max(initial=0) + 1)
        groups, group_of = np.unique(np.ravel_multi_index((*self._cells, priority), shape), return_inverse=True)
        days, hubs, products, levels = np.unravel_index(groups, shape)
        unit_load, self._cut_cells = self.network.unit_load[products], (days, hubs, products)
        self._cuts, wanted = self.variables(-WAITING_COST * days * unit_load), self.rows(lower=np.zeros(len(groups)))
        self.add(wanted[group_of], self._share_of, self._items)
        self.add(wanted, self._cuts, -1)
        self.add(self.balance[self._cut_cells], self._cuts, -1)
        for level in np.unique(levels).tolist():
            self.minimise_first(unserved_rank(level), self._cuts[levels == level], unit_load[levels == level])

    def relax(self, clock: Clock, loads: Floats | None = None) -> Solved | None:
        """Solve with shares of orders, and with the given `loads`, or else with parts of loads."""
        self.free_loads()
        self.is_whole[:] = False
        if loads is not None:
            self.fix(self.loads, loads)
        return self.solve(clock)

    def with_whole_loads(self, relaxed: Solved, clock: Clock) -> Solved:
        """Return a solution with whole loads. Rounding up those of `relaxed` is one, and the search starts there."""
        self.is_whole[self.loads] = True
        solved = self.solve(clock, self.rounded_up(relaxed), relaxed.goals, mip_rel_gap=ESTIMATE_GAP)
        assert solved
        return solved

    def with_whole_orders(self, shared: Solved, clock: Clock) -> Solved:
        """Return a solution in which each order has one hub, unless none is found that meets the goals as well."""
        shares = shared.values[self.shares]
        if not (is_shared := np.isin(self.order, self.order[abs(shares - shares.round()) > NOISE])).any():
            return shared
        self.lower[self.shares] = np.where(is_shared, 0, shares.round())
        self.lower[self.loads], self.upper[self.loads] = shared.values[self.loads], self.network.most_loads
        self.is_whole[self.shares] = self.is_whole[self.loads] = True
        whole = self.solve(clock, mip_rel_gap=ESTIMATE_GAP)
        self.lower[self.shares] = 0
        return whole if whole and whole.meets(shared.goals) else shared

    def allotment(self, solved: Solved, priced: Solved) -> Allotment:
        """Return what `solved` plans, at the prices of the relaxation `priced`."""
        shipped, shares = self.shipped.copy(), solved.values[self.shares]
        np.add.at(shipped, self._cells, solved.values[self._share_of] * self._items)
        np.subtract.at(shipped, self._cut_cells, solved.values[self._cuts])
        largest_last = np.argsort(shares)[np.sort(shares) > NOISE]
        keys = map(tuple, self.keys[self.order[largest_last]].tolist())
        hubs = dict(zip(keys, self.hub[largest_last].tolist(), strict=True))
        is_short = any(value > NOISE for rank, value in solved.goals.items() if rank[0] == unserved_rank(0)[0])
        loads = whole_loads(solved.values[self.loads])
        return Allotment(np.maximum(shipped, 0), loads, -priced.duals[self.balance], hubs, is_short)
