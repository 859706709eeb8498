"""Programs in which the routes are given: the transfers that suit them best, and the stock that is to spare."""

from __future__ import annotations

import numpy as np

from solvers.clock import Clock
from solvers.distances import Floats
from solvers.week_plan import TransferOutline
from solvers.weeks.ranked_program import NOISE
from solvers.weeks.stock_flows import StockFlows, SupplyNetwork, unwanted_stock

PART_LOAD_SURCHARGE, TOP_UPS = 30, 4
"""A part of a load will cost a whole fare, so it must be needed and not just save a little."""
MARGIN_PIECES = ((0.25, 3.0), (0.75, 1.0))
"""The parts of a wanted margin with their rewards. The first counts more, so that every hub and day gets some."""


def fill_loads(network: SupplyNetwork, shipped: Floats, loads: Floats, clock: Clock) -> list[TransferOutline] | None:
    """Return the best transfers within `loads` for routes that take `shipped`, or None if none are found."""
    flows = StockFlows(network, shipped)
    flows.fix(flows.loads, loads)
    solved = flows.solve(clock)
    return flows.transfers_in(solved.values) if solved else None


def choose_loads(
    network: SupplyNetwork, shipped: Floats, known: Floats | None, clock: Clock, search: Clock
) -> Floats | None:
    """Return the cheapest loads that `search` finds for routes that take `shipped`, starting from the `known` ones.

    Finding any loads at all may take until `clock` ends. The result is None if there are none.
    """
    flows = StockFlows(network, shipped)
    flows.allow_part_loads()
    if not (relaxed := flows.solve(clock)):
        return None
    starts = [flows.rounded_up(relaxed)]
    if network.has_many_products:
        unwanted = unwanted_stock(relaxed.values[flows.left])
        rough = choose_loads(network.by_load(unwanted), network.as_load(shipped), known, clock, search.share(0.5))
        starts += [] if rough is None else _topped_up(flows, rough, clock)
    elif known is not None:
        flows.fix(flows.loads, known)
        if (kept := flows.solve(clock)) and kept.meets(relaxed.goals):
            starts.append(kept.values)
    start = min(starts, key=lambda values: float(flows.cost @ values))
    flows.free_loads()
    solved = None if network.has_many_products else flows.solve(search, start, relaxed.goals)
    return (solved.values if solved else start)[flows.loads]


def _topped_up(flows: StockFlows, loads: Floats, clock: Clock) -> list[Floats]:
    """Return solutions with `loads` and a few more, which bring the products that those have no room or way for."""
    found, fares = list[Floats](), flows.cost[flows.loads]
    flows.lower[flows.loads], flows.cost[flows.loads] = loads, PART_LOAD_SURCHARGE * fares
    while len(found) < TOP_UPS and (solved := flows.solve(clock)):
        found.append(flows.rounded_up(solved))
        parts = (solved.values[flows.loads] + NOISE) % 1
        if not (is_needed := parts > 2 * NOISE).any():
            break
        # The fullest are sent, and may have room for what the others would carry.
        fullest = parts >= np.quantile(parts[is_needed], 1 - 1 / TOP_UPS)
        flows.lower[flows.loads[fullest]] = found[-1][flows.loads[fullest]]
    flows.cost[flows.loads] = fares
    return found


def in_whole_steps(
    network: SupplyNetwork, shipped: Floats, loads: Floats, step: float, clock: Clock
) -> list[TransferOutline] | None:
    """Return transfers whose quantities are multiples of `step`, with `loads` or a few more, or None."""
    flows = StockFlows(network, shipped)
    flows.fix(flows.loads, loads)
    if not (exact := flows.solve(clock)):
        return None
    counts = exact.values[flows.carried] / step
    steps, in_steps = flows.variables(np.zeros(counts.shape), whole=True), flows.rows(np.zeros(counts.shape), 0)
    flows.add(in_steps, flows.carried)
    flows.add(in_steps, steps, -step)
    flows.free_loads()
    # Rounding each quantity up or down is a small problem, and is nearly always enough.
    for lower, upper in ((np.floor(counts + NOISE), np.ceil(counts - NOISE)), (0, np.inf)):
        flows.lower[steps], flows.upper[steps] = lower, upper
        solved = flows.solve(clock.share(0.7))
        if solved and solved.meets(exact.goals):
            return network.transfers(solved.values[flows.loads], solved.values[steps] * step)
    return None


def with_margins(network: SupplyNetwork, shipped: Floats, wanted: Floats, loads: Floats | None, clock: Clock) -> Floats:
    """Return `shipped` plus as much of `wanted` as all days could take at once, within `loads` if those are given."""
    flows = StockFlows(network, shipped)
    flows.allow_part_loads()
    if loads is not None:
        flows.fix(flows.loads, loads)
    flows.cost[:], cells = 0, np.nonzero(wanted)
    unit_load = network.unit_load[cells[2]]
    pieces = [flows.variables(-reward * unit_load, share * wanted[cells]) for share, reward in MARGIN_PIECES]
    for piece in pieces:
        flows.add(flows.balance[cells], piece)
    quotas = shipped.copy()
    if solved := flows.solve(clock):
        quotas[cells] += sum(solved.values[piece] for piece in pieces)
    return quotas
