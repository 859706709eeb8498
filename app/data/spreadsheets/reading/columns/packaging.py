"""Columns of quantities that are headed by what is counted, such as "Cases", or by the firm's own unit."""

import re
from collections.abc import Mapping

from app.core.units import is_counted, unit_in_header, unit_of_label
from app.data.spreadsheets.reading.columns.measures import measure_in
from app.data.spreadsheets.reading.columns.words import PACKS, spaced, words_of
from app.data.spreadsheets.reading.types import Kind

MAIN_QUANTITY: dict[Kind, str] = {
    "trucks": "capacity",
    "lanes": "capacity",
    "stock": "count",
    "hubs": "stock",
    **dict.fromkeys(("orders", "forecasts", "history"), "delivery"),
}
_BESIDE_A_UNIT = frozenset(("no", "name", "quantity", "count", "total", "max", "order", "daily", "day", "truck"))
_PLAIN_QUANTITIES = frozenset(("quantity", "capacity", "payload", "load", "delivery", "demand", "count", "stock"))


def with_own_unit(header: str, own_unit: str | None) -> str:
    """Return `header` with the firm's unit, if that is a packaging, replaced by one that every reader knows."""
    if not own_unit or not is_counted(own_unit) or measure_in(own_unit):
        return header
    text, count = _spellings(own_unit).subn("cases", spaced(header))
    return text if count else header


def is_packaging(header: str, kind: Kind) -> bool:
    """Return whether `header` says no more than "Cases" or "Number of boxes" does."""
    # Among trucks, these count the vehicles.
    if kind == "trucks" and re.search("unit|unidad", header.lower()):
        return False
    return set(words_of(header)) - _BESIDE_A_UNIT == {PACKS}


def own_column(headers: Mapping[int, str], ranks: Mapping[int, float], kind: Kind, own_unit: str | None) -> int | None:
    """Return the column of `headers` that has the main quantity in the firm's unit, or None.

    `ranks` has those that fit the quantity anyway. One that names no unit, such as "Capacity", is in the firm's too.
    """
    if not own_unit:
        return None
    own = unit_of_label(own_unit)
    spelt, alike = [], []
    for index in sorted(headers, key=lambda index: (index not in ranks, ranks.get(index))):
        header = headers[index]
        unit, measured = unit_in_header(header, own_unit), measure_in(header)
        is_bare = is_packaging(with_own_unit(header, own_unit), kind) or (measured and not words_of(measured.rest))
        if index in ranks or is_bare:
            if _spellings(own_unit).search(spaced(header)):
                spelt.append(index)
            elif unit and unit.factor_to(own):
                alike.append(index)
            elif not unit and index == min(ranks, key=ranks.__getitem__, default=None) and _is_plain(header):
                return None
    return next(iter(spelt + alike), None)


def _is_plain(header: str) -> bool:
    return not _PLAIN_QUANTITIES.isdisjoint(words_of(header))


def _spellings(unit: str) -> re.Pattern[str]:
    """Return a pattern for a unit in the singular and the plural."""
    stem = re.escape(re.sub(r"(?<=\w\w)(?:ies|e?s|[ey])$", "", spaced(unit)))
    return re.compile(rf"(?<![a-z]){stem}(?:ies|e?s|[ey])?(?![a-z])")
