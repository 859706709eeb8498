"""The stages of one solve: set aside what cannot be served, run the method, evaluate, and explain what is left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from solvers.annealing.search import SEARCH_SETUP_SECONDS_PER_VISIT
from solvers.arrays.instance import Instance, Solution
from solvers.arrays.overhead import is_too_late, overhead_seconds
from solvers.choose import MethodResult, unimproved
from solvers.clock import Clock
from solvers.distances import Distances
from solvers.errors import SolverError
from solvers.evaluate import Evaluation, Evaluator
from solvers.fields import tidy
from solvers.mip.exact import BoundedSolution
from solvers.options import Options
from solvers.pipeline.leftover_stock import distribute_leftover_stock
from solvers.pipeline.priorities import plan_by_priority
from solvers.pipeline.rationing import is_as_fair, ration
from solvers.pipeline.residual import ResidualProblem
from solvers.pipeline.shortage_reasons import explain_left_out
from solvers.pipeline.unservable import UnservedReason, find_unservable
from solvers.plan import Plan, RouteOutline, Unserved
from solvers.problem import Problem
from solvers.ranking import outranks

EVALUATION_SECONDS_PER_VISIT, LEFTOVER_STOCK_SECONDS_PER_VISIT = 5e-5, 1e-4
OVERTIME_SECONDS_PER_VISIT = 1e-5
"""On a large day, the first plan often takes all of the overtime that a chain allows it."""
CUT = "Stock is short, so deliveries were cut in proportion. What follows is about the orders as they were cut."


def make_plan(
    problem: Problem,
    options: Options,
    start: Sequence[RouteOutline] | None,
    locked: Sequence[RouteOutline],
    clock: Clock,
) -> Plan:
    """Return the plan for the arguments of `solve`, by the deadline of `clock`. It raises the errors of `solve`."""
    evaluator = Evaluator(problem, Distances(problem))
    given = None if start is None else evaluator.evaluate(start)
    residual = ResidualProblem(evaluator, locked)
    clock = clock.less(EVALUATION_SECONDS_PER_VISIT * residual.instance.visit_count)
    clock = clock.less(overhead_seconds(residual.instance, OVERTIME_SECONDS_PER_VISIT))
    cut = ration(residual.instance, evaluator.may_be_split, options, clock) if problem.cut_in_proportion else None
    if cut:
        clock = clock.less(LEFTOVER_STOCK_SECONDS_PER_VISIT * cut.instance.visit_count)
        result, routes, reasons = _search(residual, cut.instance, options, cut.solution, clock)
        routes = distribute_leftover_stock(evaluator, locked, routes)
        result = _unproven(result, f"{CUT} {result.reason}")
    else:
        usable = None if start is None else residual.usable(start)
        result, routes, reasons = _search(residual, residual.instance, options, usable, clock)

    evaluation = evaluator.evaluate([*locked, *routes])
    if evaluation.violations:
        raise SolverError(f"{result.method} made an invalid plan. {evaluation.violations[0].message}")
    # The given routes can beat the search: they may split or cut orders differently, or serve priorities better.
    is_comparable = (
        given and not locked and not given.violations and (not cut or is_as_fair(problem, given, evaluation))
    )
    if given and is_comparable and outranks(problem, given, evaluation):
        evaluation, reasons = given, {}
        result = _unproven(result, "The search found nothing better than the given plan.")
    if cut:
        reasons = {order.retailer: cut.reason for order in evaluation.left_behind} | reasons
    if locked:
        result, reasons = _around_locks(result, reasons, len(locked))
    incumbent, totals = clock.incumbent, evaluation.totals
    incumbent.offer(totals.unserved_quantity - incumbent.unservable_quantity, totals.cost - incumbent.constant_cost)
    return _publish(problem, options, result, evaluation, reasons)


def _search(
    residual: ResidualProblem,
    wanted: Instance,
    options: Options,
    start: Sequence[RouteOutline] | Solution | None,
    clock: Clock,
) -> tuple[MethodResult, list[RouteOutline], dict[str, UnservedReason]]:
    """Plan `wanted`. Return the method's result, its routes, and by retailer id why an order is left out.

    The bound is for the whole problem. `start` is an earlier plan's routes, or the solution that rationing found.
    """
    unservable = find_unservable(wanted)
    instance = wanted.without(unservable)
    clock.incumbent.unservable_quantity = max(0.0, tidy(residual.instance.quantity.sum() - instance.quantity.sum()))
    clock.incumbent.constant_cost = residual.constant_cost
    if not instance.visit_count:
        result = _nothing_to_plan(instance, options)
    elif not isinstance(start, Solution):
        result = plan_by_priority(instance, options, start, clock)
    elif is_too_late(instance, clock, SEARCH_SETUP_SECONDS_PER_VISIT):
        result = unimproved(start)
    else:
        result = plan_by_priority(instance, options, instance.outlines(start.tours), clock)
    bounded = result.bounded
    if bounded.lower_bound is not None:
        result = replace(result, bounded=replace(bounded, lower_bound=bounded.lower_bound + residual.constant_cost))
    reasons = _by_retailer(instance, explain_left_out(instance, bounded.solution, bounded.serves_most))
    tours = sorted(bounded.solution.tours, key=lambda tour: (tour.start_hub, tour))
    return result, instance.outlines(tours), reasons | _by_retailer(wanted, unservable)


def _unproven(result: MethodResult, reason: str) -> MethodResult:
    """Return the same solution with another `reason`, and without a bound or a claim of optimality."""
    return MethodResult(result.method, reason, BoundedSolution(result.bounded.solution))


def _around_locks(
    result: MethodResult, reasons: dict[str, UnservedReason], count: int
) -> tuple[MethodResult, dict[str, UnservedReason]]:
    """Mention the locked routes in the messages, and drop the bound: it holds only while those routes are fixed."""
    locks = "1 route was" if count == 1 else f"{count:,} routes were"
    reason = f"{locks} locked, and the rest of the day was planned on its own. {result.reason}"
    hint = "Unlocking a route may help too."
    hinted = {retailer: why._replace(message=f"{why.message} {hint}") for retailer, why in reasons.items()}
    return _unproven(result, reason), hinted


def _nothing_to_plan(instance: Instance, options: Options) -> MethodResult:
    idle = instance.solution([])
    method = "mip" if options.method == "auto" else options.method
    return MethodResult(
        method, "There is no order that a truck could serve.", BoundedSolution(idle, idle.cost, True, True)
    )


def _by_retailer(instance: Instance, by_node: dict[int, UnservedReason]) -> dict[str, UnservedReason]:
    """Return the reasons by retailer id. If a split order has several, a specific one is preferred."""
    general_first = sorted(by_node.items(), key=lambda pair: pair[1].reason != "no_place_found")
    sites = instance.problem.sites
    return {sites[instance.site[node]].id: reason for node, reason in general_first}


def _publish(
    problem: Problem, options: Options, result: MethodResult, evaluation: Evaluation, reasons: dict[str, UnservedReason]
) -> Plan:
    """Assemble the plan that the caller gets."""
    not_in_start = UnservedReason("no_place_found", "The given plan leaves it out. More stock or trucks may help.")
    unserved = tuple(
        Unserved(**dict(order), **reasons.get(order.retailer, not_in_start)._asdict())
        for order in evaluation.left_behind
    )
    cost, bounded = evaluation.totals.cost, result.bounded
    bound = (
        None
        if unserved or bounded.lower_bound is None
        else cost
        if bounded.is_optimal
        else min(cost, bounded.lower_bound)
    )
    return Plan(
        name=problem.name,
        status="partial" if unserved else "optimal" if bounded.is_optimal else "feasible",
        method=result.method,
        method_reason=result.reason,
        network=problem.network,
        lower_bound=bound,
        gap=None if bound is None else (cost - bound) / cost if cost > 0 else 0.0,
        routes=evaluation.routes,
        unserved=unserved,
        hubs=evaluation.hubs,
        totals=evaluation.totals,
        seed=options.seed,
        solve_seconds=0,
    )
