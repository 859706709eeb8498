from collections import defaultdict
from dataclasses import asdict

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.plans.models import PlanRow, RunRow
from app.data.plans.workdays import workdays
from app.dispatch.emissions.activity import Activity, plan_activity, route_activity
from app.dispatch.emissions.estimates import estimate
from app.dispatch.emissions.factors import MAX_VALUES, Factors, default_factors
from app.dispatch.emissions.models import ANY_UNIT, ActivityRow, FactorRow
from app.dispatch.emissions.schemas import FactorEdit, FactorName, PlanEmissions, RouteEmissions, TruckEnergy
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.service import empty_move_sums
from solvers import InputError, Truck, tidy, unknown_field


def get_factors(session: Session, unit: str) -> Factors:
    """Return the factors for plans whose quantities are in `unit`: the user's where set, and else the defaults."""
    edits = {row.name: row for row in session.scalars(select(FactorRow).where(FactorRow.unit.in_((ANY_UNIT, unit))))}
    return {
        name: factor.model_copy(update={"value": edit.value, "source": edit.source, "is_edited": True})
        if (edit := edits.get(name))
        else factor
        for name, factor in default_factors(unit).items()
    }


def change_factors(session: Session, unit: str, changes: object) -> Factors:
    """Set the factors that `changes` names, and return all. Null puts a factor back to its default."""
    if not isinstance(changes, dict):
        raise InputError("must be an object", record="factors")
    for name, change in changes.items():
        if name not in MAX_VALUES:
            raise unknown_field(name, MAX_VALUES)
        key = name, unit if name == "tonnes_per_unit" else ANY_UNIT
        if change is not None:
            session.merge(FactorRow(name=name, unit=key[1], **dict(_parse_edit(name, change))))
        elif row := session.get(FactorRow, key):
            session.delete(row)
    session.flush()
    return get_factors(session, unit)


def _parse_edit(name: FactorName, change: object) -> FactorEdit:
    edit = FactorEdit.parse(change, name)
    if edit.value > MAX_VALUES[name]:
        raise InputError(f"must be at most {MAX_VALUES[name]:,}", record=name, field="value")
    if name == "tonnes_per_unit" and not edit.value:
        raise InputError("must be above 0", record=name, field="value")
    return edit


def plan_emissions(session: Session, run: RunRow, version: PlanRow) -> PlanEmissions:
    """Return a plan's estimates at today's factors: in total, for each route and for each type of truck."""
    evaluator, factors, routes = evaluator_of(run), get_factors(session, run.unit), version.read_routes()
    activities = [route_activity(evaluator, route) for route in routes.values()]
    total = Activity.total(activities)
    by_truck: dict[str, list[Activity]] = defaultdict(list)
    for route, activity in zip(routes.values(), activities, strict=True):
        by_truck[route.truck].append(activity)
    day_km: dict[int, float] = {}
    longest_day_km: dict[str, float] = defaultdict(float)
    for day in workdays(routes):
        day_km |= dict.fromkeys(day.numbers, day.distance_km)
        longest_day_km[day.trips[0].truck] = max(longest_day_km[day.trips[0].truck], day.distance_km)
    used = [truck for truck in evaluator.problem.trucks if truck.id in by_truck]
    return PlanEmissions(
        run=run.id,
        version=version.version,
        total=estimate(total, factors),
        routes=[
            RouteEmissions(
                route=number,
                truck=route.truck,
                is_electric=evaluator.trucks[route.truck].kwh_per_km is not None,
                distance_km=route.distance_km,
                day_km=day_km[number],
                range_km=evaluator.trucks[route.truck].range_km,
                fuel_l=tidy(activity.fuel_l),
                kwh=tidy(activity.kwh),
                **dict(estimate(activity, factors)),
            )
            for (number, route), activity in zip(routes.items(), activities, strict=True)
        ],
        trucks=[_truck_energy(truck, by_truck[truck.id], longest_day_km[truck.id]) for truck in used],
        uses_grid_intensity=total.unrated_kwh > 0,
        factors=list(factors.values()),
    )


def _truck_energy(truck: Truck, routes: list[Activity], longest_day_km: float) -> TruckEnergy:
    total = Activity.total(routes)
    return TruckEnergy(
        truck=truck.id,
        is_electric=truck.kwh_per_km is not None,
        lacks_grid_factor=truck.kwh_per_km is not None and truck.co2_g_per_kwh is None,
        routes=total.routes,
        vehicles=total.vehicles,
        distance_km=tidy(total.distance_km),
        fuel_l=tidy(total.fuel_l),
        kwh=tidy(total.kwh),
        co2_kg=tidy(total.fuel_co2_kg + total.grid_co2_kg),
        longest_route_km=max(route.distance_km for route in routes),
        longest_day_km=longest_day_km,
        range_km=truck.range_km,
    )


def activity_row(run: RunRow, version: PlanRow) -> ActivityRow:
    """Return the sums that reports need of a plan, as a row for the caller to store."""
    return ActivityRow(
        plan_id=version.id,
        sums=asdict(plan_activity(evaluator_of(run), version.read())),
        empty_moves=empty_move_sums([(run, version)]).model_dump(),
    )
