"""The data of one annealing chain: routes as linked lists, with running totals and a log for undoing a step.

Each route has a numbered slot. Each visit has a link, and each slot has a head link that is numbered after the nodes,
so that "after link x" can name every position in a route.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solvers.arrays.instance import Instance
from solvers.arrays.jit import inlined
from solvers.arrays.model import NONE, Model, Records, record_type
from solvers.distances import Indices

UNSERVED = -1
ABSENT = -2
"""Marks a visit that belongs to another chain's subproblem."""

LINK = record_type(
    # These describe the leg that leaves the link. Loads are relative to the route's load at departure: `load` is
    # that on the leg, `peak_before` the highest up to and including it, and `peak_after` the highest from it on.
    "leg_km load peak_before peak_after",
    "next previous route next_node",
)
TIMING = record_type(
    # A late truck is set back to the window's end, and the minutes count as time warp.
    "leg_minutes departure time_warp_before latest_start time_warp_after"
)
ROUTE = record_type(
    "km minutes delivery pickup cost overload violation",
    # `violation` is the route's `route_violation`. `gap` is the link before the string that was removed last.
    "truck start_hub end_hub size last gap is_touched differs_from_best is_pooled",
)
HUB = record_type(
    # Prices are per unit shipped: `price` guides insertion, and the search pays `price_within` up to the stock
    # and `price_beyond` past it. The true cost of a unit shipped is minus its holding cost.
    "stock holding_cost shipped price price_within price_beyond"
)
TOTALS = record_type(
    # `surplus_trucks` end the day at a hub that has more of their type than it sent.
    "route_cost holding_saved stock_charge overload violation unserved unserved_delivery",
    "overloaded_routes violating_routes overdrawn_hubs routes_used unserved_visits surplus_trucks",
)
CONTROL = record_type(
    # A weight is the price of a unit of overload, route violation, excess over stock or unserved quantity.
    "temperature progress load_weight violation_weight stock_weight unserved_weight lowest_price highest_discount "
    "best_cost best_unserved typical_leg_cost typical_leg_minutes typical_load",
    # A count says how much of the array of that name is in use.
    "is_strict member_count waiting_count pending_count touched_count saved_count changed_count free_slot scan_number "
    # The steps since the last `recount`, and the routes and hubs that broke a rule, summed over those steps.
    "steps_since_count overloaded_since_count violating_since_count overdrawn_since_count",
)


class State(NamedTuple):
    """The arrays that kernels change. They are all allocated beforehand, because kernels cannot allocate."""

    links: Records
    timings: Records
    routes: Records
    hubs: Records
    free_trucks: Indices
    surplus: Indices
    """By truck type and hub, how many more arrive than leave. Empty unless the network is balanced."""
    totals: Records
    """An array of one record, since a kernel can only change numbers inside arrays. So are the next three."""
    saved_totals: Records
    control: Records
    random_bits: Records
    members: Indices
    """The visits that this chain plans."""
    waiting: Indices
    """The members that were unserved when last counted."""
    pending: Indices
    """The visits that this step has to place."""
    sort_keys: Records
    scratch: Indices
    """Room for the visits of two routes."""
    scanned_at: Indices
    """For each route, the number of the last search for an insertion that looked at it."""
    touched: Indices
    """The slots that this step has changed. The `saved_` arrays hold their contents from before the step."""
    saved_routes: Records
    saved_link_numbers: Indices
    saved_links: Records
    saved_timings: Records
    changed: Indices
    """The routes that differ from the best solution."""
    best_routes: Records
    best_next: Indices
    arena: Any = None
    """A chain for fleets keeps its routes in an `Arena`. Its `links` say only which route each visit is on."""


def new_state(instance: Instance, seed: np.random.SeedSequence, route_type: np.dtype[Any] = ROUTE) -> State:
    """Return an empty state that is large enough for `instance`, with random numbers from `seed`."""
    slots = min(int(instance.truck_count.sum()), instance.visit_count)
    links = instance.node_count + slots
    hubs = np.zeros(instance.hub_count, HUB)
    hubs["holding_cost"] = instance.holding_cost
    return State(
        links=np.zeros(links, LINK),
        timings=np.zeros(links, TIMING),
        routes=np.zeros(slots, route_type),
        hubs=hubs,
        free_trucks=instance.truck_count.astype(np.int64),
        surplus=np.zeros((len(instance.trucks) * instance.balanced, instance.hub_count), np.int64),
        totals=np.zeros(1, TOTALS),
        saved_totals=np.zeros(1, TOTALS),
        control=np.zeros(1, CONTROL),
        random_bits=seed.generate_state(1, np.uint64) | np.uint64(1),
        members=np.zeros(instance.visit_count, np.int64),
        waiting=np.zeros(instance.visit_count, np.int64),
        pending=np.zeros(instance.visit_count, np.int64),
        sort_keys=np.zeros(instance.visit_count),
        scratch=np.zeros(2 * instance.visit_count, np.int64),
        scanned_at=np.zeros(slots, np.int64),
        touched=np.zeros(slots, np.int64),
        saved_routes=np.zeros(slots, route_type),
        saved_link_numbers=np.zeros(2 * links, np.int64),
        saved_links=np.zeros(2 * links, LINK),
        saved_timings=np.zeros(2 * links, TIMING),
        changed=np.zeros(slots, np.int64),
        best_routes=np.zeros(slots, route_type),
        best_next=np.full(links, NONE, np.int64),
    )


@inlined
def head_of(model: Model, slot: int) -> int:
    """Return the number of the head link of the route in `slot`."""
    return int(model.nodes.shape[0] + slot)
