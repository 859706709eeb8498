"""Turns a planner's best plan into the record that the caller gets, with what is proven and why something is short."""

from __future__ import annotations

from solvers.arrays.instance import Instance
from solvers.clock import Clock
from solvers.evaluate import Evaluation, Evaluator
from solvers.pipeline.product_reasons import explain_given
from solvers.pipeline.residual import ResidualProblem
from solvers.pipeline.searching import by_retailer
from solvers.pipeline.shortage_reasons import explain_left_out
from solvers.pipeline.unservable import UnservedReason
from solvers.plan import Plan, Unserved
from solvers.problem import Problem
from solvers.visits import Visit
from solvers.week_plan import WeekPlan
from solvers.weeks.days import PlanningDay
from solvers.weeks.planner import WeekPlanner
from solvers.weeks.ranked_program import NOISE
from solvers.weeks.ranking import splits
from solvers.weeks.route_pool import RoutePool

PART_OF_A_WEEK = (
    "This day was planned together with the rest of its week. Planned alone it might cost less, at the others' expense."
)
NO_PLACE = UnservedReason(
    "no_place_found", "The week's plan found no stock or truck for it. More stock, lanes or trucks may help."
)


def publish(planner: WeekPlanner, clock: Clock) -> WeekPlan:
    """Return the plan that the caller gets."""
    best, proof, week = planner.result, planner.proof, planner.week
    cost, is_partial = best.totals.cost, any(day.left_behind for day in best.days)
    is_covered = proof and not is_partial and not splits(best) and proof.covers(best.totals.safety_shortfall)
    bound = min(cost, proof.bound) if proof and is_covered else None
    is_optimal = bool(
        proof and proof.is_optimal and bound is not None and cost - bound <= 10 * NOISE * (1 + cost / 100)
    )
    bound, method = cost if is_optimal else bound, "mip" if planner.is_small else "sa"
    days = zip(planner.days, best.problems, best.days, strict=True)
    return WeekPlan(
        name=week.name,
        status="partial" if is_partial else "optimal" if is_optimal else "feasible",
        method=method,
        method_reason=_how(planner, is_optimal, clock),
        network=week.network,
        lower_bound=bound,
        gap=None if bound is None else (cost - bound) / cost if cost > 0 else 0.0,
        days=tuple(_day_plan(*each, method, planner.options.seed, clock) for each in days),
        transfers=best.transfers,
        stock=best.stock,
        totals=best.totals,
        seed=planner.options.seed,
        solve_seconds=0,
    )


def _how(planner: WeekPlanner, is_optimal: bool, clock: Clock) -> str:
    if planner.is_small:
        method = "The week is small enough for the exact method (MIP) to choose among all routes and loads together."
    else:
        method = "Simulated annealing planned the days' routes, and the MIP chose among them together with the loads."
    if is_optimal:
        return f"{method} It proved that no cheaper plan serves each order in one visit."
    stopped = " It was stopped early." if clock.stop.is_set() else ""
    return f"{method}{stopped} The plan keeps every rule, but is not proven to be the best."


def _day_plan(day: PlanningDay, problem: Problem, done: Evaluation, method: str, seed: int, clock: Clock) -> Plan:
    reasons = _reasons(day, problem, done, clock) if done.left_behind else {}
    return Plan(
        name=problem.name,
        status="partial" if done.left_behind else "feasible",
        method=method,
        method_reason=PART_OF_A_WEEK,
        network=problem.network,
        lower_bound=None,
        gap=None,
        routes=done.routes,
        unserved=tuple(
            Unserved(**dict(rest), **reasons.get(rest.retailer, NO_PLACE)._asdict()) for rest in done.left_behind
        ),
        hubs=done.hubs,
        totals=done.totals,
        seed=seed,
        solve_seconds=0,
    )


def _reasons(day: PlanningDay, problem: Problem, done: Evaluation, clock: Clock) -> dict[str, UnservedReason]:
    """Return the proven reasons by retailer. One of stock is about what the hubs open that day with."""
    whole = Evaluator(problem, day.evaluator.distances)
    wanted = ResidualProblem(whole, ()).instance
    if not wanted.trucks:
        return day.unservable
    if whole.catalog:
        reasons = explain_given(whole, wanted, done.routes, clock)
    else:
        stops = [*(stop for route in done.routes for stop in route.stops), *done.left_behind]
        visits = [Visit(whole.retailer_numbers[stop.retailer], stop.delivery, stop.pickup) for stop in stops]
        instance = Instance(wanted.evaluator, visits)
        solution = instance.solution(RoutePool(day, instance).tours(done.routes))
        reasons = by_retailer(instance, explain_left_out(instance, solution, serves_most=False, may_split=True))
    return {shop: why for shop, why in reasons.items() if why.reason != NO_PLACE.reason} | day.unservable
