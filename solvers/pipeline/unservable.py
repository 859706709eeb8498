"""Finds the visits that no plan can serve, and says why. They are set aside before the search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Flags, Floats, Indices
from solvers.fields import TOLERANCE, clock_text
from solvers.plan import Reason


class UnservedReason(NamedTuple):
    """Why an order is not served: a code for programs, and a message that says what would help."""

    reason: Reason
    message: str


class _Trips(NamedTuple):
    """Lower bounds on any route from a hub (row) through a visit (column)."""

    km: Floats
    minutes_out: Floats
    minutes_back: Floats


def find_unservable(instance: Instance) -> dict[int, UnservedReason]:
    """Return, by node, the reason for each visit that no plan can serve.

    Every check assumes the best for the rest of the route, so failing one is a proof.
    """
    if not instance.trucks:
        none = UnservedReason("fleet", "There is no truck. Add one, or raise a truck's count.")
        return dict.fromkeys(instance.visit_nodes.tolist(), none)
    unservable: dict[int, UnservedReason] = {}
    blocks = 1 + instance.hub_count * instance.visit_count // 2_000_000 if instance.distances.direct_is_best else 1
    for nodes in np.array_split(instance.visit_nodes, blocks):
        unservable |= _Checks(instance, nodes).unservable()
    return unservable


def _shortest_trips(instance: Instance, nodes: Indices) -> _Trips:
    hubs = np.arange(instance.hub_count)
    km_out, minutes_out = instance.table(hubs, nodes)
    km_back, minutes_back = (table.T for table in instance.table(nodes, hubs))
    if not instance.closed:
        km_back, minutes_back = km_back.min(axis=0, keepdims=True), minutes_back.min(axis=0, keepdims=True)
    if not instance.distances.direct_is_best:
        km, minutes = instance.table(nodes, nodes)
        limits_time = instance.has_deadlines or np.isfinite(instance.driving_limit)
        if np.isfinite(instance.range_km).any() or np.isinf(km_out + km_back).any():
            km_out, km_back = _with_detours(km_out, km), _with_detours(km_back, km.T)
        if limits_time:
            minutes_out, minutes_back = _with_detours(minutes_out, minutes), _with_detours(minutes_back, minutes.T)
    return _Trips(km_out + km_back, minutes_out, np.broadcast_to(minutes_back, minutes_out.shape))


def _with_detours(direct: Floats, between: Floats) -> Floats:
    """Return the shortest paths from the hubs to the visits, by Dijkstra's algorithm from all hubs at once.

    `direct` has the legs from hubs to visits, and `between` those among visits. In a given matrix a detour can be
    shorter.
    """
    best, between = direct.copy(), np.ascontiguousarray(between)
    rows, settled = np.arange(len(best)), np.zeros(best.shape)
    for _ in range(len(between)):
        nearest = (best + settled).argmin(axis=1)
        settled[rows, nearest] = np.inf
        np.minimum(best, best[rows, nearest, None] + between[nearest], out=best)
    return best


class _Checks:
    """Each check rules out hubs from which a visit cannot be served.

    The check that rules out the last is the reason.
    """

    def __init__(self, instance: Instance, nodes: Indices) -> None:
        self.instance, self.nodes = instance, nodes
        self.trips = _shortest_trips(instance, nodes)
        self.load = np.maximum(instance.delivery, instance.pickup)[nodes]
        self.reach = np.array([self._longest_range(hub) for hub in range(instance.hub_count)])
        self.service_start = np.maximum(instance.day_start + self.trips.minutes_out, instance.opens[nodes])
        self.back_at = self.service_start + instance.service[nodes] + self.trips.minutes_back
        self.driving = self.trips.minutes_out + self.trips.minutes_back

    def _longest_range(self, hub: int) -> Floats:
        """Return, for each visit, the longest range in km of the trucks at `hub` that can carry it, or -1."""
        trucks = self.instance.trucks_at(hub)
        trucks = trucks[np.argsort(-self.instance.capacity[trucks])]
        ranges = np.concatenate(([-1.0], np.maximum.accumulate(self.instance.range_km[trucks])))
        return ranges[np.searchsorted(-self.instance.capacity[trucks], TOLERANCE - self.load, "right")]

    def unservable(self) -> dict[int, UnservedReason]:
        instance, nodes = self.instance, self.nodes
        checks = [
            (np.isfinite(self.trips.km), self._unreachable),
            (self.reach >= 0, self._no_truck),
            (self.driving <= instance.driving_limit + TOLERANCE, self._too_far),
            (self.service_start <= instance.closes[nodes] + TOLERANCE, self._too_late),
            (self.back_at <= instance.day_end + TOLERANCE, self._day_too_short),
            (self.trips.km <= self.reach + TOLERANCE, self._out_of_range),
            (instance.delivery[nodes] <= instance.stock[:, None] + TOLERANCE, self._no_stock),
        ]
        hubs_left, found = np.ones(self.reach.shape, dtype=bool), {}
        for passes, explain in checks:
            for column in np.flatnonzero(hubs_left.any(axis=0) & ~(hubs_left & passes).any(axis=0)).tolist():
                found[int(nodes[column])] = explain(column, hubs_left[:, column])
            hubs_left &= passes
        return found

    def _unreachable(self, column: int, hubs: Flags) -> UnservedReason:
        return UnservedReason(
            "unreachable", "No road leads from a hub to it and back. Check its position and its distances."
        )

    def _no_truck(self, column: int, hubs: Flags) -> UnservedReason:
        return UnservedReason(
            "fleet",
            f"No truck that can reach it has room for {self.load[column]:g}. Add trucks, or let them start at any hub.",
        )

    def _too_far(self, column: int, hubs: Flags) -> UnservedReason:
        hours, limit = self.driving[hubs, column].min() / 60, self.instance.driving_limit / 60
        return UnservedReason(
            "driving_limit",
            f"The trip takes at least {hours:.2f} h of driving, and {limit:g} h are allowed. "
            "Raise the driving limit, or put a truck at a nearer hub.",
        )

    def _too_late(self, column: int, hubs: Flags) -> UnservedReason:
        arrival, closes = self.service_start[hubs, column].min(), self.instance.closes[self.nodes[column]]
        return UnservedReason(
            "window",
            f"No truck can be there before {clock_text(np.ceil(arrival))}, and its window ends at "
            f"{clock_text(closes)}. Widen the window, or start the day earlier.",
        )

    def _day_too_short(self, column: int, hubs: Flags) -> UnservedReason:
        return UnservedReason(
            "window",
            f"No truck can be back at a hub before {clock_text(np.ceil(self.back_at[hubs, column].min()))}, and the "
            f"day ends at {clock_text(self.instance.day_end)}. Lengthen the day, or serve it earlier.",
        )

    def _out_of_range(self, column: int, hubs: Flags) -> UnservedReason:
        return UnservedReason(
            "range",
            f"The trip is at least {self.trips.km[hubs, column].min():.1f} km, beyond the range of the trucks that "
            "could take it. Add a truck with a longer range.",
        )

    def _no_stock(self, column: int, hubs: Flags) -> UnservedReason:
        needed, most = self.instance.delivery[self.nodes[column]], self.instance.stock[hubs].max()
        return UnservedReason(
            "stock",
            f"It needs {needed:g} from one hub, and no hub that can serve it holds more than {most:g}. "
            f"Add {needed - most:g} to that stock, or order less.",
        )
