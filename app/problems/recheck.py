"""Judges a stored plan with the evaluator, against the network, the products and the settings as they are now."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.network.models import HubRow, MasterRow, RetailerRow
from app.data.plans.models import RunRow
from app.data.plans.numbering import renumbered
from app.data.plans.workdays import start_minute
from app.data.products.catalog import StoredCatalog
from app.data.roads.legs import listed
from app.data.settings.service import get_settings
from app.problems.current_legs import CurrentLegs
from app.problems.fleet_day import FleetDay
from app.problems.records import hub_of, retailers_as_planned, rules_of, truck_of
from solvers import BreakRule, Catalog, Evaluation, Evaluator, Hub, Problem, Route

DELAY_MINUTES = 15
"""A smaller delay that breaks no rule leaves the stated times good enough to drive by."""

Row = TypeVar("Row", bound=MasterRow)


def recheck(session: Session, run: RunRow, routes: Mapping[int, Route], fleet: FleetDay) -> list[str]:
    """Return a sentence for each reason why `routes`, given by their numbers, cannot be driven as they stand.

    The orders and the stock are not judged here: changed orders do not make a plan undrivable, and stock has to last
    over several days. Nor are the trips that had begun when the run was planned from now.
    """
    driven = list(routes.values())
    if not (ahead := [route for route in driven if not fleet.has_begun(route)]):
        return []
    hub_ids = {hub for route in ahead for hub in (route.start_hub, route.end_hub)}
    retailer_ids = {stop.retailer for route in ahead for stop in route.stops}
    truck_ids = {route.truck for route in ahead}
    hubs, retailers, trucks = _by_id(session, HubRow), _by_id(session, RetailerRow), fleet.trucks
    gone = [
        *_gone("hub", hub_ids, hubs),
        *_gone("truck", truck_ids, trucks),
        *_gone("retailer", retailer_ids, retailers),
    ]
    for vehicle, why in fleet.irreplaceable(driven).items():
        gone.append(f"The vehicle {vehicle.name or f'{vehicle.number} of {vehicle.truck}'} {why}.")
    if gone:
        return gone

    frozen = _with_current_products(session, run.input.read_without_matrices())
    # Where trucks stay overnight, the fleet judges their starts, as it knows which vehicles can stand in for others.
    anywhere = {} if fleet.places is None else {"hub": None}
    misplaced = fleet.misplaced(routes, {id: hub.name or id for id, hub in hubs.items()})
    # Not validated as a whole, because a site that had a position when it was planned may have none now.
    problem = Problem.model_construct(
        **rules_of(get_settings(session).replace(network=run.network)),
        products=frozen.products,
        hubs=tuple(hub_of(row) for row in hubs.values()),
        retailers=retailers_as_planned(session, run, frozen, (retailers[id] for id in sorted(retailer_ids))),
        trucks=tuple(truck_of(trucks[id], fleet.left(id)).model_copy(update=anywhere) for id in sorted(truck_ids)),
        under_way=frozen.under_way,
        reserved_vehicles=fleet.out_of_fleet(driven),
    )
    evaluator = Evaluator(problem, CurrentLegs(session, run, frozen, problem, ahead))
    evaluation = evaluator.evaluate(driven)
    if violations := [violation for violation in evaluation.violations if violation.rule != "order"]:
        # The evaluator knows how many trucks are left, but not where the rest are.
        messages = [each.message for each in renumbered(violations, list(routes)) if each.rule != "fleet"]
        return [*messages, *(fleet.shortages(driven).values() or misplaced)]
    if misplaced:
        return misplaced
    if list(map(_times, evaluation.routes)) == list(map(_times, driven)):
        return []

    # The evaluator has moved the times to fit. The drivers' sheets have the stated ones.
    late = evaluator.behind_schedule(_leaving_once_loaded(driven, problem.hubs), DELAY_MINUTES)
    faults = dict.fromkeys(late, "can no longer keep its times")
    if not is_no_stricter(problem.break_rule, frozen.break_rule):
        faults |= dict.fromkeys(_lacking_breaks(driven, evaluation), "needs a break that it does not have")
    return [f"Route {number} {faults[index]}." for index, number in enumerate(routes) if index in faults]


def is_no_stricter(rule: BreakRule | None, than: BreakRule | None) -> bool:
    """Return whether all breaks that keep the rule `than` keep `rule` too. None stands for no rule."""
    if rule is None or than is None:
        return rule is None
    return rule.after_driving_hours >= than.after_driving_hours and rule.minutes <= than.minutes


def _with_current_products(session: Session, frozen: Problem) -> Problem:
    """Return the problem with the loads, sizes and features that its products have now, and its orders to match."""
    if not frozen.products:
        return frozen
    stored = StoredCatalog(session).products
    products = tuple(stored.get(product.id, product) for product in frozen.products)
    catalog = Catalog(products)
    retailers = tuple(shop.with_deliveries(shop.deliveries or {}, catalog) for shop in frozen.retailers)
    return frozen.model_copy(update={"products": products, "retailers": retailers})


def _by_id(session: Session, table: type[Row]) -> dict[str, Row]:
    return {row.id: row for row in session.scalars(select(table))}


def _gone(noun: str, ids: set[str], rows: Mapping[str, MasterRow]) -> Iterator[str]:
    deleted = sorted(ids - rows.keys())
    inactive = sorted(row.name or id for id, row in rows.items() if id in ids and not row.active)
    for names, fate in ((deleted, "deleted"), (inactive, "deactivated")):
        if names:
            subject = f"{noun}s {listed(names)} have" if names[1:] else f"{noun} {names[0]} has"
            yield f"The {subject} since been {fate}."


def _times(route: Route) -> list[object]:
    calls = [route.departure, *(stop.service_start for stop in route.stops), route.arrival]
    return [start_minute(route), *calls, *route.breaks]


def _leaving_once_loaded(routes: Sequence[Route], hubs: Sequence[Hub]) -> list[Route]:
    """Return `routes` with each departure put off until a loading that begins at the stated time is now done."""
    minutes = {hub.id: hub.loading_minutes for hub in hubs}
    loaded = [start_minute(route) + minutes.get(route.start_hub, 0) for route in routes]
    return [
        route.model_copy(update={"departure_minute": minute}) if minute > route.departure_minute else route
        for route, minute in zip(routes, loaded, strict=True)
    ]


def _lacking_breaks(stated: Sequence[Route], today: Evaluation) -> set[int]:
    """Return the indices of the routes that now have a break which the plan does not state."""
    return {
        index
        for index, (route, now) in enumerate(zip(stated, today.routes, strict=True))
        if not set(now.breaks) <= set(route.breaks)
    }
