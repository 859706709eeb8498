"""How a plan's vehicles are named on pages and sheets."""

from collections.abc import Iterable

from solvers import Route


def vehicle_label(route: Route, truck_name: str) -> str:
    """Return the name or plate of the vehicle that drives `route`, or else its type's name with its number."""
    return route.vehicle_name or (f"{truck_name} {route.vehicle}" if route.vehicle else truck_name)


def shows_vehicles(routes: Iterable[Route]) -> bool:
    """Return whether vehicles are worth showing: one has a name, or makes a second trip. Else a route is a truck."""
    return any(route.vehicle_name or (route.trip or 1) > 1 for route in routes)
