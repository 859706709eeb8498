"""The labelling algorithm of route enumeration: partial routes from one hub, extended one visit at a time.

A label is a partial route. It dominates another with the same visits and the same last visit if it is no worse in km,
driving time, departure and peak load. This assumes nothing about the matrices.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solvers.arrays.jit import entry_point, inlined
from solvers.arrays.model import EPSILON, NONE, UNLIMITED, Model, Records, km_from, leg_minutes, record_type
from solvers.distances import Indices

LABEL = record_type(
    # `next_alike` links the labels with the same visits and last node.
    "km minutes departure peak delivery pickup",
    "visits node parent next_alike is_dominated",
)


class Limits(NamedTuple):
    """A hub's stock, and the largest capacity and range of its trucks."""

    capacity: float
    stock: float
    range_km: float


@inlined
def _dominates(label: Any, other: Any) -> bool:
    return bool(
        label.km <= other.km
        and label.minutes <= other.minutes
        and label.departure <= other.departure
        and label.peak <= other.peak
    )


@inlined
def _extend(model: Model, limits: Limits, label: Any, node: int, longer: Any) -> bool:
    """Write `label` extended by `node` into `longer`. Return false if that breaks a rule."""
    visit = model.nodes[node]
    longer.delivery, longer.pickup = label.delivery + visit.delivery, label.pickup + visit.pickup
    # The new delivery rides along on every earlier leg.
    longer.peak = max(label.peak + visit.delivery, longer.pickup)
    if longer.peak > limits.capacity + EPSILON or longer.delivery > limits.stock + EPSILON:
        return False
    km = km_from(model, label.node, node)
    minutes = leg_minutes(model, label.node, node, km)
    service_start = max(label.departure + minutes, visit.opens)
    longer.km = label.km + km
    longer.minutes = label.minutes + minutes if model.driving_limit < UNLIMITED else 0.0
    longer.departure = service_start + visit.service if model.has_deadlines else 0.0
    longer.visits, longer.node, longer.is_dominated = label.visits | 1 << (node - model.hub_count), node, False
    return bool(
        longer.km <= limits.range_km + EPSILON
        and longer.minutes <= model.driving_limit + EPSILON
        and service_start <= visit.closes + EPSILON
        and longer.departure <= model.nodes[0].closes + EPSILON
    )


@inlined
def bucket_of(table: Indices, visits: int, place: int) -> int:
    """Return where in the hash `table` to begin looking for the labels with these visits and this last place."""
    mixed = (np.uint64(visits) * np.uint64(67) + np.uint64(place)) * np.uint64(0x9E3779B97F4A7C15)
    return int(np.int64(mixed >> np.uint64(34)) % table.shape[0])


@inlined
def _enter(labels: Records, table: Indices, number: int) -> bool:
    """Add a new label to the hash table, and mark the labels that it dominates. Return false if it is dominated."""
    label = labels[number]
    bucket = bucket_of(table, label.visits, label.node)
    while table[bucket] != NONE and (
        labels[table[bucket]].visits != label.visits or labels[table[bucket]].node != label.node
    ):
        bucket = (bucket + 1) % table.shape[0]
    other = table[bucket]
    while other != NONE:
        if _dominates(labels[other], label):
            return False
        if _dominates(label, labels[other]):
            labels[other].is_dominated = True
        other = labels[other].next_alike
    label.next_alike, table[bucket] = table[bucket], number
    return True


@entry_point
def extend_labels(
    model: Model, limits: Limits, labels: Records, table: Indices, span: tuple[int, int], count: int
) -> int:
    """Extend the labels whose numbers are in `span`. Return the new `count` of labels, or `NONE` if they do not fit."""
    for parent in range(span[0], span[1]):
        if labels[parent].is_dominated:
            continue
        for node in range(model.hub_count, model.nodes.shape[0]):
            if count == labels.shape[0]:
                return NONE
            is_new = not labels[parent].visits >> (node - model.hub_count) & 1
            if is_new and _extend(model, limits, labels[parent], node, labels[count]):
                labels[count].parent = parent
                count += _enter(labels, table, count)
    return count
