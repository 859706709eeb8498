"""How a plan's vehicles are named on pages and sheets."""

from collections.abc import Collection, Iterable

from app.data.network.models import TruckRow
from app.data.plans.workdays import tells_vehicles_apart
from solvers import Route


def vehicle_label(route: Route, truck_name: str) -> str:
    """Return the name or plate of the vehicle that drives `route`, or else its type's name with its number."""
    return route.vehicle_name or (f"{truck_name} {route.vehicle}" if route.vehicle else truck_name)


def told_apart(trucks: Collection[TruckRow]) -> set[str]:
    """Return the ids of the types whose vehicles a page may show, given all types. The others are only counted."""
    # The sample's trucks and the user's own never work together, so each is a fleet of its own.
    fleets = {truck.is_sample for truck in trucks if truck.active and tells_vehicles_apart(truck)}
    return {truck.id for truck in trucks if truck.is_sample in fleets}


def shows_vehicles(routes: Iterable[Route]) -> bool:
    """Return whether vehicles are worth showing: one has a name, or makes a second trip. Else a route is a truck."""
    return any(route.vehicle_name or (route.trip or 1) > 1 for route in routes)
