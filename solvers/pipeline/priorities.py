"""Decides who is served when not everyone can be. Priorities are planned in turn, highest first.

A visit that has got a place becomes required: it may change routes later, but is never dropped.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.annealing.chain import Chain
from solvers.annealing.chains import new_chain
from solvers.annealing.scales import measure_scales
from solvers.annealing.search import SEARCH_SETUP_SECONDS_PER_VISIT
from solvers.arrays.instance import Instance, Solution
from solvers.arrays.modelling import build_model, with_priorities_of
from solvers.arrays.overhead import is_too_late
from solvers.arrays.shortages import fleet_shortage, stock_shortage
from solvers.choose import MethodResult, run_method, unimproved
from solvers.clock import Clock, Incumbent
from solvers.distances import Flags, Indices
from solvers.options import Options
from solvers.shares import priorities_of

ADMITTING_SHARE = 0.6
"""The share of the time for all priorities but the lowest. Each search among them gets this share of what is left."""


def plan_by_priority(instance: Instance, options: Options, start: Solution | None, clock: Clock) -> MethodResult:
    """Plan `instance` from the solution `start`, if any. Priorities count only if a first plan leaves some out."""
    model = build_model(instance)
    priorities = priorities_of(instance.problem)[[visit.retailer for visit in instance.visits]]
    if np.ptp(priorities) == 0:
        return run_method(instance, model, options, start, clock)
    aside, seed = (
        replace(clock, incumbent=Incumbent()),
        np.random.SeedSequence(options.seed),
    )
    chain = new_chain(instance, model, measure_scales(instance, model), seed, aside)
    if not (stock_shortage(instance) or fleet_shortage(instance)):
        chain.load(start.tours if start else [])
        chain.insert_unserved()
        if not (for_all := instance.solution(chain.best_tours())).unserved:
            return run_method(instance, model, options, for_all, clock)

    placed = _admit_in_turn(chain, priorities, options, aside.share(ADMITTING_SHARE))
    if is_too_late(instance, clock, SEARCH_SETUP_SECONDS_PER_VISIT):
        chain.insert_unserved(among=priorities == priorities.min())
        result = unimproved(instance.solution(chain.best_tours()))
    else:
        everyone, placed = _with_required(instance, np.ones(instance.visit_count, dtype=bool), placed, placed)
        result = run_method(everyone, with_priorities_of(everyone, model), options, placed, clock)
    if not result.bounded.solution.unserved:
        return result
    reason = "Not all can be served, so places went by priority. What follows is about the lowest one."
    return MethodResult(result.method, f"{reason} {result.reason}", replace(result.bounded, serves_most=False))


def _admit_in_turn(chain: Chain, priorities: Indices, options: Options, clock: Clock) -> Solution:
    """Return a solution for all priorities but the lowest, and leave it loaded in `chain`.

    Each priority is inserted greedily, and gets a search only if some of its visits are then left out.
    """
    instance = chain.instance
    placed = instance.solution([])
    chain.load([])
    levels = np.unique(priorities)[:0:-1]
    for turn, priority in enumerate(levels):
        if is_too_late(instance, clock):
            # No search follows any more, so the routes are read back only once.
            for remaining in levels[turn:]:
                chain.insert_unserved(among=priorities == remaining)
            return instance.solution(chain.best_tours())
        chain.insert_unserved(among=priorities == priority)
        before, placed = placed, instance.solution(chain.best_tours())
        if _count_of(placed) - _count_of(before) < (priorities == priority).sum() and _has_time_to_search(
            instance, clock
        ):
            takes_part = priorities >= priority
            part, known = _with_required(instance, takes_part, before, placed)
            found = run_method(part, build_model(part), options, known, clock.share(ADMITTING_SHARE)).bounded.solution
            placed = _renumbered(found, instance.visit_nodes[takes_part], instance)
            chain.load(placed.tours)
    return placed


def _has_time_to_search(instance: Instance, clock: Clock) -> bool:
    return not clock.is_over and not is_too_late(instance, clock, SEARCH_SETUP_SECONDS_PER_VISIT)


def _count_of(solution: Solution) -> int:
    return sum(len(tour.nodes) for tour in solution.tours)


def _with_required(
    instance: Instance, takes_part: Flags, placed: Solution, known: Solution
) -> tuple[Instance, Solution]:
    """Return the instance of the visits flagged in `takes_part`, and the solution `known` renumbered for it.

    The visits that `placed` serves are required in the new instance.
    """
    required = {node for tour in placed.tours for node in tour.nodes}
    nodes = instance.visit_nodes[takes_part].tolist()
    visits = [instance.visits[node - instance.hub_count]._replace(is_required=node in required) for node in nodes]
    part = Instance(instance.evaluator, visits)
    return part, _renumbered(known, np.cumsum(takes_part) - 1 + instance.hub_count, part)


def _renumbered(solution: Solution, new_nodes: Indices, instance: Instance) -> Solution:
    """Return `solution` as one of `instance`. `new_nodes` has the new node number of each of its old visits."""
    nodes = [0] * instance.hub_count + new_nodes.tolist()
    return instance.solution(tour._replace(nodes=tuple(nodes[node] for node in tour.nodes)) for tour in solution.tours)
