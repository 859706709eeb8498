"""Applying a what-if's changes to a frozen problem, and describing them in words."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, TypeVar

from app.core.formats import quantity
from app.runs.scenarios.networks import NAMES
from app.runs.scenarios.requests import Changes, HubChange, TruckChange
from app.runs.scenarios.whole_steps import in_whole_steps
from solvers import LARGEST_AMOUNT, BreakRule, Hub, InputError, Problem, Retailer, Truck, quoted, tidy

SCALED = {
    "delivery": ("retailers", "Deliveries"),
    "pickup": ("retailers", "Returns"),
    "cost_per_km": ("trucks", "Every cost per km"),
    "fixed_cost": ("trucks", "Every fixed cost"),
    "cost_per_hour": ("trucks", "Every cost per hour"),
    "holding_cost": ("hubs", "Every holding cost"),
}
"""The fields that a what-if can scale by a `_percent`, each with the records that hold it and its label."""

Changed = TypeVar("Changed", Hub, Truck, Retailer)


def effective_changes(problem: Problem, asked: Changes) -> Changes:
    """Return `asked` without the changes that would leave the problem as it is.

    Raises `InputError` for an id that the problem lacks.
    """
    closed = set(problem.unavailable_hubs or ())
    hubs = [(change, dict(hub) | {"closed": hub.id in closed}) for change, hub in _paired(asked.hubs, problem.hubs)]
    trucks = [(change, dict(truck)) for change, truck in _paired(asked.trucks, problem.trucks)]
    kept: dict[str, Any] = {
        kind: [{"id": change.id} | fields for change, now in pairs if (fields := _changed_fields(change, now))]
        for kind, pairs in (("hubs", hubs), ("trucks", trucks))
    }
    for field, (kind, _) in SCALED.items():
        if any(getattr(record, field, 0) for record in (*getattr(problem, kind), *getattr(asked, kind, ()))):
            kept[f"{field}_percent"] = getattr(asked, f"{field}_percent")
    for field in ("carbon_price", "network", "break_rule"):
        if getattr(asked, field) != getattr(problem, field):
            kept[field] = getattr(asked, field)
    return Changes.parse(kept | {"without_breaks": asked.without_breaks and problem.break_rule is not None})


def apply_changes(problem: Problem, changes: Changes) -> Problem:
    """Return a copy of the problem with the changes applied.

    Raises `InputError` if no hub stays open, or an amount passes the limit.
    """
    closed = {*(problem.unavailable_hubs or ()), *(hub.id for hub in changes.hubs if hub.closed)}
    if len(closed) == len(problem.hubs):
        raise InputError("cannot all be closed: at least one must stay open", record="what-if", field="hubs")
    update: dict[str, Any] = changes.model_dump(include={"carbon_price", "network"}, exclude_none=True)
    update["break_rule"] = None if changes.without_breaks else changes.break_rule or problem.break_rule
    update["unavailable_hubs"] = tuple(hub.id for hub in problem.hubs if hub.id in closed) or None
    update["hubs"] = _records(problem.hubs, changes.hubs, changes)
    update["trucks"] = _records(problem.trucks, changes.trucks, changes)
    update["vehicle_starts"] = _starts_within(problem, update["trucks"])
    update["retailers"] = in_whole_steps(problem, _records(problem.retailers, (), changes))
    # A validated copy would check every leg of the matrices again.
    return problem.model_copy(update=update)


def _starts_within(problem: Problem, trucks: Sequence[Truck]) -> dict[str, dict[str, tuple[int, ...]]] | None:
    """Return the problem's `vehicle_starts` for `trucks`. A type that has become smaller loses its highest numbers."""
    out = {*problem.under_way.days, *problem.under_way.broken_vehicles} if problem.under_way else set()
    starts = {}
    for truck in trucks:
        by_hub = (problem.vehicle_starts or {}).get(truck.id, {})
        reserved = set((problem.reserved_vehicles or {}).get(truck.id, ()))
        busy = {number for id, number in out if id == truck.id} - reserved
        free = sorted(set(chain.from_iterable(by_hub.values())) - busy - reserved)
        if left := set(free[: max(0, truck.count - len(busy))]):
            starts[truck.id] = {hub: tuple(sorted(left.intersection(some))) for hub, some in by_hub.items()}
    return starts or None


