"""The evaluator, which alone decides a plan's feasibility, times, cost and CO2. Every plan is checked here."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise

from solvers.distances import Distances
from solvers.duties import Duty, Trip, calls_of, timetable_after, vehicle_name
from solvers.errors import InputError, quoted
from solvers.fields import TOLERANCE, tidy
from solvers.itemising import itemised, order_of, rest_of
from solvers.kept_trips import KeptTrips
from solvers.loads import SplitRule
from solvers.plan import HubBalance, Route, RouteOutline, StopOutline, Totals
from solvers.problem import Problem, Retailer
from solvers.products import Catalog, added, remaining
from solvers.starting_places import StartingPlaces
from solvers.timetable import Call
from solvers.vehicles import number_vehicles, truck_surplus, vehicle_days


@dataclass(frozen=True)
class Violation:
    """A broken rule. `route` is an index into the routes, or None for a rule of the whole plan."""

    rule: str
    message: str
    route: int | None = None


@dataclass(frozen=True)
class Evaluation:
    """Routes with all their times, loads and costs. They are a valid plan if there are no `violations`.

    `left_behind` has what is missing from each order that is not served in full.
    """

    routes: tuple[Route, ...]
    hubs: tuple[HubBalance, ...]
    totals: Totals
    left_behind: tuple[StopOutline, ...]
    violations: tuple[Violation, ...]


def evaluate(problem: Problem, routes: Sequence[RouteOutline]) -> Evaluation:
    """Return the times, loads, costs and broken rules of `routes` as a plan for `problem`.

    Raises `InputError` if a route names an unknown truck, hub, retailer or product.
    """
    return Evaluator(problem, Distances(problem)).evaluate(routes)


class Evaluator:
    """Evaluates any number of plans for one `problem`, whose legs come from `distances`."""

    def __init__(self, problem: Problem, distances: Distances) -> None:
        self.problem, self.distances = problem, distances
        self.trucks = {truck.id: truck for truck in problem.trucks}
        self.hub_numbers = {hub.id: number for number, hub in enumerate(problem.hubs)}
        self.retailer_numbers = {retailer.id: number for number, retailer in enumerate(problem.retailers)}
        self.catalog = Catalog(problem.products)
        self.kept = KeptTrips(problem, self.catalog)
        self.places = StartingPlaces(problem, self.kept)
        self._split_rule = SplitRule(problem)

    def may_be_split(self, retailer: str) -> bool:
        """Return whether the order of the retailer with this id may be split.

        It may if some truck cannot take it whole, or if no hub holds all of it. On a day that is under way any may,
        as that depends on the trucks and the stock that are left.
        """
        return self.problem.under_way is not None or self._split_rule.allows(self.open_order(retailer))

    def itemised(self, stop: StopOutline) -> StopOutline:
        """Return `stop` with its `deliveries`, and their load as its `delivery`. Without products it stays as it is.

        Raises `InputError` for an unknown product, and for a part of an order that does not state its items.
        """
        return itemised(stop, self.open_order(stop.retailer), self.catalog)

    def order_of(self, stop: StopOutline) -> Retailer:
        """Return the retailer of `stop` as if that stop were its order: with the stop's quantities, items and sizes.

        Its `requires` includes what those items require. It raises the errors of `itemised`.
        """
        return order_of(self.itemised(stop), self.open_order(stop.retailer), self.catalog)

    def open_order(self, retailer: str) -> Retailer:
        """Return the retailer with this id. On a day that is under way, it orders what the kept trips leave open."""
        return self.kept.open_orders[self.retailer_numbers[retailer]]

    def _with_items(self, outline: RouteOutline) -> RouteOutline:
        if not self.catalog and all(stop.deliveries is None for stop in outline.stops):
            return outline
        return outline.model_copy(update={"stops": tuple(map(self.itemised, outline.stops))})

    def _hub_name(self, hub: str) -> str:
        return self.problem.hubs[self.hub_numbers[hub]].name or hub

    def evaluate(self, outlines: Sequence[RouteOutline], days: Sequence[Sequence[int]] | None = None) -> Evaluation:
        """Return the evaluation of `outlines` as one plan. Raises `InputError` if a route names an unknown id.

        `days` has the indices of each vehicle's trips. By default they follow from the routes' `vehicle` and `trip`.
        """
        days = vehicle_days(outlines) if days is None else days
        kept, missing = self.kept.match(outlines, days)
        trips, first_trips = self._trips(outlines, kept), self.places.numbered([outlines[day[0]] for day in days])
        by_index, violations = dict(kept), [self._changed(trip, index) for trip, index in missing]
        for day, vehicle in zip(days, number_vehicles(first_trips, self.kept.taken_numbers), strict=True):
            done, ahead = _parted(day, kept)
            if ahead:
                truck = self.trucks[outlines[day[0]].truck]
                duty = Duty(self.problem, truck, vehicle, [trips[index] for index in ahead], done)
                by_index.update(zip(ahead, duty.routes, strict=True))
                for trip, rule, text in duty.faults():
                    violations.append(Violation(rule, f"Route {ahead[trip] + 1} {text}.", ahead[trip]))
        violations.sort(key=lambda violation: violation.route or 0)
        routes, planned = [by_index[index] for index in range(len(outlines))], [by_index[index] for index in trips]
        hubs = self._hub_balances(routes)
        left_behind, order_violations = self._check_orders(planned, excused=[trip for trip, _ in missing])
        violations += [*order_violations, *self._check_fleet(planned, routes), *self._check_stock(hubs)]
        return Evaluation(tuple(routes), hubs, _totals(routes, hubs, left_behind), left_behind, tuple(violations))

    def _changed(self, trip: Route, index: int | None) -> Violation:
        """Return the violation of a plan that lacks the kept `trip`, or has the route with this index in its place."""
        vehicle = trip.vehicle_name or vehicle_name(self.trucks[trip.truck], trip.vehicle or 0)
        text = f"of {vehicle} left at {trip.departure} and must stay as it is."
        if index is None:
            return Violation("under_way", f"Trip {trip.trip} {text}")
        return Violation("under_way", f"Route {index + 1} cannot be changed: trip {trip.trip} {text}", index)

    def behind_schedule(self, routes: Sequence[Route], delay_minutes: float) -> list[int]:
        """Return the indices of those `routes` that cannot keep their stated times under this problem's rules.

        No trip leaves, and no service begins, earlier than is stated. Each may be up to `delay_minutes` later.
        """

        def pinned(call: Call, stated: float) -> Call:
            spans = [(max(opens, stated), min(closes, stated + delay_minutes)) for opens, closes in call.windows]
            return call._replace(windows=[span for span in spans if span[0] <= span[1] + TOLERANCE] or spans[:1])

        def pinned_calls(index: int) -> list[Call]:
            route = routes[index]
            loading, *stops, end = calls_of(self.problem, self.trucks[route.truck], trips[index])
            starts = [route.departure_minute - loading.minutes, *(stop.service_start_minute for stop in route.stops)]
            return [*map(pinned, (loading, *stops), starts), end]

        days = vehicle_days(routes)
        kept = self.kept.match(routes, days).found
        trips, late = self._trips(routes, kept), []
        for done, ahead in (_parted(day, kept) for day in days):
            timetable = timetable_after(self.problem, done, [pinned_calls(index) for index in ahead])
            for index, times in zip(ahead, timetable, strict=True):
                if any(call.is_late_by > TOLERANCE for call in times):
                    late.append(index)
        return sorted(late)

    def left_behind(self, outlines: Sequence[RouteOutline]) -> tuple[StopOutline, ...]:
        """Return what `outlines` leave of each order that they do not serve in full, without working them out."""
        if self.kept.trips:
            kept = self.kept.match(outlines, vehicle_days(outlines)).found
            outlines = [outline for index, outline in enumerate(outlines) if index not in kept]
        return self._check_orders([*map(self._with_items, outlines)] if self.catalog else outlines)[0]

    def _path(self, outline: RouteOutline, index: int) -> list[int]:
        """Return the numbers of a route's sites, with both hubs. Raises `InputError` if it names an unknown id."""
        hubs, retailers = self.hub_numbers, self.retailer_numbers
        if outline.truck not in self.trucks:
            raise _unknown_id(outline.truck, index, "truck")
        for field, hub in (("start_hub", outline.start_hub), ("end_hub", outline.end_hub)):
            if hub not in hubs:
                raise _unknown_id(hub, index, field)
        try:
            stops = [len(hubs) + retailers[stop.retailer] for stop in outline.stops]
        except KeyError as error:
            raise _unknown_id(error.args[0], index, "retailer") from None
        return [hubs[outline.start_hub], *stops, hubs[outline.end_hub]]

    def _trips(self, outlines: Sequence[RouteOutline], kept: Container[int]) -> dict[int, Trip]:
        """Return `outlines` by index with their sites and legs, but for the `kept` ones."""
        indices = [index for index in range(len(outlines)) if index not in kept]
        paths = [self._path(outlines[index], index) for index in indices]
        sites, hubs, retailers = list(chain.from_iterable(paths)), self.problem.hubs, self.problem.retailers
        # One look-up for all legs is far quicker than one each.
        all_km, all_minutes = (legs.tolist() for legs in self.distances.legs(sites[:-1], sites[1:]))
        trips, bounds = {}, pairwise(accumulate(map(len, paths), initial=0))
        for index, path, (start, stop) in zip(indices, paths, bounds, strict=True):
            km, minutes = all_km[start : stop - 1], all_minutes[start : stop - 1]
            if not (is_drivable := math.inf not in km):
                km, minutes = ([0.0 if math.isinf(leg) else leg for leg in legs] for legs in (km, minutes))
            stops = [retailers[site - len(hubs)] for site in path[1:-1]]
            outline = self._with_items(outlines[index])
            if self.catalog:
                stops = [order_of(*pair, self.catalog) for pair in zip(outline.stops, stops, strict=True)]
            trips[index] = Trip(outline, hubs[path[0]], stops, hubs[path[-1]], km, minutes, is_drivable)
        return trips

    def _hub_balances(self, routes: Sequence[Route]) -> tuple[HubBalance, ...]:
        sent: dict[str, list[float]] = defaultdict(list)
        received: dict[str, list[float]] = defaultdict(list)
        stops: dict[str, list[StopOutline]] = defaultdict(list)
        for route in routes:
            stops[route.start_hub] += route.stops
            sent[route.start_hub].append(route.delivery)
            received[route.end_hub].append(route.pickup)
        balances = []
        for hub in self.kept.hubs:
            shipped = _total(sent[hub.id])
            left = None if hub.stock is None else tidy(hub.stock - shipped)
            balances.append(
                HubBalance(
                    hub=hub.id,
                    opening_stock=hub.stock,
                    shipped=shipped,
                    stock_left=left,
                    returns_received=_total(received[hub.id]),
                    holding_cost=tidy((left or 0) * hub.holding_cost),
                    trucks_sent=len(sent[hub.id]),
                    trucks_received=len(received[hub.id]),
                    shipped_items=added(stop.deliveries for stop in stops[hub.id]) if self.catalog else None,
                )
            )
        return tuple(balances)

    def _check_orders(
        self, routes: Sequence[RouteOutline], excused: Sequence[RouteOutline] = ()
    ) -> tuple[tuple[StopOutline, ...], list[Violation]]:
        """Return what is missing from each open order, and those that are served too much or in too many visits.

        The retailers of the `excused` trips are not blamed.
        """
        blameless = {stop.retailer for trip in excused for stop in trip.stops}
        visits: dict[str, list[StopOutline]] = defaultdict(list)
        for route in routes:
            for stop in route.stops:
                visits[stop.retailer].append(stop)
        left_behind, violations, may_cut = [], [], self.problem.cut_in_proportion or self.catalog
        for retailer in self.kept.open_orders:
            stops, name = visits[retailer.id], retailer.name or retailer.id
            rest, is_over = rest_of(retailer, stops, self.catalog)
            if rest:
                left_behind.append(rest)
            lacks_too_much = rest and (rest.pickup > TOLERANCE or not may_cut)
            if is_over and retailer.id not in blameless:
                violations.append(Violation("order", f"{name} is served more than its order."))
            elif (len(stops) > 1 or (stops and lacks_too_much)) and not self.may_be_split(retailer.id):
                violations.append(Violation("order", f"{name} must be served in full, in one visit."))
        return tuple(left_behind), violations

    def _check_fleet(self, planned: Sequence[Route], routes: Sequence[Route]) -> Iterator[Violation]:
        """Yield the violations of the fleet's size and of its balance. `planned` are the `routes` that are not kept."""
        committed = Counter(truck for truck, _ in self.kept.committed)
        starting = [r for r in planned if r.trip == 1 and (r.truck, r.vehicle) not in self.kept.committed]
        overused = dict(self.places.overused(starting))
        for truck, more in Counter(route.truck for route in starting).items():
            name = self.trucks[truck].name or truck
            if (used := committed[truck] + more) > (count := self.trucks[truck].count):
                users = "routes use" if self.trucks[truck].max_trips == 1 else "vehicles are of"
                yield Violation("fleet", f"{used} {users} truck {name}, of which there are {count}.")
            elif truck in overused:
                text = f"without a start of their own number {self.places.others(truck)}, not {overused[truck]}"
                yield Violation("home_hub", f"The vehicles of truck {name} {text}.")
        if self.problem.network == "balanced":
            # After a breakdown, there may be no way to make up for the trips that have begun.
            excused = truck_surplus(self.kept.trips)
            for (truck, owed_hub), surplus in truck_surplus(routes).items():
                if surplus < min(0, excused[truck, owed_hub]):
                    where, name = self._hub_name(owed_hub), self.trucks[truck].name or truck
                    yield Violation("balance", f"{where} gets back {-surplus} fewer of truck {name} than it sends.")

    def _check_stock(self, hubs: Sequence[HubBalance]) -> Iterator[Violation]:
        for hub, site in zip(hubs, self.kept.hubs, strict=True):
            name, shipped = self._hub_name(hub.hub), hub.shipped_items or {}
            if site.stocks is not None:
                for id in remaining(shipped, site.stocks):
                    what = f"{shipped[id]:g} of {self.catalog.name_of(id)}"
                    yield Violation("stock", f"{name} ships {what} from a stock of {site.stocks.get(id, 0):g}.")
            elif (hub.stock_left or 0) < -TOLERANCE:
                yield Violation("stock", f"{name} ships {hub.shipped:g} from a stock of {hub.opening_stock:g}.")


