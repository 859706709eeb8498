"""The interface of a formulation. The objective is lexicographic, and its two levels are solved in turn."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from solvers.arrays.instance import Instance, Solution
from solvers.clock import Clock


class Objective(Enum):
    """The level of the objective that is minimised."""

    MIN_UNSERVED = "the least unserved quantity"
    MIN_COST = "the least cost, serving as much as the known solution"


@dataclass(frozen=True)
class FormulationResult:
    """The outcome of minimising one objective: a solution, a lower bound, and whether optimality is proven."""

    solution: Solution
    """It is never worse than the known solution."""
    bound: float = -math.inf
    is_proven: bool = False


class Formulation(Protocol):
    """A model that minimises an objective, starting from a `known` solution, until `clock` is over."""

    def solve(self, objective: Objective, known: Solution, clock: Clock) -> FormulationResult: ...


def conclude(
    objective: Objective, known: Solution, found: Solution | None, bound: float, is_optimal: bool
) -> FormulationResult:
    """Return the better of `known` and `found`, which is proven optimal only if it reaches `bound`.

    `found` is the program's solution at the evaluator's costs, or None. `is_optimal` is what the MIP solver claimed.
    """
    best = found if found is not None and found.beats(known) else known
    value = best.unserved if objective is Objective.MIN_UNSERVED else best.cost
    return FormulationResult(best, min(bound, value), is_optimal and value - bound <= 1e-5 + 1e-8 * abs(value))


def fewest_trucks(instance: Instance) -> int:
    """Return a lower bound on the number of vehicles in a plan that serves every visit."""
    load = max(instance.delivery.sum(), instance.pickup.sum())
    return max(1, math.ceil(load / (instance.capacity * instance.max_trips).max() - 1e-6))