def describe_changes(problem: Problem, changes: Changes, currency: str, unit: str) -> Iterator[str]:
    def shift(label: str, old: float, new: float, per: str = "") -> str:
        return f"{label}: {quantity(new, currency, 6)}{per} instead of {quantity(old, currency, 6)}"

    for hub_change, hub in _paired(changes.hubs, problem.hubs):
        if hub_change.closed:
            yield f"{hub.name or hub.id} is closed"
        if hub_change.holding_cost is not None:
            label = f"Holding cost at {hub.name or hub.id}"
            yield shift(label, hub.holding_cost, hub_change.holding_cost, f" per {unit}")
    for change, truck in _paired(changes.trucks, problem.trucks):
        name = truck.name or truck.id
        if change.count is not None:
            yield f"Trucks of type {name}: {change.count:,} instead of {truck.count:,}"
        if change.cost_per_km is not None:
            yield shift(f"Cost per km of {name}", truck.cost_per_km, change.cost_per_km)
        if change.fixed_cost is not None:
            yield shift(f"Fixed cost of {name}", truck.fixed_cost, change.fixed_cost)
        if change.cost_per_hour is not None:
            yield shift(f"Cost per hour of {name}", truck.cost_per_hour, change.cost_per_hour)
        yield from _describe_hours(change, truck)
    for field, (_, label) in SCALED.items():
        if percent := getattr(changes, f"{field}_percent"):
            yield f"{label} {'up' if percent > 0 else 'down'} by {quantity(abs(percent), '%', 6)}"
    if changes.carbon_price is not None:
        yield shift("Carbon price", problem.carbon_price, changes.carbon_price, " per tonne")
    if changes.break_rule or changes.without_breaks:
        yield f"Breaks: {_rule_in_words(changes.break_rule)} instead of {_rule_in_words(problem.break_rule)}"
    if changes.network:
        yield f"The {NAMES[changes.network]} instead of the {NAMES[problem.network]}"


def _describe_hours(change: TruckChange, truck: Truck) -> Iterator[str]:
    name = truck.name or truck.id
    if change.max_trips:
        yield f"Trips a day of {name}: {change.max_trips} instead of {truck.max_trips}"
    if change.shift:
        yield f"Shift of {name}: {'–'.join(change.shift)} instead of {'–'.join(truck.shift or ['the whole day'])}"
    if change.max_shift_hours:
        before = quantity(truck.max_shift_hours, "h") if truck.max_shift_hours else "no limit"
        yield f"Most time on duty of {name}: {quantity(change.max_shift_hours, 'h')} instead of {before}"


def _rule_in_words(rule: BreakRule | None) -> str:
    return f"{quantity(rule.minutes, 'min')} after {quantity(rule.after_driving_hours, 'h')}" if rule else "none"


Change = TypeVar("Change", HubChange, TruckChange)


def _paired(changes: Sequence[Change], records: Sequence[Changed]) -> Iterator[tuple[Change, Changed]]:
    by_id = {record.id: record for record in records}
    for change in changes:
        if change.id not in by_id:
            kind = "hub" if isinstance(change, HubChange) else "truck"
            raise InputError("is not in this run's problem", record=f"{kind} {quoted(change.id)}", field="id")
        yield change, by_id[change.id]


def _changed_fields(change: HubChange | TruckChange, now: dict[str, Any]) -> dict[str, Any]:
    return {field: value for field, value in change.model_dump(exclude_defaults=True).items() if value != now[field]}


def _records(
    records: Sequence[Changed], own: Sequence[HubChange | TruckChange], changes: Changes
) -> tuple[Changed, ...]:
    updates = {change.id: change.model_dump(exclude={"id", "closed"}, exclude_none=True) for change in own}
    percents = {field: percent for field in SCALED if (percent := getattr(changes, f"{field}_percent"))}

    def one(record: Changed) -> Changed:
        update = updates.get(record.id, {})
        for field in percents.keys() & type(record).model_fields.keys():
            update[field] = tidy(update.get(field, getattr(record, field)) * (100 + percents[field]) / 100)
            _require_within_limit(record, field, update[field])
        if update and isinstance(record, Retailer):
            order = record.with_quantities(update.get("delivery", record.delivery), update.get("pickup", record.pickup))
            for field, sizes in (("delivery", order.delivery_sizes), ("pickup", order.pickup_sizes)):
                _require_within_limit(order, field, max((sizes or {}).values(), default=0))
            _require_within_limit(order, "delivery", max((order.deliveries or {}).values(), default=0))
            return order
        return record.model_copy(update=update) if update else record

    return tuple(map(one, records))


def _require_within_limit(record: Hub | Truck | Retailer, scaled_field: str, amount: float) -> None:
    if amount > LARGEST_AMOUNT:
        cause = f"takes {quoted(record.id)} to {amount:,.0f}; the limit is {LARGEST_AMOUNT:,.0f}"
        raise InputError(cause, record="what-if", field=f"{scaled_field}_percent")
