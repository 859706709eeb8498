"""A min-cost flow that is repaired after each small change, by successive shortest paths with node potentials."""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Records, record_type
from solvers.distances import Indices

ARC = record_type("cost capacity flow kept_capacity kept_flow", "tail head")
NODE = record_type("potential excess kept_potential distance", "via search is_settled first_arc end_arc")
"""A node's `potential` is what one more unit costs there. Its `excess` has yet to flow away, or in if negative."""
TINY = 1e-9


class Flow(NamedTuple):
    """No arc with room has a negative reduced cost, and none with flow a positive one."""

    arcs: Records
    nodes: Records
    incident: Indices
    """The arcs at each node, from its `first_arc` up to its `end_arc`."""
    reached: Indices
    """Room for the nodes of one search."""
    searches: Indices
    """One counter, which spares clearing the nodes between searches."""


@inlined
def reduced_cost(flow: Flow, number: int) -> float:
    arc = flow.arcs[number]
    return float(arc.cost + flow.nodes[arc.tail].potential - flow.nodes[arc.head].potential)


@inlined
def flow_after(flow: Flow, number: int, capacity: float) -> float:
    """Return what an arc must carry at this `capacity`, by its reduced cost."""
    return capacity if reduced_cost(flow, number) < -TINY else float(min(flow.arcs[number].flow, capacity))


@inlined
def set_capacity(flow: Flow, number: int, capacity: float) -> None:
    arc, amount = flow.arcs[number], flow_after(flow, number, capacity)
    flow.nodes[arc.tail].excess -= amount - arc.flow
    flow.nodes[arc.head].excess += amount - arc.flow
    arc.capacity, arc.flow = capacity, amount


@inlined
def _nearest_deficit(flow: Flow, source: int, allowance: float) -> tuple[int, float]:
    """Find the node in deficit that is nearest to `source` (Dijkstra), and update the potentials.

    Return it with the rise in the lower bound on the cost. The search ends early once that passes `allowance`.
    """
    nodes, reached = flow.nodes, flow.reached
    flow.searches[0] += 1
    search, settled, count = flow.searches[0], 0, 1
    reached[0], rise, waiting, distance = source, 0.0, 0.0, 0.0
    nodes[source].search, nodes[source].distance, nodes[source].is_settled = search, 0.0, False
    while settled < count:
        nearest, least = settled, math.inf
        for place in range(settled, count):
            if nodes[reached[place]].distance < least:
                nearest, least = place, nodes[reached[place]].distance
                if least <= distance + TINY:
                    break
        here = reached[nearest]
        reached[nearest], reached[settled] = reached[settled], here
        node = nodes[here]
        # The excess of all settled nodes has at least this far to go.
        rise, distance = rise + waiting * (node.distance - distance), node.distance
        if rise > allowance:
            return NONE, rise
        if node.excess < -TINY:
            for place in range(settled):
                nodes[reached[place]].potential += nodes[reached[place]].distance - node.distance
            return int(here), rise
        node.is_settled, settled, waiting = True, settled + 1, waiting + node.excess
        for place in range(node.first_arc, node.end_arc):
            arc = flow.arcs[flow.incident[place]]
            is_forwards = arc.tail == here
            if (arc.capacity - arc.flow if is_forwards else arc.flow) <= TINY:
                continue
            there = arc.head if is_forwards else arc.tail
            other = nodes[there]
            onwards = distance + (arc.cost if is_forwards else -arc.cost) + node.potential - other.potential
            if other.search != search:
                other.search, other.distance, other.is_settled = search, math.inf, False
                reached[count], count = there, count + 1
            if onwards < other.distance and not other.is_settled:
                other.distance, other.via = onwards, flow.incident[place]
    return NONE, rise


@inlined
def _augment(flow: Flow, source: int, sink: int) -> None:
    """Send as much as possible along the path that was just found."""
    amount, here = min(flow.nodes[source].excess, -flow.nodes[sink].excess), sink
    while here != source:
        arc = flow.arcs[flow.nodes[here].via]
        amount = min(amount, arc.capacity - arc.flow if arc.head == here else arc.flow)
        here = arc.tail if arc.head == here else arc.head
    here = sink
    while here != source:
        arc = flow.arcs[flow.nodes[here].via]
        arc.flow += amount if arc.head == here else -amount
        here = arc.tail if arc.head == here else arc.head
    flow.nodes[source].excess -= amount
    flow.nodes[sink].excess += amount


@kernel
def rebalance(flow: Flow, allowance: float) -> float:
    """Let every excess flow away, and return `allowance` less the reduced costs of that. Below 0, it gives up."""
    for source in range(flow.nodes.shape[0]):
        while flow.nodes[source].excess > TINY:
            sink, rise = _nearest_deficit(flow, source, allowance)
            if (allowance := allowance - rise) < 0:
                return allowance
            if sink == NONE:
                flow.nodes[source].excess = 0.0  # Only the noise of sums is left.
            else:
                _augment(flow, source, sink)
    return allowance


@kernel
def keep_flow(flow: Flow) -> float:
    """Make this the flow that `undo_flow` returns to, and return its cost."""
    cost = 0.0
    for arc in flow.arcs:
        arc.kept_flow, arc.kept_capacity = arc.flow, arc.capacity
        cost += arc.cost * arc.flow
    for node in flow.nodes:
        node.kept_potential = node.potential
    return cost


@kernel
def undo_flow(flow: Flow) -> None:
    for arc in flow.arcs:
        arc.flow, arc.capacity = arc.kept_flow, arc.kept_capacity
    for node in flow.nodes:
        node.potential, node.excess = node.kept_potential, 0.0
