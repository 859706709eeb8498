"""A plan as spreadsheet tables, with the units in the column headers."""

from collections.abc import Iterator, Sequence

from app.data.plans.models import RunRow
from app.data.plans.workdays import duty_hours, workdays
from app.data.spreadsheets.writing import Cell, Sheet
from app.dispatch.drivers.service import Names
from app.dispatch.exports.fleet_columns import FleetColumns, Visit, cells_of
from app.dispatch.exports.product_sheets import product_sheets
from app.runs.empty_moves.moves import leaves_trucks_elsewhere
from app.runs.planning.schemas import Plan
from solvers import Problem, Site, clock_text


class PlanSheets:
    def __init__(
        self, run: RunRow, problem: Problem, plan: Plan, drivers: Names, is_approved: bool, obstacles: Sequence[str]
    ) -> None:
        """`obstacles` say why an approved plan can no longer be driven."""
        self.run, self.problem, self.plan, self.drivers = run, problem, plan, drivers
        self.is_approved, self.obstacles = is_approved, obstacles
        self.hubs = {hub.id: hub for hub in problem.hubs}
        self.retailers = {retailer.id: retailer for retailer in problem.retailers}
        self.fleet = FleetColumns(problem, run.currency)
        self.days = workdays(dict(zip(plan.route_numbers, plan.routes, strict=True)))

    def all(self) -> list[Sheet]:
        """Return all sheets, with the stops first.

        A CSV file holds only the first sheet, so that one lists the unserved retailers too.
        """
        sheets = [self._stops(), self._routes(), self._hubs(), self._unserved(), self._summary()]
        sheets += [self._vehicles()] if self.fleet.has_vehicles else []
        return sheets + product_sheets(self.problem, self.plan, self.run.unit)

    def _header(self, titles: str) -> list[str]:
        return [title.format(unit=self.run.unit, currency=self.run.currency) for title in titles.split(", ")]

    def _stops(self) -> Sheet:
        header = self._header(
            "Route, Truck, Stop, Kind, Id, Name, Address, Phone, Lat, Lon, Arrival, Departure, "
            "Delivery ({unit}), Pickup ({unit}), Load after ({unit}), Leg (km), "
            "Driver, Version, Plan status, Approved, Distances"
        )
        # A CSV file has no other place for what holds for the whole plan, so each row repeats it.
        whole: list[Cell] = [self.plan.version, self.plan.status, self.is_approved, self.run.basis.label]
        if self.run.cluster:
            header, whole = [*header, "Cluster"], [*whole, self.run.cluster]
        drivers: dict[Cell, Cell] = dict(self.drivers.items())
        more = self.fleet.of_stops()
        header += [column.title for column in more]
        rows = ([*row, drivers.get(row[0]), *whole, *cells_of(more, at)] for at, row in self._stop_rows())
        return Sheet("Stops", header, rows)

    def _stop_rows(self) -> Iterator[tuple[Visit | None, list[Cell]]]:
        for number, route in zip(self.plan.route_numbers, self.plan.routes, strict=True):
            start, end = _site(self.hubs[route.start_hub]), _site(self.hubs[route.end_hub])
            leaving: list[Cell] = [None, route.departure, None, None, route.delivery, None]
            yield Visit(route, 0), [number, route.truck, 0, "start hub", *start, *leaving]
            for position, stop in enumerate(route.stops, 1):
                call: list[Cell] = [
                    stop.arrival,
                    stop.departure,
                    stop.delivery,
                    stop.pickup,
                    stop.load_after,
                    round(stop.leg_km, 2),
                ]
                site = _site(self.retailers[stop.retailer])
                yield Visit(route, position), [number, route.truck, position, "retailer", *site, *call]
            arrival: list[Cell] = [route.arrival, None, None, None, None, round(route.last_leg_km, 2)]
            last = len(route.stops) + 1
            yield Visit(route, last), [number, route.truck, last, "end hub", *end, *arrival]
        for entry in self.plan.unserved:
            # These rows have no quantities, so that the columns add up to what is moved.
            yield None, [None, None, None, "unserved", *_site(self.retailers[entry.retailer]), *[None] * 6]

    def _routes(self) -> Sheet:
        header = self._header(
            "Route, Truck, Start hub, End hub, Stops, Departure, Arrival, Delivery ({unit}), Pickup ({unit}), "
            "Peak load ({unit}), Capacity ({unit}), Driving (min), Distance (km), CO2 (kg), Cost ({currency}), Driver"
        )
        more = self.fleet.of_routes()
        rows: list[list[Cell]] = [
            [
                *(number, route.truck, self._hub(route.start_hub), self._hub(route.end_hub), len(route.stops)),
                *(route.departure, route.arrival, route.delivery, route.pickup, route.peak_load, route.capacity),
                *(round(figure, 2) for figure in (route.driving_minutes, route.distance_km, route.co2_kg, route.cost)),
                self.drivers[number],
                *cells_of(more, route),
            ]
            for number, route in zip(self.plan.route_numbers, self.plan.routes, strict=True)
        ]
        return Sheet("Routes", [*header, *(column.title for column in more)], rows)

    def _vehicles(self) -> Sheet:
        header = self._header(
            "Vehicle, Truck, Driver, Trips, Routes, Start hub, End hub, Start, End, On duty (h), Driving (min), "
            "Distance (km), Time cost ({currency}), Cost ({currency})"
        )
        rows: list[list[Cell]] = [
            [
                *(self.fleet.label(day.trips[0]), day.trips[0].truck, self.drivers[day.numbers[0]]),
                *(len(day.trips), "; ".join(map(str, day.numbers))),
                *(self._hub(day.trips[0].start_hub), self._hub(day.trips[-1].end_hub)),
                *(clock_text(day.start_minute), day.trips[-1].arrival),
                *(round(figure, 2) for figure in (duty_hours(day.trips), day.driving_minutes, day.distance_km)),
                round(sum(trip.time_cost for trip in day.trips), 2),
                round(sum(trip.cost for trip in day.trips), 2),
            ]
            for day in self.days
        ]
        return Sheet("Vehicles", header, rows)

    def _hubs(self) -> Sheet:
        header = self._header(
            "Id, Name, Opening stock ({unit}), Shipped ({unit}), Left ({unit}), Returns received ({unit}), "
            "Holding cost ({currency}), Trucks sent, Trucks received"
        )
        rows: list[list[Cell]] = [
            [
                *(hub.hub, self.hubs[hub.hub].name, hub.opening_stock, hub.shipped, hub.stock_left),
                *(hub.returns_received, round(hub.holding_cost, 2), hub.trucks_sent, hub.trucks_received),
            ]
            for hub in self.plan.hubs
        ]
        return Sheet("Hubs", header, rows)

    def _unserved(self) -> Sheet:
        header = self._header("Id, Name, Delivery ({unit}), Pickup ({unit}), Reason, What would help")
        rows: list[list[Cell]] = [
            [each.retailer, self.retailers[each.retailer].name, each.delivery, each.pickup, each.reason, each.message]
            for each in self.plan.unserved
        ]
        return Sheet("Unserved", header, rows)

    def _summary(self) -> Sheet:
        run, plan, totals = self.run, self.plan, self.plan.totals
        costs = {"Total": totals.cost, "Transport": totals.transport_cost, "Fixed": totals.fixed_cost}
        costs |= {"Holding": totals.holding_cost, "Carbon": totals.carbon_cost}
        fleet_rows: list[list[Cell]] = []
        if self.fleet.has_time_cost:
            costs["Time"] = totals.time_cost
        if self.fleet.has_time_cost or self.fleet.has_vehicles:
            fleet_rows = [["Vehicles", len(self.days), None], ["Trips", len(plan.routes), None]]
            fleet_rows.append(["On duty", round(duty_hours(plan.routes), 2), "h"])
        cost_rows: list[list[Cell]] = [[f"{kind} cost", round(cost, 2), run.currency] for kind, cost in costs.items()]
        broken_rows: list[list[Cell]] = [["Broken rule", violation.message, None] for violation in plan.violations]
        obstacle_rows: list[list[Cell]] = [["Do not drive", obstacle, None] for obstacle in self.obstacles]
        note_rows: list[list[Cell]] = [["Note", note, None] for note in run.notes]
        if (whole := plan.day_totals) and whole.empty_moves:
            cost_rows.append(["Cost of empty moves", round(whole.empty_moves.cost, 2), run.currency])
            cost_rows.append(["Total cost with empty moves", round(whole.cost, 2), run.currency])
            cost_rows.append(["CO2 with empty moves", round(whole.co2_kg, 2), "kg"])
        elif leaves_trucks_elsewhere(plan.routes):
            note_rows.append(["Note", "The totals leave out the empty moves that bring the trucks back.", None])
        options = {"Cluster": run.cluster, "Shortage policy": run.shortage}
        option_rows: list[list[Cell]] = [[label, value, None] for label, value in options.items() if value]
        rows: list[list[Cell]] = [
            ["Plan", run.date or run.name, None],
            ["Run", run.id, None],
            ["Network", plan.network, None],
            *option_rows,
            ["Status", plan.status, None],
            *broken_rows,
            ["Version", plan.version, None],
            ["Approved", "yes" if self.is_approved else "no", None],
            *obstacle_rows,
            *cost_rows,
            *fleet_rows,
            ["Distance", round(totals.distance_km, 2), "km"],
            ["Distances", run.basis.label, None],
            ["About the distances", run.basis.detail, None],
            ["CO2", round(totals.co2_kg, 2), "kg"],
            ["Delivered", totals.delivered, run.unit],
            ["Collected", totals.picked_up, run.unit],
            ["Unserved", totals.unserved_quantity, run.unit],
            ["Method", plan.method_reason, None],
            *note_rows,
        ]
        return Sheet("Summary", ["Item", "Value", "Unit"], rows)

    def _hub(self, id: str) -> str:
        return self.hubs[id].name or id


def _site(site: Site) -> list[Cell]:
    return [site.id, site.name, site.address, site.phone, site.lat, site.lon]
