"""The arithmetic of an order's sizes, which are its delivery or its pickup in further measures such as m3."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Protocol

from solvers import LARGEST_AMOUNT, tidy

ByMeasure = dict[str, float]
SIZE_FIELDS = {"delivery": "delivery_sizes", "pickup": "pickup_sizes"}
"""The field that holds the sizes of each quantity."""


class SizedOrder(Protocol):
    """Any record or row of an order."""

    @property
    def delivery(self) -> float: ...
    @property
    def pickup(self) -> float: ...
    @property
    def delivery_sizes(self) -> ByMeasure | None: ...
    @property
    def pickup_sizes(self) -> ByMeasure | None: ...


def in_proportion(sizes: ByMeasure | None, part: float, whole: float) -> ByMeasure | None:
    """Return the sizes of `part`, given the `sizes` of `whole`. A quantity of 0 has none."""
    if not sizes or not part:
        return None
    if part == whole or not whole:
        return sizes
    return {measure: _storable(size * part / whole) for measure, size in sizes.items()}


def with_changes(stored: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the fields of a stored order after `changes`.

    The sizes in `changes` set single measures, and None removes one. Other measures follow their quantity.
    """
    order = {**stored, **changes}
    for quantity, field in SIZE_FIELDS.items():
        kept = stored.get(field)
        if order[quantity] != stored[quantity]:
            kept = in_proportion(kept, order[quantity], stored[quantity])
        sizes = (kept or {}) | (changes.get(field) or {})
        order[field] = {measure: size for measure, size in sizes.items() if size is not None} or None
    return order


def total_sizes(parts: Iterable[tuple[float, ByMeasure | None]], per_unit: ByMeasure) -> ByMeasure | None:
    """Return the summed sizes of `parts`, each a quantity with its sizes. `per_unit` fills in what a part lacks."""
    total: Counter[str] = Counter()
    for quantity, sizes in parts:
        if quantity:
            total.update({measure: size * quantity for measure, size in per_unit.items()} | (sizes or {}))
    return {measure: _storable(total[measure]) for measure in sorted(total)} or None


def load_of(order: SizedOrder, measures: Collection[str]) -> tuple[float, ...]:
    """Return an order's delivery and pickup, and their sizes in `measures`. Orders that agree in these load alike."""
    sides = order.delivery_sizes or {}, order.pickup_sizes or {}
    return order.delivery, order.pickup, *(sizes.get(measure, 0.0) for sizes in sides for measure in measures)


def _storable(size: float) -> float:
    return min(tidy(size), LARGEST_AMOUNT)
