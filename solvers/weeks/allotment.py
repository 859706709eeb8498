"""Allots a week's orders to its hubs with the flow model, and prices the hubs' stock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.clock import Clock
from solvers.distances import Floats
from solvers.errors import InputError, quoted
from solvers.plan import StopOutline
from solvers.week import Week
from solvers.week_evaluation import WeekEvaluation
from solvers.weeks.days import PlanningDay
from solvers.weeks.flow_model import Allotment, FlowModel
from solvers.weeks.ranked_program import NOISE, Solved
from solvers.weeks.stock_flows import EXCESS, SupplyNetwork

NEAR_HUBS = 4
"""An order is offered so many hubs at first, and all of them only if that leaves a goal unmet."""
MOST_SHARES = 300_000
"""The limit on orders times hubs, which keeps the program within a few hundred MB."""
MOST_LINES = 2_500
"""With more order lines, the program takes seconds to solve, and so the hubs are chosen by load alone."""
Orders = Sequence[Sequence[StopOutline]]


def allot(
    days: Sequence[PlanningDay], kept: WeekEvaluation | None, clock: Clock, search: Clock, search_share: float
) -> Allotment | None:
    """Allot all orders, or those that the routes of `kept` leave behind. Return None if `clock` ends first.

    Whole loads, and then whole orders, are searched for `search_share` of what is left of `search`.
    Raises `InputError` if that proves that no plan keeps the hubs' limits.
    """
    exact = days[0].network
    orders = [day.left_behind for day in kept.days] if kept else [day.orders for day in days]
    shipped = exact.shipped_by(kept.days) if kept else np.zeros(exact.shape)
    network = _network_for(exact, orders)
    if not (
        relaxation := _relax(network, days, orders, shipped if network is exact else exact.as_load(shipped), clock)
    ):
        return None
    model, relaxed = relaxation
    if relaxed.goals[EXCESS] > NOISE and relaxed.is_optimal and model.offers_all_hubs and not (kept or days[0].is_tied):
        raise _impossible(exact.week, *model.excess_in(relaxed.values))
    if network.has_many_products:
        return replace(model.allotment(relaxed, relaxed), loads=None)
    loaded = model.with_whole_loads(relaxed, search.share(search_share))
    priced = model.relax(clock, loaded.values[model.loads])
    found = model.allotment(
        model.with_whole_orders(priced or loaded, search.share(search_share / 2)), priced or relaxed
    )
    if network is exact:
        return found
    model = FlowModel(exact, days, orders, shipped, found.hubs)
    if not (solved := model.relax(clock)):
        return None
    return replace(model.allotment(solved, solved), loads=None, prices=found.prices * exact.unit_load)


def stock_prices(days: Sequence[PlanningDay], loads: Floats | None, clock: Clock) -> Floats | None:
    """Return what one more item costs by day, hub and product, within `loads` if those are given, or None."""
    exact, orders = days[0].network, [day.orders for day in days]
    network = _network_for(exact, orders)
    model = FlowModel(network, days, orders, np.zeros(network.shape), NEAR_HUBS)
    solved = model.relax(clock, loads)
    return -solved.duals[model.balance] * exact.unit_load / network.unit_load if solved else None


def _network_for(network: SupplyNetwork, orders: Orders) -> SupplyNetwork:
    lines = sum(len(order.deliveries or ()) for some in orders for order in some)
    return network.by_load() if lines > MOST_LINES and len(network.products) > 1 else network


def _relax(
    network: SupplyNetwork, days: Sequence[PlanningDay], orders: Orders, shipped: Floats, clock: Clock
) -> tuple[FlowModel, Solved] | None:
    """Return the flow model with its relaxation solved, or None if `clock` ends first."""
    model = FlowModel(network, days, orders, shipped, NEAR_HUBS)
    solved = model.relax(clock)
    if solved and solved.misses_a_goal and not model.offers_all_hubs:
        wider = FlowModel(network, days, orders, shipped, max(NEAR_HUBS, MOST_SHARES // len(model.keys)))
        if better := wider.relax(clock.share(0.5)):
            return wider, better
    return (model, solved) if solved else None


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
