"""The exact method as a whole: it picks a formulation, and minimises first the unserved quantity and then the cost."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solvers.arrays.instance import Instance, Solution
from solvers.arrays.model import Model
from solvers.clock import Clock
from solvers.mip.arc_flow import MAX_LEG_VARIABLES, ArcFlow, leg_variables
from solvers.mip.balanced_partitioning import BalancedPartitioning
from solvers.mip.duty_enumeration import enumerate_duties
from solvers.mip.enumeration import MAX_VISITS, enumerate_routes
from solvers.mip.formulation import Formulation, Objective, fewest_trucks
from solvers.mip.set_partitioning import SetPartitioning, plan_hubs
from solvers.mip.size_estimate import enumeration_seconds

FormulationName = Literal["set_partitioning", "arc_flow", "duty_partitioning"]
"""Only `duty_partitioning` models the fleet rules. It is set partitioning over whole days of vehicles."""
ENUMERATION_SHARE = 0.5


@dataclass(frozen=True)
class BoundedSolution:
    """A solution with what is proven about it: that no plan serves more (`serves_most`), or that it is optimal."""

    solution: Solution
    lower_bound: float | None = None
    """No plan that serves every visit costs less than this."""
    serves_most: bool = False
    is_optimal: bool = False


def choose_formulation(instance: Instance, model: Model, seconds: float) -> FormulationName | None:
    """Return the formulation that is estimated to fit in memory and in `seconds`, or None if none does."""
    if instance.needs_fleet_model:
        return "duty_partitioning" if instance.visit_count <= MAX_VISITS else None
    if enumeration_seconds(instance, model) <= ENUMERATION_SHARE * seconds:
        return "set_partitioning"
    return "arc_flow" if leg_variables(instance) <= MAX_LEG_VARIABLES else None


def solve_exactly(
    instance: Instance, model: Model, formulation_name: FormulationName | None, known: Solution, clock: Clock
) -> BoundedSolution:
    """Prove `known` optimal or improve on it. If `clock` ends first, return the best solution so far, with a bound.

    Without a `formulation_name`, only a simple bound is computed.
    """
    formulation = _formulate(instance, model, formulation_name, clock)
    serves_most, is_optimal, bound = known.unserved == 0, False, -math.inf
    if formulation and not serves_most:
        result = formulation.solve(Objective.MIN_UNSERVED, known, clock.share(0.6))
        known, serves_most = result.solution, result.is_proven or result.solution.unserved == 0
    if formulation and not clock.is_over:
        result = formulation.solve(Objective.MIN_COST, known, clock)
        known, bound, is_optimal = result.solution, result.bound, serves_most and result.is_proven
    bound = known.cost if is_optimal else min(known.cost, max(bound, _simple_bound(instance, model)))
    return BoundedSolution(known, None if known.unserved else bound, serves_most, is_optimal)


def _formulate(
    instance: Instance, model: Model, formulation_name: FormulationName | None, clock: Clock
) -> Formulation | None:
    """Build the named formulation. Set partitioning falls back to arc flow if its routes are too many to list."""
    if formulation_name == "duty_partitioning":
        duties = enumerate_duties(instance, model, clock.share(0.7))
        if duties is None:
            return None
        hub_plans = {} if instance.balanced else plan_hubs(instance, duties, clock.share(0.6))
        return SetPartitioning(instance, duties, hub_plans)
    if (
        formulation_name == "set_partitioning"
        and (listed := enumerate_routes(instance, model, clock.share(0.7))) is not None
    ):
        if instance.balanced:
            return BalancedPartitioning(instance, listed)
        return SetPartitioning(instance, listed, plan_hubs(instance, listed, clock.share(0.6)))
    return ArcFlow(instance) if formulation_name and leg_variables(instance) <= MAX_LEG_VARIABLES else None


def _simple_bound(instance: Instance, model: Model) -> float:
    """Return a simple lower bound: each visit is left by its shortest leg, and the costliest stock is shipped first."""
    hubs, visits = instance.hub_count, instance.visit_nodes
    if model.km.size:
        shortest = np.where(np.eye(instance.node_count, dtype=bool), np.inf, model.km)[hubs:].min(axis=1)
    else:
        to_neighbour = instance.distances.legs(instance.site[visits], instance.site[model.neighbours[visits, 0]])[0]
        shortest = np.minimum(to_neighbour, model.nodes["nearest_end_km"][visits])
    cost = shortest.sum() * model.lowest_cost_per_km + fewest_trucks(instance) * model.lowest_fixed_cost
    costliest_first = np.argsort(-instance.holding_cost)
    shipped = np.diff(np.minimum(instance.stock[costliest_first].cumsum(), instance.delivery.sum()), prepend=0)
    return float(cost + instance.idle_cost - shipped @ instance.holding_cost[costliest_first])
