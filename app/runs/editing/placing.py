"""Where one more stop could go. Distance picks the candidates, and the evaluator prices and checks them.

A trip delays those after it, so each candidate is judged with its vehicle's whole day.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, starmap

import numpy as np

from app.data.products.amounts import less, total
from app.runs.editing.fleet import is_whole, largest_load
from app.runs.editing.outlining import outlines_of, stop_of, usual_end
from app.runs.editing.schemas import Placement, PlacementRequest, RouteEdit
from solvers import (
    TOLERANCE,
    Evaluation,
    Evaluator,
    Hub,
    HubBalance,
    InputError,
    RouteOutline,
    StopOutline,
    quoted,
    tidy,
    vehicle_days,
    vehicles_used,
)

PLACES_PER_ROUTE = 6
MOST_STOPS_JUDGED = 2000
"""The budget of stops for trying more places than each route's shortest detour, and again for trying a new trip at
other places than the end of each day. The nearest routes and vehicles get it first."""
NEW_ROUTE_HUBS = 8
NEW_ROUTE_TRUCKS = 20
BLOCKED_KM = 1e12


@dataclass(frozen=True)
class Candidate:
    """A vehicle's `trips`, with the stop at `position` of the trip that has the index `place`."""

    trips: Sequence[RouteOutline]
    place: int = 0
    position: int = 0
    day: Sequence[int] = ()
    """The indices of the vehicle's routes as they are without the stop. A vehicle that is not in use has none."""
    joins: bool = False
    """Whether the stop's items were added to those of a stop at the same retailer."""

    @property
    def route(self) -> int | None:
        """The index of the route that gets the stop, or None if that is a new one."""
        return self.day[self.place] if len(self.day) == len(self.trips) else None


def find_placements(evaluator: Evaluator, request: PlacementRequest) -> list[Placement]:
    """Return the stop's best place on each route, on a new trip of each vehicle that has room, and on a new vehicle.

    They are sorted by how many further rules they break, and then by cost.
    """
    if request.stop.retailer not in evaluator.retailer_numbers:
        raise InputError(f"{quoted(request.stop.retailer)} is not in the problem", record="stop", field="retailer")
    outlines, stop = outlines_of(evaluator, request.routes), stop_of(evaluator, request.stop)
    before, days = evaluator.evaluate(outlines), vehicle_days(outlines)
    candidates = [
        *_insertions(evaluator, request.routes, outlines, days, stop),
        *_new_trips(evaluator, outlines, days, stop),
        *_new_vehicles(evaluator, before, stop),
    ]
    candidates = [each for each in candidates if not _comes_too_late(evaluator, before, each)]
    best: dict[tuple[object, ...], Placement] = {}
    placements = _priced(evaluator, before, candidates, stop)
    for placement in sorted(placements, key=lambda each: (len(each.breaks), each.cost)):
        best.setdefault((placement.route, placement.vehicle and (placement.truck, placement.vehicle)), placement)
    return list(best.values())


def _comes_too_late(evaluator: Evaluator, before: Evaluation, candidate: Candidate) -> bool:
    """Return whether the candidate puts the stop on or before a trip that has begun."""
    return any(evaluator.kept.includes(before.routes[index]) for index in candidate.day[candidate.place :])


