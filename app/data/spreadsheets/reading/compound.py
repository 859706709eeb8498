"""Fields that several columns give together: spans of time, a retailer's windows, and sizes."""

from typing import Any

from app.data.network.schemas import window_fields
from app.data.spreadsheets.reading.definitions import SPAN_FIELDS
from app.data.spreadsheets.reading.types import Table
from solvers import clock_minutes, clock_text

DAY_MINUTES = 24 * 60


def join_spans(index: int, given: dict[str, Any], matched: set[str], table: Table) -> None:
    """Replace a row's starts and ends by spans, and a retailer's spans by its `window` or its `windows`.

    `given` also has the cells that could not be read. A shift or a hub's hours may have a column for one end only. It
    then begins at midnight, or lasts a whole day.
    """
    row, is_retailer = table.rows[index], table.kind == "retailers"
    for name in SPAN_FIELDS:
        ends = f"{name}_start", f"{name}_end"
        start, end = (row.pop(field, None) for field in ends)
        if not is_retailer and not matched.issuperset(ends):
            if (start or end) and name not in row:
                row[name] = start or "00:00", end or clock_text(clock_minutes(start) + DAY_MINUTES)
            continue
        for field, other in (ends, ends[::-1]):
            if other in given and field not in given:
                table.faults.append(table.notice(index, field, f"{field} is required when {other} is given"))
        span = [(start, end)] if is_retailer else (start, end)
        if start and end and row.setdefault(name, span) != span:
            table.faults.append(table.notice(index, name, f"{name} differs from {ends[0]} and {ends[1]}"))
    if is_retailer:
        spans = row.pop("window", []) + row.pop("window2", [])
        row |= {field: value for field, value in window_fields(spans).items() if value}


def join_sizes(row: dict[str, Any]) -> None:
    """Replace a row's values of single measures, such as `capacities.m3`, by one dictionary for each field."""
    for name in [name for name in row if "." in name]:
        field, _, measure = name.partition(".")
        row.setdefault(field, {})[measure] = row.pop(name)
