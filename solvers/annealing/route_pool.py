"""The routes that a chain has seen in good solutions, for the MIP to recombine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solvers.annealing.state import State, head_of
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model, Records, record_type
from solvers.arrays.route_list import LISTED_ROUTE, RouteList, join_lists, select_routes
from solvers.distances import Indices

MAX_ROUTES = 2**16
MAX_STOPS = 16 * MAX_ROUTES
FILLED = record_type("", "routes stops")


class Pool(NamedTuple):
    """A hash table that keeps the cheapest order for each truck type, start hub and set of visits.

    In a balanced network the end hub counts too.
    """

    routes: Records
    stops: Indices
    keys: Records
    table: Indices
    filled: Records
    """How many routes and how many stops are stored."""


def new_pool() -> Pool:
    """Return an empty pool."""
    table, keys = np.full(2 * MAX_ROUTES, NONE), np.zeros(MAX_ROUTES, np.uint64)
    stops = np.zeros(MAX_STOPS, np.int64)
    return Pool(np.zeros(MAX_ROUTES, LISTED_ROUTE), stops, keys, table, np.zeros(1, FILLED))


def pooled_routes(pools: Sequence[Pool]) -> RouteList:
    """Return the distinct routes of all `pools`, each with its visits in the cheapest order seen."""
    filled = [(pool, *pool.filled[0].item()) for pool in pools]
    joined = join_lists([RouteList(pool.routes[:routes], pool.stops[:stops]) for pool, routes, stops in filled])
    keys = np.concatenate([pool.keys[:routes] for pool, routes, _ in filled])
    cheapest_first, keep = np.argsort(joined.routes["cost"], kind="stable"), np.zeros(len(keys), dtype=bool)
    keep[cheapest_first[np.unique(keys[cheapest_first], return_index=True)[1]]] = True
    return select_routes(joined, keep)


@inlined
def mixed(number: int) -> np.uint64:
    """Return a hash of `number`, by the mixing function of SplitMix64."""
    bits = np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def route_key(model: Model, route: Any) -> np.uint64:
    """Return the part of a route's key that stands for its truck and hubs. Each visit adds its own part."""
    hubs = (route.start_hub << 20) + (route.end_hub if model.balanced else 0)
    return mixed(((route.truck + 1) << 40) + hubs)


@inlined
def place_in_pool(pool: Pool, key: np.uint64, route: Any, size: int, delivery: float) -> int:
    """Enter `route` under `key`, and return where its `size` stops are to be written.

    The result is `NONE` if the pool is full, or already has as cheap a route under that key.
    """
    bucket = int(np.int64(key >> np.uint64(1))) & (pool.table.shape[0] - 1)
    while pool.table[bucket] != NONE and pool.keys[pool.table[bucket]] != key:
        bucket = (bucket + 1) & (pool.table.shape[0] - 1)
    if pool.table[bucket] == NONE:
        filled = pool.filled[0]
        if filled.routes == pool.routes.shape[0] or filled.stops + size > pool.stops.shape[0]:
            return NONE
        pool.table[bucket], pool.keys[filled.routes] = filled.routes, key
        pool.routes[filled.routes].offset, pool.routes[filled.routes].cost = filled.stops, np.inf
        filled.routes += 1
        filled.stops += size
    entry = pool.routes[pool.table[bucket]]
    if route.cost >= entry.cost:
        return NONE
    entry.cost, entry.delivery, entry.size = route.cost, delivery, size
    entry.truck, entry.start_hub, entry.end_hub = route.truck, route.start_hub, route.end_hub
    return int(entry.offset)


@inlined
def takes_for_pool(route: Any) -> bool:
    """Return whether `route` keeps its limits and has changed since it was last pooled, and mark it as pooled."""
    if route.size == 0 or route.is_pooled or route.overload > 0 or route.violation > 0:
        return False
    route.is_pooled = True
    return True


@inlined
def _add_route(model: Model, state: State, pool: Pool, slot: int) -> None:
    route, first = state.routes[slot], state.links[head_of(model, slot)].next
    key, node = route_key(model, route), first
    while node != NONE:
        key += mixed(node)
        node = state.links[node].next
    offset, node = place_in_pool(pool, key, route, route.size, route.delivery), first
    if offset != NONE:
        for index in range(offset, offset + route.size):
            pool.stops[index] = node
            node = state.links[node].next


@kernel
def collect_routes(model: Model, state: State, pool: Pool) -> None:
    """Add to `pool` the current routes that keep their limits and have changed since they were last added."""
    for slot in range(state.routes.shape[0]):
        if takes_for_pool(state.routes[slot]):
            _add_route(model, state, pool, slot)