def _parted(day: Sequence[int], kept: Mapping[int, Route]) -> tuple[list[Route], list[int]]:
    """Return the kept trips of a vehicle's `day`, and the indices of its other trips."""
    return [kept[index] for index in day if index in kept], [index for index in day if index not in kept]


def _unknown_id(name: str, route_index: int, field: str) -> InputError:
    return InputError(f"{quoted(name)} is not in the problem", record=f"route {route_index + 1}", field=field)


def _total(values: Iterable[float]) -> float:
    return tidy(math.fsum(values))


def _totals(routes: Sequence[Route], hubs: Sequence[HubBalance], left_behind: Sequence[StopOutline]) -> Totals:
    holding_cost = _total(hub.holding_cost for hub in hubs)
    return Totals(
        cost=_total([holding_cost, *(route.cost for route in routes)]),
        transport_cost=_total(route.transport_cost for route in routes),
        fixed_cost=_total(route.fixed_cost for route in routes),
        time_cost=_total(route.time_cost for route in routes),
        holding_cost=holding_cost,
        carbon_cost=_total(route.carbon_cost for route in routes),
        distance_km=_total(route.distance_km for route in routes),
        co2_kg=_total(route.co2_kg for route in routes),
        delivered=_total(route.delivery for route in routes),
        picked_up=_total(route.pickup for route in routes),
        unserved_quantity=_total(order.delivery + order.pickup for order in left_behind),
    )
