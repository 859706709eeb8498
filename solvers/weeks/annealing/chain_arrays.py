"""The arrays of the week's annealing, as its kernels read and change them."""

from __future__ import annotations

from typing import NamedTuple

from solvers.arrays.model import Records, record_type
from solvers.distances import Floats, Indices
from solvers.weeks.annealing.min_cost_flow import Flow

COLUMN = record_type("cost", "key place group first_visit end_visit first_draw end_draw first_use end_use")
"""A vehicle's day. `key` sums its visits' keys, `group` numbers that key, and `place` its start hub and truck type."""
ENTRY = record_type("amount", "index")
VISIT = record_type("", "key column best_column")
FLEET_ROW = record_type("lower upper used")
DEPARTURE = record_type("capacity cost most_loads loads best_loads", "supplies_from")
"""A lane on a day. Its number is that of its arc. It adds to the network's goods on the days from `supplies_from`."""
TOTALS = record_type(
    "cost_beside_flow fleet_violation best_cost temperature fleet_penalty breach_penalty", "breaches first_breach_arc"
)
"""A breach is a hub and day at which goods overflow or lack. The arcs from `first_breach_arc` on carry those goods."""
ROOT = 0
"""The flow's node for the suppliers, for hubs without a limit, and for the stock that is left at the end."""


class Listing(NamedTuple):
    """What a chain only reads."""

    columns: Records
    """Sorted by their keys."""
    group_keys: Indices
    group_starts: Indices
    members: Indices
    """The columns' visits."""
    draws: Records
    """The flow's nodes from which columns take, with the loads."""
    uses: Records
    """The fleet's rows in which columns count."""
    served: Indices
    neighbours: Indices
    """For each visit, the nearest that are served on its day."""
    related: Indices
    """For each departure, others that could take its place."""


class Chain(NamedTuple):
    """One thread's choice of columns and loads, with the cheapest flow of stock for it."""

    visits: Records
    fleet: Records
    departures: Records
    spare: Floats
    """By day, what the suppliers' loads so far hold beyond the need so far. Below 0, no routes could mend the lack."""
    flow: Flow
    totals: Records
    random_bits: Records
