"""What listed routes serve and use, as sparse matrices with a row for each route."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from solvers.arrays.instance import Instance
from solvers.arrays.model import NONE, Records
from solvers.arrays.route_list import RouteList
from solvers.distances import Floats, Indices


def visits_served(instance: Instance, listed: RouteList) -> csr_array:
    """Return a matrix with a row for each route, which has a 1 for each of its visits."""
    stops, bounds = listed.stops - instance.hub_count, np.append(listed.routes["offset"], len(listed.stops))
    if instance.has_reloads:
        stops, bounds = stops[stops >= 0], np.append(0, np.cumsum(stops >= 0))[bounds]
    return csr_array((np.ones(len(stops)), stops, bounds), shape=(len(listed.routes), instance.visit_count))


def loading_hubs(instance: Instance, listed: RouteList) -> tuple[Indices, Indices]:
    """Return for each of the `stops` of `listed` its route, and the hub at which its trip is loaded."""
    routes, stops = listed.routes, listed.stops
    hubs = np.where(stops < instance.hub_count, stops, NONE)
    hubs[routes["offset"]] = routes["start_hub"]
    last_loading = np.maximum.accumulate(np.where(hubs == NONE, 0, np.arange(len(stops))))
    return np.repeat(np.arange(len(routes)), routes["size"]), hubs[last_loading]


def surplus_by_hub(routes: Records, hub_count: int) -> tuple[csr_array, Indices]:
    """Return the balance rows' entries: for each route, 1 for its truck type at its end hub and -1 at its start hub.

    Only the pairs of truck type and hub that occur have a column. The second result numbers those pairs.
    """
    pairs = routes["truck"] * hub_count + np.array([routes["start_hub"], routes["end_hub"]])
    names, (starts, ends) = np.unique(pairs, return_inverse=True)
    return one_hot(ends, len(names)) - one_hot(starts, len(names)), names


def one_hot(places: Indices, width: int, values: Floats | None = None) -> csr_array:
    """Return a matrix with one entry in each row: `values`, or 1, in the columns `places`."""
    entries = np.ones(len(places)) if values is None else values
    return csr_array(
        (entries, places.astype(np.int32), np.arange(len(places) + 1, dtype=np.int32)), (len(places), width)
    )
