"""Reads an instance as a problem in which a unit of distance is a kilometre, takes a minute and costs 1."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from solvers.distances import Floats
from solvers.errors import InputError, quoted
from solvers.fields import LARGEST_AMOUNT, clock_text
from solvers.problem import MAX_MATRIX_SITES, MAX_RETAILERS, MAX_TRIPS, Problem
from solvers.reading import read_bytes
from solvers.vrplib_files.fields import SOLOMON, Fields, shaped

Rounding = Literal["none", "whole", "tenths"]
ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "none": lambda km: km,
    "whole": lambda km: np.floor(km + 0.5),
    "tenths": lambda km: np.floor(km * 10) / 10,
}
EDGE_WEIGHTS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda km: km,
    "CEIL_2D": np.ceil,
    "FLOOR_2D": np.floor,
}
LAST_MINUTE = 999 * 60 + 59
_SPECIFICATION = re.compile(r"^\s*(NAME|COMMENT|TYPE|DIMENSION)\s*:", re.MULTILINE)


@dataclass(frozen=True)
class VrplibInstance:
    """An instance as a `problem`, whose sites have the ids that solution files use: their numbers from 0."""

    problem: Problem
    vehicles: tuple[str, ...]
    """The truck type of each of the file's vehicles, in its order."""


class _Vehicle(NamedTuple):
    depot: float
    capacity: float
    fixed_cost: float
    cost_per_km: float
    range_km: float
    most_minutes: float
    trips: float
    clients: frozenset[int]


def is_vrplib(path: str | PathLike[str]) -> bool:
    """Return whether `path` is a regular file that begins like a VRPLIB or Solomon instance."""
    try:
        if not Path(path).is_file():
            return False
        with Path(path).open("rb") as file:
            start = _as_text(file.read(4_096))
    except OSError:
        return False
    return bool(_SPECIFICATION.search(start) or SOLOMON.search(start))


def read_vrplib(path: str | PathLike[str], rounding: Rounding = "none") -> VrplibInstance:
    """Return the VRPLIB or Solomon instance at `path`, with its distances to the nearest `whole`, or cut to `tenths`.

    Raises `InputError` if it is unreadable or not valid, or has a type or field that is not modelled.
    """
    fields = Fields(_as_text(read_bytes(Path(path))))
    stated, depots = fields.whole_number("dimension"), np.ravel(fields.take("depot", 0)).tolist()
    if (demand := fields.take("demand")) is None:
        demand = fields.take("linehaul")
    if not isinstance(demand, list | np.ndarray):
        raise InputError("is required", field="DEMAND_SECTION")
    size, hub_count = stated or len(demand), len(depots)
    if depots != list(range(hub_count)) or not 0 < hub_count < size:
        raise InputError("must list the first locations, and leave some as clients", field="DEPOT_SECTION")
    sites, rules = _sites(fields, size, hub_count, demand)
    vehicles = _vehicles(fields, size, hub_count)
    types = {vehicle: f"T{number}" for number, vehicle in enumerate(dict.fromkeys(vehicles), 1)}
    trucks = _trucks(vehicles, types, sites[hub_count:])
    name, rules = fields.take("name"), rules | _distances(fields, sites, rounding)
    fields.refuse_the_rest()
    data = {"name": name and str(name), "network": "closed", "hubs": sites[:hub_count], "retailers": sites[hub_count:]}
    return VrplibInstance(Problem.parse(data | rules | {"trucks": trucks}), tuple(types[each] for each in vehicles))


def _as_text(content: bytes | bytearray) -> str:
    return "\n".join(content.decode("utf-8-sig", "replace").splitlines())


def _sites(fields: Fields, size: int, hub_count: int, demand: Any) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Return the hubs followed by the retailers, and the problem's `day`."""
    deliveries, pickups = shaped("demand", demand, size), fields.numbers("backhaul", size)
    sites: list[dict[str, Any]] = [{"id": str(number)} for number in range(size)]
    quantities = deliveries if pickups is None else abs(deliveries) + abs(pickups)
    if (odd := np.flatnonzero((quantities != 0) != (np.arange(size) >= hub_count))).size:
        cause = f"must be 0 for each depot and above 0 for each client, unlike in row {odd[0] + 1}"
        raise InputError(cause, field="DEMAND_SECTION")
    service, ready = fields.numbers("service_time", size), fields.numbers("release_time", size)
    if service is not None and service[:hub_count].any() and np.ptp(service):
        raise InputError("must be 0 for each depot", field="SERVICE_TIME_SECTION")
    windows = fields.numbers("time_window", size, 2)
    spans = [] if windows is None else [[_clock(time, "TIME_WINDOW") for time in row] for row in windows.tolist()]
    for number, site in enumerate(sites[hub_count:], hub_count):
        for field, values in (("delivery", deliveries), ("pickup", pickups), ("service_minutes", service)):
            site[field] = None if values is None else float(values[number])
        site["window"] = spans[number] if spans else None
        site["ready"] = _clock(ready[number], "RELEASE_TIME") if ready is not None and ready[number] else None
    if all(span == spans[0] for span in spans[:hub_count]):
        return sites, {"day": spans[0] if spans else None}
    for site, span in zip(sites, spans[:hub_count], strict=False):
        site["window"] = span
    return sites, {}


