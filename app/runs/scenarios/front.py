"""The Pareto front of a sweep: the plans that no other beats in both cost and CO2."""

from itertools import pairwise
from typing import Literal

from sqlalchemy.orm import Session

from app.core.formats import figure, money
from app.data.plans.models import PlanRow, RunRow
from app.runs.planning.schemas import RunSummary
from app.runs.planning.service import get_plan, get_run
from app.runs.scenarios.schemas import Sweep, SweepRun, TradeOff, Work
from app.runs.scenarios.steps import steps_of
from app.runs.scenarios.sweeping import price_of, runs_in_sweep
from solvers import TOLERANCE, tidy

SAME_COST, SAME_KG = 0.005, 0.005

Outcome = Literal["on_front", "duplicate", "dominated", "serves_less"]


def describe_sweep(session: Session, batch: str) -> Sweep:
    runs = runs_in_sweep(session, batch)
    origin = steps_of(runs[0])[-1]
    row = get_plan(session, get_run(session, origin.run), origin.version)
    parent = _point(row, [])
    # Always use the solver's version, as a hand edit is not the result of a carbon price.
    found = [_point(run.plans[0], [price_of(run)]) for run in runs if run.plans]
    points, outcomes = pareto_front(found if row.status == "invalid" else [parent, *found])
    return Sweep.model_validate(
        {
            "batch": batch,
            "is_finished": all(run.is_finished for run in runs),
            "is_proven": _is_proven(runs),
            "currency": runs[0].currency,
            "summary": _summary(points, runs),
            "points": points,
            "parent": next((point for point in points if point.is_parent), parent),
            "parent_outcome": outcomes.get(parent.run, "invalid"),
            "runs": [
                SweepRun(carbon_price=price_of(run), run=RunSummary.model_validate(run), outcome=outcomes.get(run.id))
                for run in runs
            ],
        }
    )


def pareto_front(plans: list[TradeOff]) -> tuple[list[TradeOff], dict[str, Outcome]]:
    """Return the Pareto front, cheapest first, and each run's outcome. Of equal plans, the earliest stands for all."""
    least_unserved = min((plan.unserved_quantity for plan in plans), default=0)
    outcomes: dict[str, Outcome] = {}
    front: list[TradeOff] = []
    stands_for = {plan.run: [plan.run] for plan in plans}
    for plan in plans:
        better = next((point for point in front if _is_as_good(point, plan)), None)
        if plan.unserved_quantity > least_unserved + TOLERANCE:
            outcomes[plan.run] = "serves_less"
        elif better and _is_as_good(plan, better):
            outcomes[plan.run] = "duplicate"
            better.carbon_prices += plan.carbon_prices
            stands_for[better.run].append(plan.run)
        elif better:
            outcomes[plan.run] = "dominated"
        else:
            for beaten in [point for point in front if _is_as_good(plan, point)]:
                front.remove(beaten)
                outcomes |= dict.fromkeys(stands_for[beaten.run], "dominated")
            front.append(plan.model_copy(deep=True))
            outcomes[plan.run] = "on_front"
    front.sort(key=lambda point: point.cost_without_carbon)
    for cheaper, cleaner in pairwise(front):
        cleaner.cost_per_tonne_avoided = _per_tonne(cheaper, cleaner)
    return front, outcomes


def _is_as_good(one: TradeOff, other: TradeOff) -> bool:
    return one.cost_without_carbon < other.cost_without_carbon + SAME_COST and one.co2_kg < other.co2_kg + SAME_KG


def _per_tonne(cheaper: TradeOff, cleaner: TradeOff) -> float:
    return tidy(1000 * (cleaner.cost_without_carbon - cheaper.cost_without_carbon) / (cheaper.co2_kg - cleaner.co2_kg))


def _point(row: PlanRow, prices: list[float]) -> TradeOff:
    plan = row.read()
    totals = plan.totals
    return TradeOff(
        run=row.run_id,
        version=row.version,
        is_parent=not prices,
        carbon_prices=prices,
        cost_without_carbon=tidy(totals.transport_cost + totals.fixed_cost + totals.time_cost + totals.holding_cost),
        **dict(Work.of(plan)),
        **totals.model_dump(include={"co2_kg", "distance_km", "unserved_quantity"}),
    )


def _is_proven(runs: list[RunRow]) -> bool:
    return all(run.plans and run.plans[0].status == "optimal" for run in runs)


def _summary(points: list[TradeOff], runs: list[RunRow]) -> str:
    if len(points) > 1:
        cheapest, cleanest, currency = points[0], points[-1], runs[0].currency
        less, more = cheapest.co2_kg - cleanest.co2_kg, cleanest.cost_without_carbon - cheapest.cost_without_carbon
        return (
            f"The cleanest plan found emits {figure(less, 'kg', 1 if less < 10 else 0)} "
            f"({figure(100 * less / cheapest.co2_kg, '%', 1)}) less CO₂ than the cheapest, and costs "
            f"{money(more, currency)} more: {money(_per_tonne(cheapest, cleanest), currency)} per tonne avoided."
        )
    if not all(run.is_finished for run in runs):
        return "No trade-off so far. The chart fills in as each price is planned."
    if not all(run.plans for run in runs):
        return "The sweep ended before every price was planned, and had found no trade-off."
    if points[0].co2_kg < SAME_KG:
        return "There is no trade-off: the cheapest plan found emits no CO₂."
    if not _is_proven(runs):
        return "No trade-off was found: the cheapest plan so far is also the cleanest."
    return "There is no trade-off at these prices: the cheapest plan is also the cleanest."