def _priced(
    evaluator: Evaluator, before: Evaluation, candidates: Sequence[Candidate], stop: StopOutline
) -> Iterator[Placement]:
    """Yield the placement of each candidate. They are evaluated as one plan, in which each is a vehicle of its own."""
    trips = [
        trip.model_copy(update={"vehicle": before.routes[each.day[0]].vehicle if each.day else None, "trip": number})
        for each in candidates
        for number, trip in enumerate(each.trips, 1)
    ]
    days = list(starmap(range, pairwise(accumulate((len(each.trips) for each in candidates), initial=0))))
    after = evaluator.evaluate(trips, days)
    old_faults, new_faults, used = _faults(before), _faults(after), vehicles_used(before.routes)
    lacking, idle_at = _hubs_lacking(evaluator, before, stop), _places_of_idle(evaluator, before)
    is_visited = any(each.retailer == stop.retailer for route in before.routes for each in route.stops)
    is_one_too_many = stop.deliveries is not None and is_visited and not evaluator.may_be_split(stop.retailer)
    for candidate, day in zip(candidates, days, strict=True):
        route = after.routes[day[candidate.place]]
        faults = Counter(rule for index in day for rule in new_faults[index])
        rules = set(faults - Counter(rule for index in candidate.day for rule in old_faults[index]))
        if route.truck in evaluator.places.away:
            # Judged as one plan, the candidates have taken each other's vehicles.
            rules.discard("home_hub")
            if not (candidate.day or {None, route.start_hub} & idle_at[route.truck]):
                rules.add("fleet")
        hub = evaluator.hub_numbers[route.start_hub]
        left = before.hubs[hub].stock_left
        # A route that is overloaded already is no place for more.
        if "capacity" in new_faults[day[candidate.place]]:
            rules.add("capacity")
        if route.start_hub in lacking:
            rules.add("stock")
        if is_one_too_many and not candidate.joins:
            rules.add("order")
        if not candidate.day and used[route.truck] >= evaluator.trucks[route.truck].count:
            rules.add("fleet")
        holding = 0 if left is None else stop.delivery * evaluator.problem.hubs[hub].holding_cost
        added = sum(after.routes[index].cost for index in day) - sum(before.routes[i].cost for i in candidate.day)
        yield Placement(
            route=candidate.route,
            position=candidate.position,
            joins=candidate.joins,
            vehicle=before.routes[candidate.day[0]].vehicle if candidate.day else None,
            **route.model_dump(include={"truck", "trip", "start_hub", "end_hub"}),
            cost=tidy(before.totals.cost + added - holding),
            breaks=sorted(rules),
        )


def _hubs_lacking(evaluator: Evaluator, before: Evaluation, stop: StopOutline) -> set[str]:
    """Return the ids of the hubs that have too little left for `stop`."""

    def lacks(hub: Hub, balance: HubBalance) -> bool:
        if hub.stocks is not None:
            return bool(less(stop.deliveries or {}, less(hub.stocks, balance.shipped_items or {})))
        return balance.stock_left is not None and stop.delivery > max(balance.stock_left, 0) + TOLERANCE

    return {hub.id for hub, balance in zip(evaluator.problem.hubs, before.hubs, strict=True) if lacks(hub, balance)}


def _faults(evaluation: Evaluation) -> list[list[str]]:
    """Return the rules that each route breaks, but for that on its vehicle's number, which no stop changes."""
    faults: list[list[str]] = [[] for _ in evaluation.routes]
    for violation in evaluation.violations:
        if violation.route is not None and violation.rule != "vehicle":
            faults[violation.route].append(violation.rule)
    return faults


