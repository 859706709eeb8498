"""Why two plans are not like for like."""

from collections.abc import Iterable, Iterator, Sequence

from app.core.formats import long_date, quantity
from app.runs.scenarios.schemas import Caveat, CaveatCode
from app.runs.scenarios.sides import Side
from solvers import TOLERANCE, Hub, Problem, Product, Retailer, Shop, Site, Truck

TRUCK_PRICES = ("cost_per_km", "fixed_cost", "cost_per_hour")
_TRUCK_LABELS = ("id", "name", "vehicle_names")
_TRUCK_ENERGY = ("fuel_l_per_km", "co2_g_per_l", "kwh_per_km", "co2_g_per_kwh")
# These are derived from the records, so that a new field counts as a difference until it is listed above.
TRUCK_TRAITS = (*sorted(Truck.model_fields.keys() - {*TRUCK_PRICES, *_TRUCK_LABELS, *_TRUCK_ENERGY}), "co2_kg_per_km")
HUB_TRAITS = sorted(Hub.model_fields.keys() - {*Site.model_fields, "holding_cost"})
VISIT_TRAITS = sorted(Shop.model_fields.keys() - {*Site.model_fields, "requires"})

Records = Sequence[Hub | Retailer | Truck | Product]


def caveats_between(first: Side, other: Side) -> list[Caveat]:
    found = [*_of_plans(first, other), *_of_labels(first, other)]
    if first.run is not other.run:
        found += _of_problems(first, other)
    return [Caveat(code=code, message=message) for code, message in found]


def _of_plans(first: Side, other: Side) -> Iterator[tuple[CaveatCode, str]]:
    if "invalid" in (first.version.status, other.version.status):
        yield "invalid", "An edited plan breaks a rule, so it cannot be driven as it stands."
    if abs(first.version.unserved_quantity - other.version.unserved_quantity) > TOLERANCE:
        left = " against ".join(quantity(side.version.unserved_quantity, side.run.unit) for side in (first, other))
        yield "unserved", f"They leave different quantities unserved: {left}. Serving less is no saving."
    if first.run is not other.run and (first.run.stop_requested or other.run.stop_requested):
        unproven = [side for side in (first, other) if side.run.stop_requested and side.version.status != "optimal"]
        if unproven:
            yield "stopped", "A search was stopped early, so its plan may be far from the best."


def _of_labels(first: Side, other: Side) -> Iterator[tuple[CaveatCode, str]]:
    one, two = first.run, other.run
    if one.currency != two.currency:
        yield "currency", f"Costs are in {one.currency} and in {two.currency}, and are not converted."
    if one.unit != two.unit:
        yield "unit", f"Quantities are in {one.unit} and in {two.unit}, and are not converted."
    if one.date and two.date and one.date != two.date:
        yield "date", f"They plan different days: {long_date(one.date)} and {long_date(two.date)}."


def _of_problems(first: Side, other: Side) -> Iterator[tuple[CaveatCode, str]]:
    one, two = first.problem, other.problem
    if _orders(one) != _orders(two):
        yield "orders", f"The orders differ: {_order_sums(first)}, against {_order_sums(other)}."
    elif _shared_differ(one.retailers, two.retailers, ["deliveries"]):
        yield "orders", "The orders make the same loads, but of other products."
    elif _shared_differ(one.retailers, two.retailers, ["delivery_sizes", "pickup_sizes"]):
        yield "orders", "The orders have the same quantities, but other sizes."
    prices = {
        "carbon price": one.carbon_price != two.carbon_price,
        "truck costs": _shared_differ(one.trucks, two.trucks, TRUCK_PRICES),
        "holding costs": _shared_differ(one.hubs, two.hubs, ["holding_cost"]),
    }
    if any(prices.values()):
        yield "prices", f"The prices differ ({_named(prices)}), so even the same routes may cost another amount."
    resources = {
        "hubs or their stock": _hubs(one) != _hubs(two),
        "trucks": _table(one.trucks, TRUCK_TRAITS) != _table(two.trucks, TRUCK_TRAITS),
        "places where the trucks start": one.vehicle_starts != two.vehicle_starts,
        "working hours": (one.day, one.max_driving_hours) != (two.day, two.max_driving_hours),
        "the break rule": one.break_rule != two.break_rule,
        "windows or service times": _shared_differ(one.retailers, two.retailers, VISIT_TRAITS),
        "the features that retailers require": _shared_differ(one.retailers, two.retailers, ["requires"]),
        "the features that products require": _shared_differ(one.products or (), two.products or (), ["requires"]),
        "who goes without on a short day": bool(one.cut_in_proportion) != bool(two.cut_in_proportion)
        or _shared_differ(one.retailers, two.retailers, ["priority"]),
    }
    # These differences are the purpose of a what-if, so they are no caveat between it and its parent.
    if any(resources.values()) and not is_what_if_of(other, first) and not is_what_if_of(first, other):
        yield "resources", f"They differ in {_named(resources)}."
    sources = first.run.basis.label, other.run.basis.label
    if sources[0] != sources[1]:
        yield "distances", f"Their distances have different sources: {sources[0]} against {sources[1]}."
    elif _legs_differ(one, two):
        yield "distances", "Distances or driving times between the same sites differ."


def is_what_if_of(child: Side, parent: Side) -> bool:
    return child.run.purpose == "what_if" and child.run.parent == parent.run.id


def _named(aspects: dict[str, bool]) -> str:
    return ", ".join(name for name, differs in aspects.items() if differs)


def _table(records: Records, fields: Iterable[str]) -> dict[str, list[object]]:
    return {record.id: [_plain(getattr(record, field)) for field in fields] for record in records}


def _plain(value: object) -> object:
    """Return `value` in a form in which an empty list equals none, and the order of a list plays no part."""
    if isinstance(value, tuple):
        return frozenset(value) or None
    return None if value == {} else value


def _shared_differ(one: Records, two: Records, fields: Sequence[str]) -> bool:
    first, second = _table(one, fields), _table(two, fields)
    return any(first[id] != second[id] for id in first.keys() & second.keys())


def _orders(problem: Problem) -> dict[str, list[object]]:
    return _table([shop for shop in problem.retailers if shop.delivery or shop.pickup], ["delivery", "pickup"])


def _order_sums(side: Side) -> str:
    shops, unit = side.problem.retailers, side.run.unit
    delivery, pickup = sum(shop.delivery for shop in shops), sum(shop.pickup for shop in shops)
    return f"{quantity(delivery, unit)} to deliver and {quantity(pickup, unit)} to collect"


def _hubs(problem: Problem) -> object:
    return _table(problem.hubs, HUB_TRAITS), set(problem.unavailable_hubs or ())


def _legs_differ(one: Problem, two: Problem) -> bool:
    position = ["lat", "lon", "x", "y"]
    if _shared_differ(one.hubs, two.hubs, position) or _shared_differ(one.retailers, two.retailers, position):
        return True
    if one.distance_km is None and one.hubs[0].lat is not None and one.road_factor != two.road_factor:
        return True
    if one.duration_minutes is None and one.speed_kmh != two.speed_kmh:
        return True
    same_sites = [site.id for site in one.sites] == [site.id for site in two.sites]
    return same_sites and (one.distance_km, one.duration_minutes) != (two.distance_km, two.duration_minutes)
