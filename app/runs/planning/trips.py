"""Carries the routes of an earlier plan over to a problem that may have lost some of their stops."""

from collections.abc import Callable, Sequence

from solvers import Problem, RouteOutline, StopOutline, vehicle_days


def carried_over(
    problem: Problem, routes: Sequence[RouteOutline], stops_now: Callable[[RouteOutline], tuple[StopOutline, ...]]
) -> dict[int, RouteOutline]:
    """Return `routes` by their indices, each with the stops that `stops_now` gives it, and without those that get none.

    A vehicle that loses a trip keeps a connected day: the trip before ends where the next one starts. Where the hubs
    at which its day begins and ends are bound by a rule, they stay.
    """
    trucks, carried = {truck.id: truck for truck in problem.trucks}, {}
    for day in vehicle_days(routes):
        stops = {index: now for index in day if (now := stops_now(routes[index]))}
        kept = list(stops)
        for place, index in enumerate(kept):
            route, truck = routes[index], trucks[routes[index].truck]
            start, end = route.start_hub, route.end_hub
            if len(kept) < len(day):
                keeps_ends = truck.returns_home or problem.network == "balanced"
                if not place and (keeps_ends or problem.start_of(truck, route.vehicle or 0)):
                    start = routes[day[0]].start_hub
                if kept[place + 1 :]:
                    end = routes[kept[place + 1]].start_hub
                elif keeps_ends:
                    end = routes[day[-1]].end_hub
            trip = route.trip and place + 1
            carried[index] = RouteOutline(
                truck=route.truck, vehicle=route.vehicle, trip=trip, start_hub=start, end_hub=end, stops=stops[index]
            )
    return dict(sorted(carried.items()))
