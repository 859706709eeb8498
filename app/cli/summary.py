"""A solve on the terminal: its progress, and its plan in a few readable lines."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
from rich.progress import Progress as ProgressDisplay
from rich.table import Column, Table

from app.data.plans.vehicles import shows_vehicles, vehicle_label
from app.data.plans.workdays import duty_hours, start_minute, workdays
from solvers import Plan, Problem, Progress, Route, clock_text, vehicle_days

MOST_LINES = 25
STATUS_WORDS = {"optimal": "Proven optimal", "feasible": "Everyone is served", "partial": "Partial plan"}


@contextmanager
def progress_bar(time_limit: float) -> Iterator[Callable[[Progress], None]]:
    """Yields the callback for a solve. The bar shows on a terminal only."""
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), TextColumn("{task.fields[best]}"))
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda progress: None
        return
    with ProgressDisplay(*columns, console=console, transient=True) as display:
        task = display.add_task("Preparing", total=time_limit, best="")

        def show(progress: Progress) -> None:
            best = "" if progress.best_cost is None else f"best cost {progress.best_cost:,.2f}"
            if progress.unserved_quantity:
                best += f", {progress.unserved_quantity:g} unserved"
            display.update(task, description=progress.stage.capitalize(), completed=progress.elapsed_seconds, best=best)

        yield show


def plain_console() -> Console:
    """Return a console that prints text as it is."""
    # A name must not end a finished solve, on a console that cannot show its letters.
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    return Console(markup=False, emoji=False, highlight=False)


def print_ending(console: Console, unserved: Sequence[str], output: Path | None) -> None:
    """Print the lines on what is `unserved`, and where the plan is."""
    if unserved:
        console.print(f"\nNot served: {len(unserved):,}", style="bold")
        for line in unserved[:MOST_LINES]:
            console.print(printable(f"  {line}"))
        if len(unserved) > MOST_LINES:
            console.print(f"  and {len(unserved) - MOST_LINES:,} more")
    console.print(f"\nThe plan is in {output}" if output else "\nAdd --output PLAN.json to save the whole plan.")


def print_summary(problem: Problem, plan: Plan, output: Path | None) -> None:
    console, totals = plain_console(), plan.totals
    work, vehicles = f"{len(plan.routes):,} routes", len(vehicle_days(plan.routes))
    if vehicles < len(plan.routes):
        work = f"{len(plan.routes):,} trips by {vehicles:,} vehicle{'s' * (vehicles > 1)}"
    console.print(f"{STATUS_WORDS[plan.status]}: {work}, {plan.network} network", style="bold")
    console.print(f"{plan.method_reason} ({plan.solve_seconds:.1f} s)\n")
    if plan.routes:
        console.print(_route_table(problem, plan))
    parts = {"transport": totals.transport_cost, "trucks": totals.fixed_cost, "holding": totals.holding_cost}
    parts |= {"carbon": totals.carbon_cost} | ({"time": totals.time_cost} if totals.time_cost else {})
    shares = " + ".join(f"{name} {cost:,.2f}" for name, cost in parts.items())
    console.print(f"Cost      {totals.cost:,.2f} = {shares}")
    if plan.status == "feasible" and plan.lower_bound is not None:
        console.print(f"Bound     no plan costs less than {plan.lower_bound:,.2f} (gap {plan.gap:.2%})")
    console.print(f"Distance  {totals.distance_km:,.1f} km\nCO2       {totals.co2_kg:,.1f} kg")
    breaks = sum(len(route.breaks) for route in plan.routes)
    if breaks or totals.time_cost or vehicles < len(plan.routes):
        rests = f", with {breaks:,} break{'s' * (breaks > 1)}" if breaks else ""
        console.print(f"On duty   {duty_hours(plan.routes):,.1f} h{rests}")
    for line in _energy_lines(problem, plan):
        console.print(printable(line))
    print_ending(console, [f"{entry.retailer} ({entry.reason}): {entry.message}" for entry in plan.unserved], output)


def _energy_lines(problem: Problem, plan: Plan) -> Iterator[str]:
    km: dict[str, float] = defaultdict(float)
    for route in plan.routes:
        km[route.truck] += route.distance_km
    used = [truck for truck in problem.trucks if truck.id in km]
    litres = [km[truck.id] * truck.fuel_l_per_km for truck in used if truck.kwh_per_km is None]
    kwh = [km[truck.id] * truck.kwh_per_km for truck in used if truck.kwh_per_km is not None]
    if used:
        amounts = (f"{sum(parts):,.1f} {unit}" for parts, unit in ((litres, "l of fuel"), (kwh, "kWh")) if parts)
        yield f"Energy    {' + '.join(amounts)}"
    if unrated := [truck.id for truck in used if truck.kwh_per_km is not None and truck.co2_g_per_kwh is None]:
        yield f"          No CO2 is counted without co2_g_per_kwh: {', '.join(unrated[:MOST_LINES])}"


def _route_table(problem: Problem, plan: Plan) -> Table:
    ranges = {truck.id: f"/{truck.range_km:,g}" for truck in problem.trucks if truck.range_km}
    hubs = {hub.id: hub.name or hub.id for hub in problem.hubs}
    retailers = {retailer.id: retailer.name or retailer.id for retailer in problem.retailers}
    figures = (Column(title, justify="right", no_wrap=True) for title in ("Time", "Load", "km", "Cost"))
    hidden = len(plan.routes) - MOST_LINES
    table = Table(
        "Truck", "Route", *figures, box=None, pad_edge=False, caption=f"and {hidden:,} more" if hidden > 0 else ""
    )
    names, by_vehicle = {truck.id: truck.name or truck.id for truck in problem.trucks}, shows_vehicles(plan.routes)
    trips = [(day, route) for day in workdays(dict(enumerate(plan.routes))) for route in day.trips]
    for day, route in trips[:MOST_LINES]:
        truck = vehicle_label(route, names[route.truck]) if by_vehicle else route.truck
        # The range is for the whole day, so it stands beside the sum of the trips.
        in_all = f"\n{day.distance_km:,.1f}" if day.trips[1:] else ""
        of_range = in_all + ranges[route.truck] if route.truck in ranges and route is day.trips[-1] else ""
        stops = (
            [retailers[stop.retailer] for stop in route.stops]
            if len(route.stops) <= 4
            else [f"{len(route.stops)} stops"]
        )
        table.add_row(
            printable(f"{truck}, trip {route.trip}" if day.trips[1:] else truck),
            printable(" > ".join([hubs[route.start_hub], *stops, hubs[route.end_hub]])),
            f"{clock_text(start_minute(route))}-{route.arrival}",
            "\n".join(_loads(route)),
            f"{route.distance_km:,.1f}{of_range}",
            f"{route.cost:,.2f}",
        )
    table.add_row()
    return table


def _loads(route: Route) -> Iterator[str]:
    """Yield the route's highest load against its truck's limit, and the same for each further measure."""
    yield f"{route.peak_load:g}/{route.capacity:g}"
    for measure, limit in (route.capacities or {}).items():
        yield printable(f"{(route.peak_sizes or {}).get(measure, 0):g}/{limit:g} {measure}")


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
