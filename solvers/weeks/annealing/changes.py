"""Tries a change of columns or of loads, and keeps it if it costs no more than annealing allows."""

from __future__ import annotations

from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import EPSILON, NONE
from solvers.weeks.annealing.chain_arrays import ROOT, Chain, Listing
from solvers.weeks.annealing.min_cost_flow import (
    flow_after,
    keep_flow,
    rebalance,
    reduced_cost,
    set_capacity,
    undo_flow,
)


@inlined
def _breaches(chain: Chain) -> int:
    """Return at how many hubs and days goods overflow, or lack."""
    count = 0
    for number in range(chain.totals[0].first_breach_arc, chain.flow.arcs.shape[0]):
        count += chain.flow.arcs[number].flow > EPSILON
    return count


@inlined
def _relief(chain: Chain) -> float:
    """Return what a step can gain by ending a breach. One that ends several is rare enough not to be waited for."""
    return float(chain.totals[0].breach_penalty * min(1, chain.totals[0].breaches))


@kernel
def _is_within(chain: Chain, allowance: float) -> bool:
    """Repair the flow, and return whether that and the change in the number of breaches cost at most `allowance`."""
    totals, relief = chain.totals[0], _relief(chain)
    left = -1.0 if allowance + relief < 0 else rebalance(chain.flow, allowance + relief)
    if left < 0:
        return False
    return bool(left - relief >= totals.breach_penalty * (_breaches(chain) - totals.breaches))


@kernel
def keep(chain: Chain) -> None:
    """Keep the flow, and remember the chain's state if it is the best that breaks no limit."""
    totals = chain.totals[0]
    cost, totals.breaches = keep_flow(chain.flow) + totals.cost_beside_flow, _breaches(chain)
    if totals.breaches + totals.fleet_violation == 0 and cost < totals.best_cost - EPSILON:
        totals.best_cost = cost
        for visit in chain.visits:
            visit.best_column = visit.column
        for departure in chain.departures:
            departure.best_loads = departure.loads


@inlined
def _priced(listing: Listing, chain: Chain, number: int) -> float:
    """Return a column's cost with its goods at the flow's potentials, or 0 for `NONE`."""
    if number == NONE:
        return 0.0
    column = listing.columns[number]
    cost = column.cost
    for place in range(column.first_draw, column.end_draw):
        cost += listing.draws[place].amount * chain.flow.nodes[listing.draws[place].index].potential
        cost -= listing.draws[place].amount * chain.flow.nodes[ROOT].potential
    return float(cost)


@inlined
def _count_in_fleet(listing: Listing, chain: Chain, number: int, sign: float) -> float:
    """Add a column to the fleet's rows `sign` times, and return by how much more they are violated."""
    more = 0.0
    if number != NONE:
        for place in range(listing.columns[number].first_use, listing.columns[number].end_use):
            row = chain.fleet[listing.uses[place].index]
            more -= max(0.0, row.used - row.upper, row.lower - row.used)
            row.used += sign * listing.uses[place].amount
            more += max(0.0, row.used - row.upper, row.lower - row.used)
    return more


@inlined
def _draw(listing: Listing, chain: Chain, number: int, sign: float) -> None:
    if number != NONE:
        for place in range(listing.columns[number].first_draw, listing.columns[number].end_draw):
            chain.flow.nodes[listing.draws[place].index].excess -= sign * listing.draws[place].amount
            chain.flow.nodes[ROOT].excess += sign * listing.draws[place].amount


@kernel
def try_columns(listing: Listing, chain: Chain, old: tuple[int, int], new: tuple[int, int], allowance: float) -> None:
    """Drive the `new` columns in place of the `old`, unless that costs more than `allowance`."""
    totals, more_violation = chain.totals[0], 0.0
    for side in range(2):
        allowance -= _priced(listing, chain, new[side]) - _priced(listing, chain, old[side])
    if allowance + _relief(chain) + totals.fleet_penalty * totals.fleet_violation < 0:
        return
    for side in range(2):
        more_violation += _count_in_fleet(listing, chain, old[side], -1.0) + _count_in_fleet(
            listing, chain, new[side], 1.0
        )
        _draw(listing, chain, old[side], -1.0)
        _draw(listing, chain, new[side], 1.0)
    allowance -= totals.fleet_penalty * more_violation
    if not _is_within(chain, allowance):
        for side in range(2):
            _count_in_fleet(listing, chain, new[side], -1.0)
            _count_in_fleet(listing, chain, old[side], 1.0)
        undo_flow(chain.flow)
        return
    totals.fleet_violation += more_violation
    for side in range(2):
        if old[side] != NONE:
            totals.cost_beside_flow -= listing.columns[old[side]].cost
        if new[side] != NONE:
            column = listing.columns[new[side]]
            totals.cost_beside_flow += column.cost
            for place in range(column.first_visit, column.end_visit):
                chain.visits[listing.members[place]].column = new[side]
    keep(chain)


@inlined
def _count_loads(chain: Chain, number: int, change: float) -> None:
    departure = chain.departures[number]
    departure.loads += change
    for day in range(departure.supplies_from, chain.spare.shape[0]):
        chain.spare[day] += change * departure.capacity


@inlined
def _resize(chain: Chain, number: int) -> float:
    """Give a departure's arc the capacity of its loads, and return the least that this adds to the flow's cost."""
    capacity = chain.departures[number].loads * chain.departures[number].capacity
    more = flow_after(chain.flow, number, capacity) - chain.flow.arcs[number].flow
    set_capacity(chain.flow, number, capacity)
    return float(reduced_cost(chain.flow, number) * more)


@kernel
def try_loads(chain: Chain, numbers: tuple[int, int, int], changes: tuple[int, int, int], allowance: float) -> None:
    """Add `changes` to the loads of the departures `numbers`, unless that costs more than `allowance`."""
    fares, is_possible = 0.0, True
    for side in range(3):
        departure = chain.departures[numbers[side]]
        _count_loads(chain, numbers[side], changes[side])
        fares += changes[side] * departure.cost
        is_possible &= 0 <= departure.loads <= departure.most_loads
    for spare in chain.spare:
        is_possible &= spare > -EPSILON
    if is_possible:
        allowance -= fares
        for side in range(3):
            allowance -= _resize(chain, numbers[side])
        if _is_within(chain, allowance):
            chain.totals[0].cost_beside_flow += fares
            keep(chain)
            return
        undo_flow(chain.flow)
    for side in range(3):
        _count_loads(chain, numbers[side], -changes[side])
