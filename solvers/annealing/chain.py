"""One annealing chain, seen from Python: load a solution, cool it, read the best one back."""

from __future__ import annotations

import math, os
from collections.abc import Sequence

import numpy as np

from solvers.annealing.pool import new_pool
from solvers.annealing.recreate import FORBIDDEN
from solvers.annealing.scales import Scales
from solvers.annealing.state import ABSENT, UNSERVED, new_state
from solvers.annealing.steps import insert_visits, load_routes, take_steps
from solvers.clock import Clock
from solvers.distances import Indices
from solvers.instance import Instance, Tour
from solvers.model import NONE, Model
from solvers.route_list import list_tours

PARAMS = dict(
    P0=10,
    P1=10,
    P2=0.5,
    P3=0.1,
    P4=25,
    P5=0.03,
    P6=0.05,
    P7=0.05,
    P8=0.03,
    P9=1.02,
    P10=0.5,
    P11=0.1,
    P12=0.3,
    P13=1,
    P14=0.1,
    P15=0.02,
    P16=1,
    P17=0.9,
    P19=0,
    hot=3,
    cold=0.03,
    window=100,
)


class Chain:
    def __init__(self, instance: Instance, model: Model, scales: Scales, seed: np.random.SeedSequence) -> None:
        self.instance, self.model, self.scales = instance, model, scales
        self.state = new_state(instance, seed)
        self.pool = new_pool(2**17, 2**21)
        self.random = np.random.default_rng(seed)
        self.control = self.state.control[0]
        self.control["typical_delivery"] = scales.delivery
        self.state.hubs["price"] = scales.stock_prices
        for key, value in PARAMS.items():
            if key[0] == "P":
                self.control[key] = value

    def load(self, tours: Sequence[Tour], members: Indices | None = None) -> None:
        """Start from `tours`, strictly. `members` are the visits to plan; by default, all."""
        state, control = self.state, self.control
        members = self.instance.visit_nodes if members is None else members
        for array in (state.routes, state.best_routes, state.totals):
            array.fill(0)
        state.links["next"], state.links["route"] = NONE, ABSENT
        state.links["route"][members] = UNSERVED
        state.members[: len(members)], control["member_count"] = members, len(members)
        state.free_trucks[:] = self.instance.truck_count
        control["best_cost"] = control["best_unserved"] = math.inf
        control["changed_count"] = 0
        control["is_strict"] = True
        control["load_weight"] = control["time_weight"] = control["stock_weight"] = FORBIDDEN
        load_routes(self.model, state, list_tours(self.instance, tours))

    def relax(self) -> None:
        """Let the chain break rules at a price. Visits that are unserved now are no longer tried."""
        control, scales = self.control, self.scales
        control["is_strict"] = False
        control["progress"] = 0
        control["load_weight"] = control["stock_weight"] = 3 * scales.leg_cost / scales.load
        control["time_weight"] = 3 * scales.leg_cost / scales.leg_minutes
        weights = (control["load_weight"], control["time_weight"])
        control["weight_floor"], control["weight_ceiling"] = min(weights) / 100, max(weights) * 1e6
        insert_visits(self.model, self.state, np.zeros(0, np.int64))

    def insert_unserved(self) -> None:
        nodes = np.flatnonzero(self.state.links["route"] == UNSERVED)
        insert_visits(self.model, self.state, self.random.permutation(nodes).astype(np.int64))

    def advance(self, steps: int, progress: float, collects: bool) -> None:
        control, scales = self.control, self.scales
        control["progress"] = progress
        control["temperature"] = scales.leg_cost * PARAMS["hot"] * (PARAMS["cold"] / PARAMS["hot"]) ** progress
        control["unserved_weight"] = 3 * scales.route_cost / scales.load * 1000**progress
        window = max(int(PARAMS["window"]), int(control["member_count"]) // 10)
        take_steps(self.model, self.state, self.pool, steps, window, collects)

    def report(self, clock: Clock) -> None:
        clock.standing.offer(
            float(self.control["best_unserved"]), float(self.control["best_cost"]) + self.instance.idle_cost
        )

    def best_tours(self) -> list[Tour]:
        routes, following = self.state.best_routes, self.state.best_next.tolist()
        tours = []
        for slot in np.flatnonzero(routes["size"]).tolist():
            nodes, node = [], following[self.instance.node_count + slot]
            while node != NONE:
                nodes.append(node)
                node = following[node]
            truck, start_hub, end_hub, cost = routes[["truck", "start_hub", "end_hub", "cost"]][slot].item()
            tours.append(Tour(truck, start_hub, end_hub, tuple(nodes), cost))
        return tours
