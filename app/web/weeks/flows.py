"""What moves between each two places over a week, for the map and the table beside it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from app.core.formats import quantity
from app.data.weeks.schemas import FrozenSupplier
from app.web.weeks.loads import Load
from app.web.weeks.view import WeekView
from solvers import Mode, Retailer, WeekHub

Place = tuple[str, str | None]
"""`hub` or `supplier`, and its id."""


@dataclass(frozen=True)
class Flow:
    origin: Place
    to: Place
    mode: Mode
    origin_name: str
    to_name: str
    quantity: float
    loads: int


@dataclass(frozen=True)
class FlowMap:
    data: dict[str, Any] | None
    """What `static/js/weeks/flow-map.js` draws, or None if no flow has a position at both ends."""
    unplaced: list[str]
    """The names of the places whose flows are left out."""


def flows_of(loads: Iterable[Load]) -> list[Flow]:
    """Return the sums of `loads` for each pair of places and mode, the largest first."""
    groups = defaultdict(list)
    for facts in (load.facts for load in loads):
        origin = ("hub", facts.origin) if facts.origin else ("supplier", facts.supplier)
        groups[origin, ("hub", facts.to), facts.mode].append(facts)
    flows = (
        Flow(
            *key,
            origin_name=group[0].origin_name or "A supplier",
            to_name=group[0].to_name,
            quantity=math.fsum(facts.quantity for facts in group),
            loads=sum(facts.loads for facts in group),
        )
        for key, group in groups.items()
    )
    return sorted(flows, key=lambda flow: -flow.quantity)


def flow_map(view: WeekView, flows: Sequence[Flow], suppliers: Iterable[FrozenSupplier]) -> FlowMap:
    is_geographic = any(hub.lat is not None for hub in view.week.hubs)

    def position(site: WeekHub | Retailer | FrozenSupplier) -> tuple[float, float] | None:
        north, east = (site.lat, site.lon) if is_geographic else (site.y, site.x)
        return None if north is None or east is None else (north, east)

    names = {end: name for flow in flows for end, name in ((flow.origin, flow.origin_name), (flow.to, flow.to_name))}
    sites: dict[Place, WeekHub | FrozenSupplier] = {("hub", hub.id): hub for hub in view.week.hubs}
    sites |= {("supplier", supplier.id): supplier for supplier in suppliers if ("supplier", supplier.id) in names}
    placed = {place: at for place, site in sites.items() if (at := position(site))}
    numbers = {place: number for number, place in enumerate(placed)}
    lines = [
        {
            "from": numbers[flow.origin],
            "to": numbers[flow.to],
            "mode": flow.mode,
            "quantity": flow.quantity,
            "label": f"{flow.origin_name} to {flow.to_name}: {quantity(flow.quantity, view.unit)} by {flow.mode}",
        }
        for flow in flows
        if flow.origin in placed and flow.to in placed
    ]
    data = {
        "geographic": is_geographic,
        "places": [{"kind": place[0], "name": sites[place].name or place[1], "at": at} for place, at in placed.items()],
        "retailers": list(filter(None, map(position, view.week.retailers))),
        "flows": lines,
    }
    return FlowMap(data if lines else None, [name for place, name in names.items() if place not in placed])