def _clock(minutes: float, section: str) -> str:
    if minutes % 1 or not 0 <= minutes <= LAST_MINUTE:
        cause = f"must have whole times from 0 to {LAST_MINUTE:,}, not {minutes:,.10g}"
        raise InputError(cause, field=f"{section}_SECTION")
    return clock_text(minutes)


def _distances(fields: Fields, sites: Sequence[dict[str, Any]], rounding: Rounding) -> dict[str, Any]:
    """Give `sites` their positions, and return the problem's matrix if it needs one."""
    size, kind = len(sites), fields.take("edge_weight_type", "EUC_2D")
    points, km = fields.numbers("node_coord", size, 2), fields.numbers("edge_weight", size, size)
    for site, (x, y) in zip(sites, [] if points is None else points.tolist(), strict=False):
        site |= {"x": x, "y": y}
    if km is None:
        if kind not in EDGE_WEIGHTS:
            cause = f"must be {', '.join(EDGE_WEIGHTS)}, or EXPLICIT with its section, not {quoted(kind)}"
            raise InputError(cause, field="EDGE_WEIGHT_TYPE")
        if points is None:
            raise InputError("is required", field="NODE_COORD_SECTION")
        if kind == "EUC_2D" and rounding == "none":
            return {}
        if size > MAX_MATRIX_SITES:
            raise InputError(f"distances can be rounded for up to {MAX_MATRIX_SITES:,} locations, not for {size:,}")
        km = EDGE_WEIGHTS[kind](np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T)))
    return {"distance_km": ROUNDINGS[rounding](km).tolist()}


def _vehicles(fields: Fields, size: int, hub_count: int) -> list[_Vehicle]:
    """Return the file's vehicles. Unless it says how many there are, each client could have its own."""
    if (count := fields.whole_number("vehicles") or size - hub_count) > MAX_RETAILERS:
        raise InputError(f"must be at most {MAX_RETAILERS:,}", field="VEHICLES")

    def column(default: float, *names: str) -> list[float]:
        given = [values for name in names if (values := fields.numbers(name, count)) is not None]
        return list(np.min(given, axis=0).tolist()) if given else [default] * count

    depots = [depot - 1 for depot in column(1, "vehicles_depot")]
    if not set(depots) <= set(range(hub_count)):
        raise InputError("must name depots", field="VEHICLES_DEPOT_SECTION")
    reloads = fields.lists("vehicles_reload_depot", count) or [frozenset()] * count
    if any(not places <= {depot} for places, depot in zip(reloads, depots, strict=True)):
        raise InputError("may name only each vehicle's own depot", field="VEHICLES_RELOAD_DEPOT_SECTION")
    most_reloads = column(MAX_TRIPS, "vehicles_max_reloads")
    columns = (
        depots,
        column(LARGEST_AMOUNT, "capacity"),
        column(0, "vehicles_fixed_cost"),
        column(1, "vehicles_unit_distance_cost"),
        column(np.inf, "vehicles_max_distance"),
        # In the classic sets, DISTANCE limits a route's length plus its service times.
        column(np.inf, "vehicles_max_duration", "distance"),
        [min(MAX_TRIPS, 1 + most) if places else 1 for most, places in zip(most_reloads, reloads, strict=True)],
        fields.lists("vehicles_allowed_clients", count) or [frozenset(range(size))] * count,
    )
    return [_Vehicle(*values) for values in zip(*columns, strict=True)]


def _trucks(
    vehicles: Sequence[_Vehicle], types: dict[_Vehicle, str], shops: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    """Return the truck types. Each set of them that alone may serve a shop becomes a feature, which it requires."""
    features: dict[tuple[str, ...], str] = {}
    for shop in shops:
        allowed = tuple(id for each, id in types.items() if int(shop["id"]) in each.clients)
        if len(allowed) < len(types):
            shop["requires"] = [features.setdefault(allowed, f"access {len(features) + 1}")]
    return [
        {
            "id": types[each],
            "count": count,
            "hub": str(int(each.depot)),
            "max_trips": each.trips,
            "range_km": None if np.isinf(each.range_km) else each.range_km,
            "max_shift_hours": None if np.isinf(each.most_minutes) else each.most_minutes / 60,
            "features": [feature for allowed, feature in features.items() if types[each] in allowed] or None,
            **{field: getattr(each, field) for field in ("capacity", "fixed_cost", "cost_per_km")},
        }
        for each, count in Counter(vehicles).items()
    ]
