"""Builds the arrays of the week's annealing from the program over routes, and moves choices in and out of them."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import eye_array, kron

from solvers.arrays.model import UNLIMITED, Records
from solvers.distances import Floats, Indices
from solvers.weeks.annealing.chain_arrays import (
    COLUMN,
    DEPARTURE,
    ENTRY,
    FLEET_ROW,
    ROOT,
    TOTALS,
    VISIT,
    Chain,
    Listing,
)
from solvers.weeks.annealing.min_cost_flow import ARC, NODE, Flow
from solvers.weeks.route_choice import Choice, RouteChoice
from solvers.weeks.stock_flows import SUPPLIER, unwanted_stock

NEIGHBOURS, RELATED = 14, 40
HUB_RANK_NIGHTS, OTHER_SOURCE_NIGHTS = 0.5, 1.5
"""As how many nights between their arrivals it counts if departures differ in their hub, or in having a supplier."""


class Chains:
    """The chains for the routes and loads of `program`. They count goods by their load, whatever their product.

    They serve the visits that `start` serves, and keep as much of each hub's safety stock on each day.
    """

    def __init__(self, program: RouteChoice, start: Choice) -> None:
        self.program, network = program, program.network
        days, hubs, _ = network.shape
        cells = 1 + 2 * np.arange(days * hubs).reshape(days, hubs)
        self._mornings, self._evenings = (np.where(network.is_limited, cells + n, ROOT) for n in (0, 1))
        self._keys = np.random.default_rng(0).integers(1, 2**52, len(program.visit_day))
        self.listing = self._listing(start)
        self._arcs, self._nodes, self._incident = self._graph()
        self._first_breach_arc = len(self._arcs) - 2 * days * network.is_limited.sum()
        unwanted = unwanted_stock(start.left) if len(network.products) > 1 else 0
        kept = np.maximum(np.minimum(network.safety, start.left), unwanted).clip(min=0) @ network.unit_load
        self._given = self._given_excess(kept)
        self._kept_cost = float((kept @ network.holding_cost).sum())
        taken = (program.shipped(start) + network.withdrawn - network.given).sum(axis=1) @ network.unit_load
        self._need = taken.cumsum() + kept.sum(axis=1) if network.is_limited.all() else np.full(days, -UNLIMITED)

    def _listing(self, start: Choice) -> Listing:
        program, network = self.program, self.program.network
        keys = program.visits.astype(np.int64) @ self._keys
        self._order = np.argsort(keys, kind="stable")
        group_keys, groups = np.unique(keys[self._order], return_inverse=True)
        draws = (program.draws @ kron(eye_array(self._evenings.size), network.unit_load[:, None], "csr"))[self._order]
        visits, uses = program.visits[self._order], program.fleet_use[self._order]
        columns = np.zeros(len(keys), COLUMN)
        columns["cost"], columns["key"], columns["group"] = program.cost[self._order], keys[self._order], groups
        columns["place"] = (program.truck * network.shape[1] + program.hub)[self._order]
        for name, matrix in (("visit", visits), ("draw", draws), ("use", uses)):
            columns[f"first_{name}"], columns[f"end_{name}"] = matrix.indptr[:-1], matrix.indptr[1:]
        served = np.flatnonzero(program.visits[start.columns].sum(axis=0))
        return Listing(
            columns=columns,
            group_keys=group_keys,
            group_starts=np.searchsorted(groups, np.arange(len(group_keys) + 1)),
            members=visits.indices.astype(np.int64),
            draws=_entries(self._evenings.ravel()[draws.indices], draws.data),
            uses=_entries(uses.indices, uses.data),
            served=served,
            neighbours=self._neighbours(served),
            related=self._related(),
        )

    def _neighbours(self, served: Indices) -> Indices:
        program, hubs = self.program, self.program.network.shape[1]
        neighbours = np.zeros((len(program.visit_day), NEIGHBOURS), np.int64)
        for number, pool in enumerate(program.pools):
            if (visits := served[program.visit_day[served] == number]).size:
                sites = hubs + program.visit_retailer[visits]
                km = pool.day.evaluator.distances.table(sites, sites)[0].clip(max=UNLIMITED)
                np.fill_diagonal(km, np.inf)
                neighbours[visits] = visits[km.argsort(axis=1)[:, np.arange(NEIGHBOURS) % len(visits)]]
        return neighbours

    def _related(self) -> Indices:
        """Return for each departure those that arrive at about the same time and place, the most alike first."""
        network = self.program.network
        hubs, count = np.arange(network.shape[1]), len(network.target)
        km = self.program.pools[0].day.evaluator.distances.table(hubs, hubs)[0]
        remoteness = km.argsort(axis=1).argsort(axis=1)[np.ix_(network.target, network.target)]
        nights = abs(network.arrives_on[:, None] - network.arrives_on)
        is_supplied = network.origin == SUPPLIER
        unlike = nights + HUB_RANK_NIGHTS * remoteness + OTHER_SOURCE_NIGHTS * (is_supplied[:, None] != is_supplied)
        np.fill_diagonal(unlike, np.inf)
        return np.ascontiguousarray(unlike.argsort(axis=1, kind="stable")[:, : max(1, min(RELATED, count - 1))])

    def _graph(self) -> tuple[Records, Records, Indices]:
        """Return the arcs, of which the departures come first, the nodes, and the arcs at each node."""
        network, limited = self.program.network, self.program.network.is_limited
        mornings, evenings = self._mornings[:, limited], self._evenings[:, limited]
        origins = np.where(network.origin == SUPPLIER, ROOT, self._evenings[network.leaves_on, network.origin])
        tomorrow = np.vstack([mornings[1:], np.full_like(mornings[:1], ROOT)])
        # Tail, head, cost and capacity of: lanes, storage, nights, goods that overflow, and goods that lack.
        kinds: list[tuple[ArrayLike, ...]] = [
            (origins, self._mornings[network.arrives_on, network.target], network.unit_cost, 0.0),
            (mornings, evenings, 0.0, np.minimum(network.storage[limited], UNLIMITED)),
            (evenings, tomorrow, network.holding_cost[limited], UNLIMITED),
            (mornings, evenings, 0.0, UNLIMITED),
            (ROOT, evenings, 0.0, UNLIMITED),
        ]
        table = np.hstack([np.reshape(np.broadcast_arrays(*kind), (4, -1)) for kind in kinds])
        arcs = np.zeros(table.shape[1], ARC)
        arcs["tail"], arcs["head"], arcs["cost"], arcs["capacity"] = table
        ends, nodes = np.append(arcs["tail"], arcs["head"]), np.zeros(1 + 2 * self._mornings.size, NODE)
        bounds = np.searchsorted(np.sort(ends), np.arange(len(nodes) + 1))
        nodes["first_arc"], nodes["end_arc"] = bounds[:-1], bounds[1:]
        return arcs, nodes, np.argsort(ends, kind="stable") % len(arcs)

    def _given_excess(self, kept: Floats) -> Floats:
        """Return what enters each node in any case. The safety stock is taken out at night, and put back by morning."""
        network, excess = self.program.network, np.zeros(len(self._nodes))
        np.add.at(excess, self._mornings, network.given @ network.unit_load + np.vstack([0 * kept[:1], kept[:-1]]))
        np.add.at(excess, self._evenings, -network.withdrawn @ network.unit_load - kept)
        return excess

    def new_chain(self, seed: np.random.SeedSequence) -> Chain:
        """Return a chain that has yet to be given a state."""
        program, network = self.program, self.program.network
        visits, fleet = np.zeros(len(self._keys), VISIT), np.zeros(len(program.fleet_upper), FLEET_ROW)
        visits["key"], fleet["lower"], fleet["upper"] = self._keys, 0, program.fleet_upper
        departures = np.zeros(len(network.capacity), DEPARTURE)
        departures["capacity"], departures["cost"] = network.capacity, network.load_cost
        departures["most_loads"] = np.where(network.carries.any(axis=1), network.most_loads, 0)
        is_source = (self._arcs["tail"] == ROOT)[: len(departures)]
        departures["supplies_from"] = np.where(is_source, network.arrives_on, network.shape[0])
        reached = np.zeros(len(self._nodes), np.int64)
        flow = Flow(self._arcs.copy(), self._nodes.copy(), self._incident, reached, np.zeros(1, np.int64))
        return Chain(
            visits,
            fleet,
            departures,
            np.zeros(network.shape[0]),
            flow,
            np.zeros(1, TOTALS),
            seed.generate_state(1, np.uint64) | 1,
        )

    def best_of(self, chain: Chain) -> tuple[Indices, Floats]:
        """Return the columns and loads of the best valid state that `chain` has been in."""
        columns = self._order[np.unique(chain.visits["best_column"][self.listing.served])]
        return np.sort(columns), chain.departures["best_loads"].copy()

    def load(self, chain: Chain, columns: Indices, loads: Floats) -> None:
        """Put `chain` into the state of these `columns` and `loads`, but for its flow."""
        program, entries = self.program, self.program.visits[columns].tocoo()
        chain.visits["column"][entries.col] = np.argsort(self._order)[columns[entries.row]]
        used = chain.fleet["used"] = program.fleet_use[columns].sum(axis=0)
        chain.departures["loads"] = loads
        bought = np.bincount(chain.departures["supplies_from"], loads * program.network.capacity, len(self._need) + 1)
        chain.spare[:] = bought[:-1].cumsum() - self._need
        chain.totals["cost_beside_flow"] = (
            program.cost[columns].sum() + program.network.load_cost @ loads + self._kept_cost
        )
        chain.totals["fleet_violation"] = np.maximum(used - program.fleet_upper, -used).clip(min=0).sum()
        chain.totals["best_cost"] = math.inf

    def reset_flow(self, chain: Chain, penalty: float) -> None:
        """Empty the flow, as its potentials do not hold at another `penalty` for each unit that breaks a limit."""
        arcs, nodes = chain.flow.arcs, chain.flow.nodes
        arcs["flow"], nodes["potential"], nodes["excess"] = 0, 0, self._given
        arcs["cost"][self._first_breach_arc :] = penalty
        chain.totals["first_breach_arc"] = self._first_breach_arc
        arcs["capacity"][: len(chain.departures)] = chain.departures["loads"] * chain.departures["capacity"]
        driven = self.listing.columns[np.unique(chain.visits["column"][self.listing.served])]
        sizes = driven["end_draw"] - driven["first_draw"]
        draws = self.listing.draws[np.repeat(driven["end_draw"] - sizes.cumsum(), sizes) + np.arange(sizes.sum())]
        nodes["excess"] -= np.bincount(draws["index"], draws["amount"], len(nodes))
        nodes["excess"][ROOT] -= nodes["excess"].sum()


def _entries(indices: Indices, amounts: Floats) -> Records:
    entries = np.zeros(len(indices), ENTRY)
    entries["index"], entries["amount"] = indices, amounts
    return entries