def _insertions(
    evaluator: Evaluator,
    edits: Sequence[RouteEdit],
    outlines: Sequence[RouteOutline],
    days: Sequence[Sequence[int]],
    stop: StopOutline,
) -> Iterator[Candidate]:
    detours = [_detours(evaluator, route, stop) for route in outlines]
    day_of, allowance = {index: day for day in days for index in day}, MOST_STOPS_JUDGED
    for index in sorted(range(len(detours)), key=lambda index: detours[index].min()):
        route, day = outlines[index], day_of[index]
        place, size = day.index(index), _stops_judged(outlines, day)
        if joined := _joined(evaluator, route, stop):
            trips = [joined[0] if each == index else outlines[each] for each in day]
            yield Candidate(trips, place, joined[1], day, joins=True)
            continue
        further = min(PLACES_PER_ROUTE - 1, len(route.stops), allowance // size)
        allowance -= further * size
        for position in np.argsort(detours[index], kind="stable")[: 1 + further].tolist():
            trips = [outlines[each] for each in day]
            trips[place] = route.model_copy(update={"stops": (*route.stops[:position], stop, *route.stops[position:])})
            if position == len(route.stops) and edits[index].end_hub is None:
                trips[place] = trips[place].model_copy(update={"end_hub": usual_end(evaluator, trips, place)})
            yield Candidate(trips, place, position, day)


def _joined(evaluator: Evaluator, route: RouteOutline, stop: StopOutline) -> tuple[RouteOutline, int] | None:
    """Return `route` with the items of `stop` added to its own stop at that retailer, and that stop's position.

    It is None without products, or if the route does not call there.
    """
    for position, own in enumerate(() if stop.deliveries is None else route.stops):
        if own.retailer == stop.retailer:
            items = total((own.deliveries or {}, stop.deliveries or {}))
            both = StopOutline(retailer=stop.retailer, deliveries=items, pickup=tidy(own.pickup + stop.pickup))
            stops = (*route.stops[:position], evaluator.itemised(both), *route.stops[position + 1 :])
            return route.model_copy(update={"stops": stops}), position
    return None


def _stops_judged(outlines: Sequence[RouteOutline], day: Sequence[int]) -> int:
    return 1 + sum(len(outlines[index].stops) for index in day)


def _detours(evaluator: Evaluator, route: RouteOutline, stop: StopOutline) -> np.ndarray:
    """Return the extra km of inserting the stop into each leg of the route."""
    hubs, first = evaluator.hub_numbers, len(evaluator.hub_numbers)
    site, *calls = (first + evaluator.retailer_numbers[each.retailer] for each in (stop, *route.stops))
    origins, targets = [hubs[route.start_hub], *calls], [*calls, hubs[route.end_hub]]
    there, on, direct = (
        np.minimum(evaluator.distances.legs(*ends)[0], BLOCKED_KM)
        for ends in ((origins, site), (site, targets), (origins, targets))
    )
    return np.asarray(there + on - direct)


def _new_trips(
    evaluator: Evaluator, outlines: Sequence[RouteOutline], days: Sequence[Sequence[int]], stop: StopOutline
) -> Iterator[Candidate]:
    """Yield new trips of the vehicles in use. Each starts where its vehicle stands, so no other trip changes hubs."""
    km, allowance = _km_from_hubs(evaluator, stop), MOST_STOPS_JUDGED
    with_room = [day for day in days if len(day) < evaluator.trucks[outlines[day[0]].truck].max_trips]
    for day in sorted(with_room, key=lambda day: min(km[outlines[index].start_hub] for index in day)):
        old, size = [outlines[index] for index in day], _stops_judged(outlines, day)
        hubs = [*(trip.start_hub for trip in old), old[-1].end_hub]
        earlier = sorted(range(len(old)), key=lambda place: km[hubs[place]])[: allowance // size]
        allowance -= len(earlier) * size
        for place in (len(old), *earlier):
            trips = [*old[:place], _round_trip(old[0].truck, hubs[place], stop), *old[place:]]
            # In a balanced network the day must go on ending where it does.
            if place == len(old) and evaluator.problem.network == "open":
                trips[place] = trips[place].model_copy(update={"end_hub": usual_end(evaluator, trips, place)})
            yield Candidate(trips, place, day=day)


def _new_vehicles(evaluator: Evaluator, before: Evaluation, stop: StopOutline) -> Iterator[Candidate]:
    problem, km, used = evaluator.problem, _km_from_hubs(evaluator, stop), vehicles_used(before.routes)
    lacking = _hubs_lacking(evaluator, before, stop)
    hubs = sorted(
        (hub.hub in lacking, km[hub.hub], hub.hub)
        for hub in before.hubs
        if hub.hub not in (problem.unavailable_hubs or ())
    )
    load = evaluator.order_of(stop)
    trucks = sorted(
        problem.trucks,
        key=lambda truck: (used[truck.id] >= truck.count, not is_whole(largest_load([truck], load), load)),
    )
    idle_at = _places_of_idle(evaluator, before)
    for truck in trucks[:NEW_ROUTE_TRUCKS]:
        starts = idle_at.get(truck.id) or {truck.hub}
        usable = [hub for *_, hub in hubs if None in starts or hub in starts][:NEW_ROUTE_HUBS]
        for hub in usable or filter(None, starts):
            trip = _round_trip(truck.id, hub, stop)
            yield Candidate([trip.model_copy(update={"end_hub": usual_end(evaluator, [trip], 0)})])


def _places_of_idle(evaluator: Evaluator, before: Evaluation) -> dict[str, set[str | None]]:
    """Return where unused vehicles can start, for each truck id with starts of its own. None stands for anywhere."""
    found, kept = {}, evaluator.kept.committed
    for id, away in evaluator.places.away.items():
        used = {route.vehicle for route in before.routes if route.truck == id and (id, route.vehicle) not in kept}
        hubs: set[str | None] = {hub for number, hub in away.items() if number not in used}
        found[id] = hubs | {evaluator.trucks[id].hub} if len(used - away.keys()) < evaluator.places.others(id) else hubs
    return found


def _round_trip(truck: str, hub: str, stop: StopOutline) -> RouteOutline:
    return RouteOutline(truck=truck, start_hub=hub, end_hub=hub, stops=(stop,))


def _km_from_hubs(evaluator: Evaluator, stop: StopOutline) -> dict[str, float]:
    hubs = evaluator.hub_numbers
    km, _ = evaluator.distances.legs(range(len(hubs)), len(hubs) + evaluator.retailer_numbers[stop.retailer])
    return dict(zip(hubs, km.tolist(), strict=True))
