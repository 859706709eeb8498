"""Who is served when not everyone can be: each priority in turn, highest first, takes its places for good."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.annealing.search import Search
from solvers.choose import Verdict, run_method
from solvers.clock import Clock, Standing
from solvers.distances import Flags, Indices
from solvers.instance import Instance, Solution
from solvers.modelling import build_model
from solvers.options import Options
from solvers.plan import RouteOutline

TIME_SHARE = 0.4
"""Of the time that is left, for a priority that does not fit at once."""


def plan_by_priority(
    instance: Instance, options: Options, start: Sequence[RouteOutline] | None, clock: Clock
) -> Verdict:
    first, model = None if start is None else instance.salvage(start), build_model(instance)
    priorities = np.array([instance.problem.retailers[visit.retailer].priority or 0 for visit in instance.visits])
    aside = replace(clock, standing=Standing())
    if np.ptp(priorities) == 0 or not Search(instance, model, options, first, aside).best.unserved:
        return run_method(instance, model, options, first, clock)

    placed = instance.solution([])
    for priority in np.unique(priorities)[:0:-1]:
        placed = _admit(instance, priorities >= priority, placed, options, aside)
    everyone, placed = _with_promises(instance, np.ones(instance.visit_count, dtype=bool), placed)
    verdict = run_method(everyone, build_model(everyone), options, placed, clock)
    if not verdict.proof.solution.unserved:
        return verdict
    reason = "Not all can be served, so places went by priority. What follows is about the lowest one."
    return Verdict(verdict.method, f"{reason} {verdict.reason}", replace(verdict.proof, serves_most=False))


def _admit(instance: Instance, takes_part: Flags, placed: Solution, options: Options, clock: Clock) -> Solution:
    """`placed`, and as much as fits of the other visits that take part."""
    part, known = _with_promises(instance, takes_part, placed)
    model = build_model(part)
    found = Search(part, model, options, known, clock).best
    if found.unserved:
        found = run_method(part, model, options, found, clock.share(TIME_SHARE)).proof.solution
    return _renumbered(found, instance.visit_nodes[takes_part], instance)


def _with_promises(instance: Instance, takes_part: Flags, placed: Solution) -> tuple[Instance, Solution]:
    """The instance of the visits that take part, in which those of `placed` are promised, and `placed` for it."""
    promised = {node for tour in placed.tours for node in tour.nodes}
    nodes = instance.visit_nodes[takes_part].tolist()
    visits = [instance.visits[node - instance.hub_count]._replace(is_promised=node in promised) for node in nodes]
    part = Instance(instance.evaluator, visits)
    return part, _renumbered(placed, np.cumsum(takes_part) - 1 + instance.hub_count, part)


def _renumbered(solution: Solution, new_nodes: Indices, instance: Instance) -> Solution:
    """`new_nodes` has, for each visit of the solution's instance, its node in `instance`."""
    nodes = [0] * instance.hub_count + new_nodes.tolist()
    return instance.solution(tour._replace(nodes=tuple(nodes[node] for node in tour.nodes)) for tour in solution.tours)
