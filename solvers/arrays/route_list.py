"""Stores many routes in two flat arrays, which is how kernels and the MIP exchange them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.arrays.instance import Instance, Tour
from solvers.arrays.model import Records, record_type
from solvers.distances import Indices

LISTED_ROUTE = record_type("cost delivery", "truck start_hub end_hub offset size")


class RouteList(NamedTuple):
    """A route's visits are `stops[offset : offset + size]`, with the hubs of any reloads between them.

    Routes lie in `stops` in their order, without gaps.
    """

    routes: Records
    stops: Indices


def list_tours(instance: Instance, tours: Sequence[Tour]) -> RouteList:
    """Return `tours` as a route list."""
    rows = [(t.cost, instance.shipped(t), t.truck, t.start_hub, t.end_hub, 0, len(t.stops)) for t in tours]
    stops = np.array([node for tour in tours for node in tour.stops], np.int64)
    return _with_offsets(np.array(rows, LISTED_ROUTE), stops)


def join_lists(lists: Sequence[RouteList]) -> RouteList:
    """Return the routes of all `lists` as one list, in order."""
    routes = np.concatenate([part.routes for part in lists], dtype=LISTED_ROUTE)
    return _with_offsets(routes, np.concatenate([part.stops for part in lists]))


def select_routes(listed: RouteList, keep: Records) -> RouteList:
    """Return the routes of `listed` whose flag in `keep` is true."""
    return _with_offsets(listed.routes[keep], listed.stops[np.repeat(keep, listed.routes["size"])])


def tour_at(instance: Instance, listed: RouteList, index: int) -> Tour:
    """Return the route at `index` as a tour."""
    cost, _, truck, start_hub, end_hub, offset, size = listed.routes[index].item()
    return instance.tour_of(truck, [start_hub, *listed.stops[offset : offset + size].tolist(), end_hub], cost)


def _with_offsets(routes: Records, stops: Indices) -> RouteList:
    routes["offset"] = np.cumsum(routes["size"]) - routes["size"]
    return RouteList(routes, stops)
