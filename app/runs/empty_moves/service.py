from collections import Counter
from collections.abc import Sequence

from app.data.plans.models import PlanRow, RunRow
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.counting import day_totals, overnight_of
from app.runs.empty_moves.hub_network import HubNetwork
from app.runs.empty_moves.moves import cheapest_moves, empty_moves, leaves_trucks_elsewhere, totals_of, whole_days
from app.runs.empty_moves.rebalancing import balanced_cost
from app.runs.empty_moves.schemas import EmptyMoveSums, Repositioning, Standing
from solvers import Evaluator, RouteOutline, truck_surplus


def plan_repositioning(run: RunRow, version: PlanRow) -> Repositioning:
    """Return where a plan leaves the trucks, and the moves that bring them back.

    A closed or balanced plan can need moves too, once it has been edited by hand.
    """
    evaluator, routes = evaluator_of(run), version.read().routes
    moves, totals = empty_moves(evaluator, routes), day_totals(run, version)
    could_be_balanced = totals.empty_moves and run.network == "open"
    return Repositioning(
        run=run.id,
        version=version.version,
        is_balanced=not moves,
        standings=_fleet_by_hub(evaluator, routes),
        moves=moves,
        totals=totals_of(moves),
        overnight=overnight_of(run),
        day_totals=totals,
        balanced_cost=balanced_cost(evaluator, routes, moves) if could_be_balanced else None,
    )


def empty_move_sums(plans: Sequence[tuple[RunRow, PlanRow]]) -> EmptyMoveSums:
    """Return the sums of the moves after plans that share a day and a fleet. If none is needed, no problem is read."""
    routes = [route for _, version in plans for route in whole_days(version.read().routes)]
    moves = []
    if leaves_trucks_elsewhere(routes):
        moves = cheapest_moves(HubNetwork.joined([HubNetwork.of(evaluator_of(run)) for run, _ in plans]), routes)
    totals = totals_of(moves)
    return EmptyMoveSums(
        trucks=totals.trucks,
        trucks_without_way=sum(move.count for move in moves if move.source is None),
        distance_km=totals.distance_km,
        estimated_km=totals_of([move for move in moves if move.source != "matrix"]).distance_km,
        cost=totals.cost,
        co2_kg=totals.co2_kg,
    )


def _fleet_by_hub(evaluator: Evaluator, routes: Sequence[RouteOutline]) -> list[Standing]:
    """Return where the trucks stand before and after `routes`."""
    driving, routes = {(route.truck, route.vehicle) for route in routes}, whole_days(routes)
    morning, used = Counter((route.truck, route.start_hub) for route in routes), Counter(r.truck for r in routes)
    for id, away in evaluator.places.away.items():
        idle = [hub for number, hub in away.items() if (id, number) not in driving]
        morning.update((id, hub) for hub in idle)
        used[id] += len(idle)
    for truck in evaluator.problem.trucks:
        if truck.hub is not None and truck.count > used[truck.id]:
            morning[truck.id, truck.hub] += truck.count - used[truck.id]
    surplus = truck_surplus(routes)
    places = sorted(morning.keys() | surplus.keys(), key=lambda place: (evaluator.hub_numbers[place[1]], place[0]))
    return [
        Standing(hub=hub, truck=truck, morning=morning[truck, hub], tonight=morning[truck, hub] + surplus[truck, hub])
        for truck, hub in places
    ]
