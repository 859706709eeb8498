"""Finds the visits that no plan can serve, and says why. They are set aside before the search."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Flags, Floats, Indices
from solvers.fields import TOLERANCE, clock_text
from solvers.pipeline.likely_mistakes import LikelyMistakes
from solvers.pipeline.trip_bounds import bound_trips, start_hubs
from solvers.plan import Reason
from solvers.problem import Retailer

CELLS_AT_ONCE = 2_000_000


class UnservedReason(NamedTuple):
    """Why an order is not served: a code for programs, and a message that says what would help."""

    reason: Reason
    message: str


def find_unservable(instance: Instance) -> dict[int, UnservedReason]:
    """Return, by node, the reason for each visit that no plan can serve.

    Every check assumes the best for the rest of the route, so failing one is a proof.
    """
    if not instance.trucks:
        none = UnservedReason("fleet", "There is no truck. Add one, or raise a truck's count.")
        return dict.fromkeys(instance.visit_nodes.tolist(), none)
    return {node: why for checks in _in_blocks(instance) for node, why in checks.unservable().items()}


def possible_starts(instance: Instance) -> Flags:
    """Return for each hub (row) and visit (column) whether a vehicle that starts there passes all those checks."""
    possible = np.zeros((instance.hub_count, instance.visit_count), bool)
    if instance.trucks and instance.visit_count:
        by_start = np.hstack([checks.passing_starts() for checks in _in_blocks(instance)])
        np.logical_or.at(possible, start_hubs(instance), by_start)
    return possible


def _in_blocks(instance: Instance) -> Iterator[_Checks]:
    cells, mistakes = len(start_hubs(instance)) * instance.visit_count, LikelyMistakes(instance)
    blocks = min(1 + cells // CELLS_AT_ONCE, max(1, instance.visit_count)) if instance.distances.direct_is_best else 1
    return (_Checks(instance, nodes, mistakes) for nodes in np.array_split(instance.visit_nodes, blocks))


class _Case(NamedTuple):
    """A visit that a check has ruled out: its column in the bounds, its node, and the starts that were left for it."""

    column: int
    node: int
    starts: Flags


class _Checks:
    """Each check rules out starts from which a visit cannot be served. The last to do so gives the reason."""

    def __init__(self, instance: Instance, nodes: Indices, mistakes: LikelyMistakes) -> None:
        self.instance, self.nodes, self.mistakes = instance, nodes, mistakes
        self.bounds = bound_trips(instance, nodes)

    def passing_starts(self) -> Flags:
        left = np.ones(self.bounds.km.shape, dtype=bool)
        for passes, _ in self._checks():
            left &= passes
        return left

    def unservable(self) -> dict[int, UnservedReason]:
        left, found = np.ones(self.bounds.km.shape, dtype=bool), {}
        for passes, explain in self._checks():
            if not passes.all():
                for column in np.flatnonzero(left.any(axis=0) & ~(left & passes).any(axis=0)).tolist():
                    found[int(self.nodes[column])] = explain(_Case(column, int(self.nodes[column]), left[:, column]))
                left &= passes
        return found

    def _checks(self) -> list[tuple[Flags, Callable[[_Case], UnservedReason]]]:
        instance, nodes, bounds = self.instance, self.nodes, self.bounds
        closes = instance.closes[nodes] + TOLERANCE
        return [
            (np.isfinite(bounds.km), self._unreachable),
            (bounds.has_features, self._no_features),
            (bounds.range_km >= 0, self._no_room),
            (bounds.driving <= instance.driving_limit + TOLERANCE, self._too_far),
            (bounds.in_day.service_start <= closes, self._too_late),
            (bounds.in_day.back_at <= instance.day_end + TOLERANCE, self._day_too_short),
            (bounds.in_day.back_at <= bounds.hub_closes + TOLERANCE, self._hub_closed),
            (bounds.in_shift.service_start <= closes, self._shift_too_late),
            (bounds.in_shift.back_at <= bounds.shift_end + TOLERANCE, self._shift_too_early),
            (bounds.duty <= bounds.max_duty + TOLERANCE, self._shift_too_short),
            (bounds.km <= bounds.range_km + TOLERANCE, self._out_of_range),
            (instance.delivery[nodes] <= bounds.stock + TOLERANCE, self._no_stock),
        ]

    def _values(self, table: Floats, case: _Case) -> Floats:
        return np.asarray(np.broadcast_to(table, self.bounds.km.shape)[case.starts, case.column])

    def _earliest(self, table: Floats, case: _Case) -> str:
        return clock_text(np.ceil(self._values(table, case).min() - TOLERANCE))

    def _retailer(self, case: _Case) -> Retailer:
        return self.instance.problem.retailers[self.instance.visits[case.node - self.instance.hub_count].retailer]

    def _because(self, case: _Case, reason: Reason, cause: str, advice: str) -> UnservedReason:
        """Return a reason that distance may be to blame for. A wrong position is then likelier than a wrong limit."""
        return UnservedReason(reason, f"{cause} {self.mistakes.in_position(case.node) or advice}")

    def _unreachable(self, case: _Case) -> UnservedReason:
        cause = "No road leads from a hub to it and back."
        return self._because(case, "unreachable", cause, "Check its position and its distances.")

    def _no_features(self, case: _Case) -> UnservedReason:
        needed = self.instance.fleet.feature_sets[self.instance.fleet.needs[case.node]]
        what = f"{'all of ' if needed[1:] else ''}{', '.join(needed)}"
        return UnservedReason(
            "features", f"No truck that can reach it has {what}. Give a truck what it requires, or check the spelling."
        )

    def _no_room(self, case: _Case) -> UnservedReason:
        instance = self.instance
        load = f"{max(instance.delivery[case.node], instance.pickup[case.node]):g}"
        if instance.rules:
            sizes = zip(instance.fleet.measures, instance.fleet.sizes[case.node, 1:].max(axis=1), strict=True)
            load += "".join(f" and {size:g} {measure}" for measure, size in sizes if size)
        return UnservedReason(
            "fleet", f"No truck that can reach it has room for {load}. Add trucks, or let them start at any hub."
        )

    def _too_far(self, case: _Case) -> UnservedReason:
        hours, limit = self._values(self.bounds.driving, case).min() / 60, self.instance.driving_limit / 60
        cause = f"The trip takes at least {hours:.2f} h of driving, and {limit:g} h are allowed."
        return self._because(case, "driving_limit", cause, "Raise the driving limit, or put a truck at a nearer hub.")

    def _too_late(self, case: _Case) -> UnservedReason:
        arrival, retailer = self._earliest(self.bounds.in_day.service_start, case), self._retailer(case)
        closes = clock_text(self.instance.closes[case.node])
        cause = f"No truck can be there before {arrival}, and its window ends at {closes}."
        if advice := self.mistakes.in_window(retailer):
            return UnservedReason("window", f"{cause} {advice}")
        remedies = ["start the day earlier"]
        if any(hub.window for hub in self.instance.problem.hubs):
            remedies.append("open the hubs earlier")
        if retailer.ready:
            remedies.append(f"have its goods ready before {retailer.ready}")
        return self._because(case, "window", cause, f"Widen the window, or {', or '.join(remedies)}.")

    def _not_back(self, case: _Case, back_at: Floats) -> str:
        return f"No truck can be back at a hub before {self._earliest(back_at, case)}"

    def _day_too_short(self, case: _Case) -> UnservedReason:
        ends = clock_text(self.instance.day_end)
        cause = f"{self._not_back(case, self.bounds.in_day.back_at)}, and the day ends at {ends}."
        return self._because(case, "window", cause, "Lengthen the day, or serve it earlier.")

    def _hub_closed(self, case: _Case) -> UnservedReason:
        cause = f"{self._not_back(case, self.bounds.in_day.back_at)}, and the hubs that it may end at are then closed."
        return self._because(case, "window", cause, "Keep a hub open longer, or serve it earlier.")

    def _shift_too_late(self, case: _Case) -> UnservedReason:
        arrival = self._earliest(self.bounds.in_shift.service_start, case)
        closes = clock_text(self.instance.closes[case.node])
        cause = f"In its shift, no truck can be there before {arrival}, and its window ends at {closes}."
        return self._because(case, "shift", cause, "Start a shift earlier, or widen the window.")

    def _shift_too_early(self, case: _Case) -> UnservedReason:
        cause = f"{self._not_back(case, self.bounds.in_shift.back_at)}, which is after its shift."
        return self._because(case, "shift", cause, "End a shift later, or serve it earlier.")

    def _shift_too_short(self, case: _Case) -> UnservedReason:
        hours = self._values(self.bounds.duty, case).min() / 60
        cause = f"The trip takes at least {hours:.2f} h with loading and breaks, more than its trucks may be on duty."
        return self._because(case, "shift", cause, "Allow longer shifts, or put a truck at a nearer hub.")

    def _out_of_range(self, case: _Case) -> UnservedReason:
        km = self._values(self.bounds.km, case).min()
        cause = f"The trip is at least {km:.1f} km, beyond the range of the trucks that could take it."
        return self._because(case, "range", cause, "Add a truck with a longer range.")

    def _no_stock(self, case: _Case) -> UnservedReason:
        needed, most = self.instance.delivery[case.node], self._values(self.bounds.stock, case).max()
        if not most:
            return UnservedReason("stock", "No hub that can serve it has any stock. Add stock, or order less.")
        return UnservedReason(
            "stock",
            f"It needs {needed:g} from one hub, and no hub that can serve it holds more than {most:g}. "
            f"Add {needed - most:g} to that stock, or order less.",
        )
