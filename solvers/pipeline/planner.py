"""The stages of one solve: set aside what cannot be served, run the method, evaluate, and explain what is left."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from solvers.arrays.overhead import is_large, overhead_seconds
from solvers.arrays.shortages import fleet_shortage, stock_shortage
from solvers.choose import BASELINES, MethodResult
from solvers.clock import Clock
from solvers.distances import Distances
from solvers.evaluate import Evaluation, Evaluator
from solvers.mip.exact import BoundedSolution
from solvers.options import Options
from solvers.pipeline.derived import checked
from solvers.pipeline.leftover_stock import distribute_leftover_stock
from solvers.pipeline.product_days import plan_with_products
from solvers.pipeline.product_reasons import explain_given
from solvers.pipeline.rationing import is_as_fair, ration
from solvers.pipeline.residual import ResidualProblem
from solvers.pipeline.searching import Outcome, by_retailer, search_visits, unproven
from solvers.pipeline.shortage_reasons import explain_left_out
from solvers.pipeline.splitting import SPLITTING_SHARE, Splitter
from solvers.pipeline.starts import known_routes, with_earlier_numbers
from solvers.pipeline.stranded_stock import with_stranded_stock
from solvers.pipeline.unservable import UnservedReason
from solvers.plan import Plan, RouteOutline, Unserved
from solvers.problem import Problem
from solvers.ranking import outranks

EVALUATION_SECONDS_PER_VISIT, LEFTOVER_STOCK_SECONDS_PER_VISIT = 5e-5, 1e-4
OVERTIME_SECONDS_PER_VISIT = 1e-5
"""On a large day, the first plan often takes all of the overtime that a chain allows it."""
CUT = "Stock is short, so deliveries were cut in proportion. What follows is about the orders as they were cut."
GIVEN_IS_BEST = "The search found nothing better than the given plan."
NOT_IN_START = UnservedReason("no_place_found", "The given plan leaves it out. More stock or trucks may help.")
FIRST_STAGE = {
    "mip": "The exact method (MIP) planned whole orders and full truckloads.",
    "sa": "Simulated annealing planned whole orders and full truckloads.",
}
UNSPLIT = "The plan keeps every rule, but another way of splitting orders might do better."
SPLIT = (
    "Annealing then tried ways to split the orders that would otherwise stay behind. The plan keeps every rule, but "
    "is not proven to be the best for every way of splitting them."
)


def make_plan(
    problem: Problem,
    options: Options,
    start: Sequence[RouteOutline] | None,
    locked: Sequence[RouteOutline],
    clock: Clock,
) -> Plan:
    """Return the plan for the arguments of `solve`, by the deadline of `clock`. It raises the errors of `solve`."""
    evaluator = Evaluator(problem, Distances(problem))
    given = None if start is None else evaluator.evaluate(known_routes(evaluator, start))
    residual = ResidualProblem(evaluator, locked)
    locked = residual.locked
    clock = clock.less(EVALUATION_SECONDS_PER_VISIT * residual.instance.visit_count)
    clock = clock.less(overhead_seconds(residual.instance, OVERTIME_SECONDS_PER_VISIT))
    cut = ration(residual.instance, options, clock) if problem.cut_in_proportion and not problem.products else None
    if cut:
        clock = clock.less(LEFTOVER_STOCK_SECONDS_PER_VISIT * cut.instance.visit_count)
        outcome = search_visits(residual, cut.instance, options, cut.solution, clock)
        if outcome.result.method == "mip" and any(evaluator.may_be_split(shop.id) for shop in problem.retailers):
            outcome = outcome._replace(result=unproven(outcome.result, f"{FIRST_STAGE['mip']} {UNSPLIT}"))
        result, routes, reasons = _conclude(residual, outcome)
        routes = distribute_leftover_stock(evaluator, locked, routes)
        routes = with_stranded_stock(evaluator, cut.instance, locked, routes, options, clock)
        result = unproven(result, f"{CUT} {result.reason}")
    else:
        usable = None if given is None else residual.usable(given.routes)
        search = plan_with_products if problem.products else _search_and_split
        result, routes, reasons = _conclude(residual, search(evaluator, residual, options, usable, clock))
    if given:
        routes = with_earlier_numbers(residual.instance.problem, routes, given.routes)

    evaluation = checked(evaluator, [*locked, *routes], result.method)
    # The given routes can beat the search: they may split or cut orders differently, or serve priorities better.
    lacks_products = problem.products and any(why.reason == "stock" for why in reasons.values())
    is_shared = cut or (problem.cut_in_proportion and lacks_products)
    is_comparable = (
        given and not locked and not given.violations and (not is_shared or is_as_fair(problem, given, evaluation))
    )
    if given and is_comparable and outranks(problem, given, evaluation):
        evaluation = given
        reasons = explain_given(evaluator, residual.instance, given.routes, clock) if problem.products else {}
        result = unproven(result, GIVEN_IS_BEST)
    if cut:
        reasons = {order.retailer: cut.reason for order in evaluation.left_behind} | reasons
    if locked:
        result, reasons = _around_locks(result, reasons, len(locked))
    incumbent, totals = clock.incumbent, evaluation.totals
    incumbent.offer(totals.unserved_quantity - incumbent.unservable_quantity, totals.cost - incumbent.constant_cost)
    return _publish(problem, options, result, evaluation, reasons)


def _search_and_split(
    whole: Evaluator, residual: ResidualProblem, options: Options, start: Sequence[RouteOutline] | None, clock: Clock
) -> Outcome:
    """Plan whole orders and full truckloads, and then look for better ways to split those that need it."""
    wanted, retailers = residual.instance, residual.instance.problem.retailers
    orders = {visit.retailer for visit in wanted.visits}
    has_truckloads = len(orders) < wanted.visit_count
    if not wanted.trucks or not any(whole.may_be_split(retailers[order].id) for order in orders):
        return search_visits(residual, wanted, options, start, clock)
    is_short = stock_shortage(wanted) or fleet_shortage(wanted) or wanted.delivery.max() > wanted.stock.max()
    may_search = options.method not in BASELINES and not is_large(wanted)
    clock.incumbent.shows_bound = not has_truckloads
    first_clock = clock.share(1 - SPLITTING_SHARE) if may_search and (has_truckloads or is_short) else clock
    outcome = search_visits(residual, wanted, options, start, first_clock)
    instance, result, reasons, _ = outcome
    if not (has_truckloads or reasons or result.bounded.solution.unserved):
        return outcome
    if is_large(wanted):
        return Outcome(instance, unproven(result, result.reason), reasons)
    splitter = Splitter(instance, result.bounded.solution, whole.may_be_split)
    if not splitter.has_a_choice:
        return outcome
    if may_search:
        clock.incumbent.stage, clock.incumbent.lower_bound = "searching", None
        splitter.improve(options, clock)
    instance, solution = splitter.outcome()
    reason = f"{FIRST_STAGE[result.method]} {SPLIT}" if may_search else result.reason
    method = result.method if splitter.best is splitter.first else "sa"
    reasons = {retailers[index].id: why for index, why in splitter.unservable.items()}
    return Outcome(instance, MethodResult(method, reason, BoundedSolution(solution)), reasons, may_split=True)


def _conclude(
    residual: ResidualProblem, outcome: Outcome
) -> tuple[MethodResult, list[RouteOutline], dict[str, UnservedReason]]:
    """Return the result with its bound for the whole problem, its routes, and the reason for each order left out."""
    instance, result, reasons, may_split = outcome
    bounded = result.bounded
    if bounded.lower_bound is not None:
        result = replace(result, bounded=replace(bounded, lower_bound=bounded.lower_bound + residual.constant_cost))
    left_out = by_retailer(instance, explain_left_out(instance, bounded.solution, bounded.serves_most, may_split))
    tours = sorted(bounded.solution.tours, key=lambda tour: (tour.start_hub, tour))
    return result, instance.outlines(tours), left_out | reasons


def _around_locks(
    result: MethodResult, reasons: dict[str, UnservedReason], count: int
) -> tuple[MethodResult, dict[str, UnservedReason]]:
    """Mention the locked routes in the messages, and drop the bound: it holds only while those routes are fixed."""
    locks = "1 route was" if count == 1 else f"{count:,} routes were"
    reason = f"{locks} locked, and the rest of the day was planned on its own. {result.reason}"
    hint = "Unlocking a route may help too."
    hinted = {retailer: why._replace(message=f"{why.message} {hint}") for retailer, why in reasons.items()}
    return unproven(result, reason), hinted


def _publish(
    problem: Problem, options: Options, result: MethodResult, evaluation: Evaluation, reasons: dict[str, UnservedReason]
) -> Plan:
    """Assemble the plan that the caller gets."""
    unserved = tuple(
        Unserved(**dict(order), **reasons.get(order.retailer, NOT_IN_START)._asdict())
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
