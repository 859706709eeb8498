"""Copies of a table in which columns are converted to another unit."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from app.core.units import QuantityUnit, unit_in_header, unit_of_label
from app.data.imports.draft import Draft
from app.data.imports.stored_amounts import StoredAmounts
from app.data.spreadsheets.reading import Column, Notice, Table
from solvers import LARGEST_AMOUNT, tidy

_ITEM_FIELDS = ("delivery", "count", "supply", "safety_stock")
"""Beside a product these count its items, and are no load."""


def loads_in(table: Table, field: str, *, by_product: bool) -> Iterator[int]:
    """Yield the index of each row in which `field` is a load above 0."""
    counts_items = by_product and field in _ITEM_FIELDS
    return (i for i, row in enumerate(table.rows) if row.get(field) and not (counts_items and "product" in row))


def convert(draft: Draft, column: Column, source: QuantityUnit, target: QuantityUnit, *, by_product: bool) -> None:
    """Give `draft` a table whose loads in `column` are in `target` instead of `source`, and warn of it."""
    field, factor = column.field or "", source.factor_to(target) or 1
    rows = list(draft.table.rows)
    for index in loads_in(draft.table, field, by_product=by_product):
        rows[index] = rows[index] | {field: (value := tidy(rows[index][field] * factor))}
        if value > LARGEST_AMOUNT:
            draft.refuse(index, field, f"{field} makes {value:,.0f} {target.name}; the limit is {LARGEST_AMOUNT:,.0f}")
    draft.table = replace(draft.table, rows=rows)
    draft.warnings.append(about(column, f"is converted from {source.name} to your unit, {_rate(source, target)}"))


def convert_price(draft: Draft, column: Column, source: QuantityUnit, target: QuantityUnit) -> None:
    """Give `draft` a table whose prices in `column` are for one `target` instead of one `source`, and warn of it."""
    field, factor = column.field or "", target.factor_to(source) or 1
    rows = [row | {field: float(f"{row[field] * factor:.12g}")} if field in row else row for row in draft.table.rows]
    draft.table = replace(draft.table, rows=rows)
    draft.warnings.append(about(column, f"is converted to a price for your unit, {_rate(source, target)}"))


def leave_out(draft: Draft, column: Column, cause: str) -> None:
    """Give `draft` a table without `column`, and warn of it."""
    rows = [{field: value for field, value in row.items() if field != column.field} for row in draft.table.rows]
    draft.table = replace(draft.table, rows=rows, columns=[each for each in draft.table.columns if each != column])
    draft.warnings.append(about(column, f"is left out: {cause}"))


def align_measures(draft: Draft, stored: StoredAmounts) -> None:
    """Give `draft` a table whose further measures are those that are stored, where they convert to them.

    A limit in kg binds no size in t, since measures are matched by name.
    """
    for column in [column for column in draft.table.columns if "." in (column.field or "")]:
        field, _, measure = (column.field or "").partition(".")
        named = unit_of_label(measure)
        stated = unit_in_header(column.header.removeprefix(f"{field}."))
        source = stated if stated and stated.factor_to(named) else named
        target = _stored_measure(named, stored) or named
        if f"{field}.{target.name}" in draft.table.matched:
            target = named
        if (factor := source.factor_to(target)) and (factor != 1 or target != named):
            rows = [_with_size(row, field, measure, target.name, factor) for row in draft.table.rows]
            renamed = column._replace(field=f"{field}.{target.name}")
            columns = [renamed if each == column else each for each in draft.table.columns]
            draft.table = replace(draft.table, rows=rows, columns=columns)
            draft.warnings.append(about(column, f"is converted from {source.name} to {_rate(source, target)}"))


def _stored_measure(measure: QuantityUnit, stored: StoredAmounts) -> QuantityUnit | None:
    for names in stored.measures():
        if alike := [unit for unit in map(unit_of_label, sorted(names)) if measure.factor_to(unit)]:
            return measure if measure in alike else alike[0]
    return None


def _with_size(row: dict[str, Any], field: str, measure: str, target: str, factor: float) -> dict[str, Any]:
    if measure not in (sizes := dict(row.get(field) or {})):
        return row
    sizes[target] = tidy(sizes.pop(measure) * factor)
    return row | {field: sizes}


def _rate(source: QuantityUnit, target: QuantityUnit) -> str:
    larger, smaller = sorted((source, target), key=lambda unit: -unit.size)
    return f"{target.name}: 1 {larger.name} is {larger.size / smaller.size:,.7g} {smaller.name}"


def about(column: Column, message: str) -> Notice:
    return Notice(message, None, column.letter, column.header[:80], column.field)
