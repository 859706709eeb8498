"""Chooses the cheapest end hubs that keep a network balanced, by an assignment problem for each truck type."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from solvers.arrays.instance import Instance, Tour
from solvers.arrays.overhead import is_too_late
from solvers.circuits import find_circuits
from solvers.clock import Clock
from solvers.distances import Floats
from solvers.fields import TOLERANCE

MAX_ROUTES_AT_ONCE = 1_500
"""The size of one assignment problem. Its time grows with the cube of this."""


def balance_ends(instance: Instance, tours: Iterable[Tour], clock: Clock) -> list[Tour]:
    """Return `tours` with the cheapest balanced end hubs, and their new costs.

    A tour that cannot reach a hub that needs its truck is left out. When a large day's `clock` is over, circuits that
    are already balanced keep their ends. With fleet rules no end is changed, and only whole circuits stay.
    """
    if instance.needs_fleet_model:
        tours = list(tours)
        circuits = ([tours[index] for index in circuit] for circuit in find_circuits(tours))
        return [tour for circuit in circuits if circuit[0].start_hub == circuit[-1].end_hub for tour in circuit]
    by_truck: dict[int, list[Tour]] = defaultdict(list)
    for tour in tours:
        by_truck[tour.truck].append(tour)
    balanced: list[Tour] = []
    for batch in (batch for alike in by_truck.values() for batch in _batches(alike)):
        is_hurried, to_assign = is_too_late(instance, clock), []
        for circuit in batch:
            if is_hurried and circuit[0].start_hub == circuit[-1].end_hub:
                balanced += circuit
            else:
                to_assign += circuit
        balanced += _assign(instance, to_assign) if to_assign else []
    return balanced


def _batches(tours: Sequence[Tour]) -> list[list[list[Tour]]]:
    """Group `tours` into circuits, and those into batches. No circuit is cut, so a balanced plan cannot cost more."""
    batches: list[list[list[Tour]]] = [[]]
    size = 0
    for circuit in sorted(find_circuits(tours), key=lambda circuit: tours[circuit[0]].start_hub):
        if size >= MAX_ROUTES_AT_ONCE:
            batches.append([])
            size = 0
        batches[-1].append([tours[index] for index in circuit])
        size += len(circuit)
    return batches


def _assign(instance: Instance, tours: list[Tour]) -> list[Tour]:
    """Return `tours` of one truck type, with their start hubs assigned to them as end hubs at the least cost."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and only this network needs it.

    km = np.array([_km_by_end_hub(instance, tour) for tour in tours])
    starts = np.array([tour.start_hub for tour in tours])
    choices = km[:, starts]
    # A route that is assigned its own start hub but cannot reach it is dropped, at a cost that grows with its load.
    drop_penalty = np.array([instance.drop_penalty[list(tour.nodes)].sum() for tour in tours])
    staying = (
        (1 + choices[np.isfinite(choices)].sum() / len(tours)) * len(tours) * (1 + drop_penalty / drop_penalty.max())
    )
    np.fill_diagonal(choices, np.minimum(choices.diagonal(), staying))
    ends = starts[linear_sum_assignment(choices)[1]].tolist()
    fixed_cost, cost_per_km = instance.fixed_cost[tours[0].truck], instance.cost_per_km[tours[0].truck]
    return [
        tour._replace(end_hub=end, cost=float(fixed_cost + cost_per_km * lengths[end]))
        for tour, end, lengths in zip(tours, ends, km, strict=True)
        if np.isfinite(lengths[end])
    ]


def _km_by_end_hub(instance: Instance, tour: Tour) -> Floats:
    """Return the tour's length in km for each end hub. It is infinite where the last leg would break a limit."""
    path = instance.site[[tour.start_hub, *tour.nodes]]
    km, minutes = instance.distances.legs(path[:-1], path[1:])
    clock = instance.day_start
    if instance.has_deadlines:
        for node, leg in zip(tour.nodes, minutes.tolist(), strict=True):
            clock = max(clock + leg, instance.opens[node]) + instance.service[node]
    last_km, last_minutes = instance.distances.legs(path[-1], np.arange(instance.hub_count))
    total, spare = km.sum() + last_km, min(instance.driving_limit - minutes.sum(), instance.day_end - clock)
    # This is tighter than the kernels' tolerance, so that they accept every route that passes here.
    slack = TOLERANCE / 10
    return np.where((last_minutes <= spare + slack) & (total <= instance.range_km[tour.truck] + slack), total, np.inf)
