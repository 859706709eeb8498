"""Where on a route its breaks fall. A plan states only their times."""

from collections.abc import Iterator

from app.data.plans.workdays import start_minute
from app.dispatch.handouts.schemas import Rest
from solvers import Route, clock_text


def breaks_of(route: Route) -> Iterator[Rest]:
    """Yield the breaks of `route`, each placed before the first call whose work begins after it."""
    starts = [start_minute(route), *(stop.service_start_minute for stop in route.stops), route.arrival_minute]
    arrivals = [0, *(stop.arrival_minute for stop in route.stops), route.arrival_minute]
    for each in route.breaks:
        middle = each.start_minute + each.minutes / 2
        call = min(sum(start < middle for start in starts), len(starts) - 1)
        yield Rest(
            start=clock_text(each.start_minute),
            end=clock_text(each.start_minute + each.minutes),
            minutes=each.minutes,
            before_stop=call,
            is_on_the_way=middle < arrivals[call],
        )
