"""Fills in what the routes of an edit leave out: quantities, end hubs and the order of trips."""

import math
from collections.abc import Sequence

import numpy as np

from app.runs.editing.fleet import with_vehicles_at_hand
from app.runs.editing.schemas import RouteEdit, StopEdit
from solvers import Evaluator, InputError, Route, RouteOutline, StopOutline, quoted, vehicle_days


def outlines_of(evaluator: Evaluator, routes: Sequence[RouteEdit]) -> list[RouteOutline]:
    """Return an outline for each of `routes`. Unknown ids are left for the evaluator to name."""
    outlines = [
        _kept_trip(evaluator, route)
        or RouteOutline(
            truck=route.truck,
            vehicle=route.vehicle,
            start_hub=route.start_hub,
            end_hub=route.end_hub or route.start_hub,
            stops=tuple(stop_of(evaluator, stop) for stop in route.stops),
            trip=route.trip,
        )
        for route in routes
    ]
    for day in vehicle_days(outlines):
        trips = [outlines[index] for index in day]
        for place, index in enumerate(day):
            is_settled = routes[index].end_hub or isinstance(trips[place], Route)
            end = trips[place].end_hub if is_settled else usual_end(evaluator, trips, place)
            outlines[index] = trips[place].model_copy(update={"end_hub": end, "trip": place + 1})
    return with_vehicles_at_hand(evaluator, outlines)


def _kept_trip(evaluator: Evaluator, route: RouteEdit) -> Route | None:
    """Return the trip that has begun which `route` stands for, or None if it states anything else."""

    def agrees(edit: RouteEdit | StopEdit, kept: Route | StopOutline) -> bool:
        return all(value in (None, getattr(kept, name)) for name, value in edit if name not in ("number", "stops"))

    for trip in evaluator.kept.days.get((route.truck, route.vehicle or 0), ()):
        if agrees(route, trip) and len(route.stops) == len(trip.stops) and all(map(agrees, route.stops, trip.stops)):
            return trip
    return None


def stop_of(evaluator: Evaluator, stop: StopEdit) -> StopOutline:
    """Return `stop` with the whole order's quantities where it states none.

    Raises `InputError` for an unknown product, and for a `delivery` that is not the load of the stop's items.
    """
    number = evaluator.retailer_numbers.get(stop.retailer)
    if number is None:
        return StopOutline(retailer=stop.retailer)
    order = evaluator.open_order(stop.retailer)
    outline = StopOutline(
        retailer=stop.retailer,
        deliveries=stop.deliveries,
        delivery=order.delivery if stop.delivery is None else stop.delivery,
        pickup=order.pickup if stop.pickup is None else stop.pickup,
    )
    outline = evaluator.itemised(outline)
    if stop.delivery is not None and not math.isclose(stop.delivery, outline.delivery, rel_tol=1e-6, abs_tol=1e-5):
        cause = f"is not the load of its deliveries, which is {outline.delivery:,.10g}. Leave it out"
        raise InputError(cause, record=f"stop at {quoted(stop.retailer)}", field="delivery")
    return outline


def usual_end(evaluator: Evaluator, trips: Sequence[RouteOutline], place: int) -> str:
    """Return the id of the hub at which the trip with the index `place` of a vehicle's `trips` ends by default."""
    problem, trip = evaluator.problem, trips[place]
    if problem.network == "closed":
        return trip.start_hub
    if trips[place + 1 :]:
        return trips[place + 1].start_hub
    truck = evaluator.trucks.get(trip.truck)
    last = evaluator.retailer_numbers.get(trip.stops[-1].retailer) if trip.stops else None
    if problem.network == "balanced" or last is None or (truck and truck.returns_home):
        return trips[0].start_hub
    hubs = [number for hub, number in evaluator.hub_numbers.items() if hub not in (problem.unavailable_hubs or ())]
    km, _ = evaluator.distances.legs(len(problem.hubs) + last, hubs)
    return problem.hubs[hubs[int(np.argmin(km))]].id
