"""The flow model: which hub serves which order, at an estimated cost, and which loads bring the goods there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import vstack

from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.errors import InputError, quoted
from solvers.plan import StopOutline
from solvers.week import Week
from solvers.week_evaluation import WeekEvaluation
from solvers.weeks.days import PlanningDay
from solvers.weeks.ranked_program import NOISE, Solved
from solvers.weeks.stock_flows import EXCESS, StockFlows, unserved_rank, whole_loads

NEAR_HUBS = 4
"""An order is offered so many hubs at first, and all of them only if that leaves a goal unmet."""
MOST_ENTRIES = 1_500_000
"""The limit on order lines times hubs, which keeps the program within a few hundred MB."""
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
    """Allots each day's open `orders` to at most `hub_count` hubs each, on top of what is `shipped` already."""

    def __init__(
        self, days: Sequence[PlanningDay], orders: Sequence[Sequence[StopOutline]], shipped: Floats, hub_count: int
    ) -> None:
        network = days[0].network
        super().__init__(network, shipped)
        self.shipped = shipped
        known = [(day, day.evaluator.retailer_numbers, some) for day, some in zip(days, orders, strict=True)]
        keys = [(day.number, numbers[order.retailer]) for day, numbers, some in known for order in some]
        self.keys = np.array(keys, np.int64).reshape(-1, 2)
        lines = vstack([day.lines([(o.delivery, o.deliveries) for o in some]) for day, _, some in known], format="csr")
        load, day_of = lines @ network.unit_load, self.keys[:, 0]
        unit_cost = np.array([days[day].unit_cost[shop] for day, shop in keys]).reshape(-1, network.shape[1])
        priority = np.array([days[day].priorities[shop] for day, shop in keys], np.int64)

        is_open = np.isfinite(unit_cost) & (load > 0)[:, None]
        self.offers_all_hubs = bool(is_open.sum(axis=1).max(initial=0) <= hub_count)
        self.order, self.hub = np.nonzero(is_open & (unit_cost.argsort(axis=1).argsort(axis=1) < hub_count))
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
        if network.week.catalog:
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
        start = relaxed.values.copy()
        start[self.loads] = whole_loads(start[self.loads])
        self.is_whole[self.loads] = True
        solved = self.solve(clock, start, relaxed.goals, mip_rel_gap=ESTIMATE_GAP)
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


def allot(
    days: Sequence[PlanningDay], kept: WeekEvaluation | None, clock: Clock, search: Clock, search_share: float
) -> Allotment | None:
    """Allot all orders, or those that the routes of `kept` leave behind. Return None if `clock` ends first.

    Whole loads, and then whole orders, are searched for `search_share` of what is left of `search`.
    Raises `InputError` if that proves that no plan keeps the hubs' limits.
    """
    network = days[0].network
    orders = [day.left_behind for day in kept.days] if kept else [day.orders for day in days]
    shipped = network.shipped_by(kept.days) if kept else np.zeros(network.shape)
    if not (relaxation := _relaxed_flows(days, orders, shipped, clock)):
        return None
    model, relaxed = relaxation
    if relaxed.goals[EXCESS] > NOISE and relaxed.is_optimal and model.offers_all_hubs and not (kept or days[0].is_tied):
        raise _impossible(network.week, *model.excess_in(relaxed.values))
    loaded = model.with_whole_loads(relaxed, search.share(search_share))
    priced = model.relax(clock, loaded.values[model.loads])
    return model.allotment(model.with_whole_orders(priced or loaded, search.share(search_share / 2)), priced or relaxed)


def stock_prices(days: Sequence[PlanningDay], loads: Floats | None, clock: Clock) -> Floats | None:
    """Return what one more item costs by day, hub and product, within `loads` if those are given, or None."""
    model = FlowModel(days, [day.orders for day in days], np.zeros(days[0].network.shape), NEAR_HUBS)
    solved = model.relax(clock, loads)
    return -solved.duals[model.balance] if solved else None


def _impossible(week: Week, overflow: Floats, lacking: Floats) -> InputError:
    """Return the error for the first day and hub at which load must `overflow`, or be `lacking`."""
    excess = overflow + lacking
    day, number = np.argwhere(excess > excess.max() / 100)[0].tolist()
    hub, when = week.hubs[number], week.day_name(day)
    record = f"hub {quoted(hub.name or hub.id)}"
    if overflow[day, number] < lacking[day, number]:
        cause = f"lacks {lacking[day, number]:,.6g} of what it must send on {when}, whatever is brought to it"
        return InputError(cause, record=record)
    cause = (
        f"of {hub.storage:,.10g} overflows by {overflow[day, number]:,.6g} on {when}, whatever is shipped or sent on; "
        "lower its stock or supply, raise its storage, or add a lane from it"
    )
    return InputError(cause, record=record, field="storage")


def _relaxed_flows(
    days: Sequence[PlanningDay], orders: Sequence[Sequence[StopOutline]], shipped: Floats, clock: Clock
) -> tuple[FlowModel, Solved] | None:
    """Return the flow model with its relaxation solved, or None if `clock` ends first."""
    model = FlowModel(days, orders, shipped, NEAR_HUBS)
    solved = model.relax(clock)
    if solved and solved.misses_a_goal and not model.offers_all_hubs:
        lines = sum(len(order.deliveries or "1") for some in orders for order in some)
        wider = FlowModel(days, orders, shipped, max(NEAR_HUBS, MOST_ENTRIES // lines))
        if better := wider.relax(clock):
            return wider, better
    return (model, solved) if solved else None
