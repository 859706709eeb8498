"""From a sheet's cells to the rows of any kind of table but a matrix."""

from app.data.spreadsheets.reading.body import Body, header_of, read_body
from app.data.spreadsheets.reading.columns.dated_times import settle_dated_times
from app.data.spreadsheets.reading.columns.definitions import COLUMNS, REMINDERS, definition_of
from app.data.spreadsheets.reading.columns.guesses import SITE_KINDS
from app.data.spreadsheets.reading.columns.headers import (
    DATED_KINDS,
    WIDE_KINDS,
    find_header,
    match_columns,
    matched_by_hand,
    quantity_fields,
)
from app.data.spreadsheets.reading.columns.layout import filled_cells, is_value, lacks_header
from app.data.spreadsheets.reading.columns.priorities import find_priorities
from app.data.spreadsheets.reading.columns.stated_units import doubt_mixed_units, with_units_in_header
from app.data.spreadsheets.reading.columns.stock_limits import hint_at_storage, settle_stock_limits
from app.data.spreadsheets.reading.columns.tentative import settle_columns, settle_guesses
from app.data.spreadsheets.reading.columns.title_dates import take_date_from_title
from app.data.spreadsheets.reading.columns.unused import doubt_unused
from app.data.spreadsheets.reading.dated.directions import settle_directions
from app.data.spreadsheets.reading.dated.events import read_events
from app.data.spreadsheets.reading.dated.lines import fill_continued_lines
from app.data.spreadsheets.reading.dated.orders import read_orders
from app.data.spreadsheets.reading.dated.outcomes import read_outcomes
from app.data.spreadsheets.reading.dated.quantities import read_quantities
from app.data.spreadsheets.reading.formats.cells import cell_text, is_cancellation
from app.data.spreadsheets.reading.formats.dates import looks_like_date
from app.data.spreadsheets.reading.master.records import read_records
from app.data.spreadsheets.reading.master.site_rows import SiteLayout, read_sites, settle_site_columns
from app.data.spreadsheets.reading.master.site_types import hub_values, with_type_column
from app.data.spreadsheets.reading.supply.lanes import read_lanes, settle_lane_columns
from app.data.spreadsheets.reading.supply.safety_stocks import read_safety_stocks
from app.data.spreadsheets.reading.supply.suppliers import read_suppliers
from app.data.spreadsheets.reading.types import Grid, Kind, Notice, ReadOptions, Table
from solvers import quoted

_READERS = {
    "orders": read_orders,
    "deliveries": read_outcomes,
    "events": read_events,
    "lanes": read_lanes,
    "safety_stocks": read_safety_stocks,
}


def missing_fields(kind: Kind, fields: dict[str, int], date_columns: dict[int, str]) -> list[str]:
    """Return the required fields that have no column. A name can stand in for the id, and an option for the date."""
    given = {*fields, "date", *(["id"] if "name" in fields else []), *(["cost"] if "cost_per_unit" in fields else [])}
    missing = [column.field for column in COLUMNS[kind] if column.required and column.field not in given]
    if kind == "deliveries":
        needed = ("retailer", "reference", "stop_id"), ("status", "delivery")
        return [" or ".join(choices[:2]) for choices in needed if given.isdisjoint(choices)]
    if kind in DATED_KINDS and not date_columns and given.isdisjoint(quantity_fields(kind)):
        missing.append(" or ".join(quantity_fields(kind)))
    return missing


def _has_references(body: Body, fields: dict[str, int]) -> bool:
    return "reference" in fields and any(map(cell_text, body.column(fields["reference"])))


def _fields_of_day_totals(body: Body, fields: dict[str, int], table: Table) -> dict[str, int]:
    """Return those of an order's `fields` that a day total has too. A cancellation must not go unheeded."""
    for row, cell in enumerate(body.column(fields["cancelled"]) if "cancelled" in fields else ()):
        if is_cancellation(cell, body.header[fields["cancelled"]]):
            message = "only an order with a number can be cancelled; set its quantity to 0 instead"
            table.faults.append(body.notice(row, fields["cancelled"], message))
    kept = fields.keys() - {"reference", "cancelled"}
    return {field: index for field, index in fields.items() if field in kept and definition_of("forecasts", field)}


def _has_header(grid: Grid, index: int, options: ReadOptions, kind: Kind) -> bool:
    row = grid.rows[index]
    below = next((cells for cells in grid.rows[index + 1 : index + 10] if filled_cells(cells)), [])
    numeric = {
        column: definition.type in ("number", "size", "latitude", "longitude", "date")
        for column, field in matched_by_hand(row, options, kind).items()
        if (definition := definition_of(kind, field))
    }
    # Dates across the top are a header, in which no cell needs to be known.
    is_wide = kind in WIDE_KINDS and looks_like_date(row[-1]) and not any(map(is_value, row))
    return is_wide or not lacks_header(row, below, numeric) or find_header(grid, kind, options)[1] > 0


def _refuse_missing(missing: list[str], table: Table) -> None:
    found = ", ".join(quoted(column.header) for column in table.columns[:12])
    for field in missing:
        message = f"no column gives {field} (found: {found}); rename one, or match it by hand"
        if table.header_row is None:
            message = f"no column gives {field}, as the file has no header; add one, or match the columns by hand"
        table.faults.append(Notice(message, table.header_row, field=field))


def read_rows(grid: Grid, header_index: int, options: ReadOptions, table: Table) -> None:
    has_header = _has_header(grid, header_index, options, table.kind)
    if not has_header:
        table.header_row = None
        table.warnings.append(Notice("is read as data, as the file has no header", header_index + 1))
    else:
        grid = with_type_column(with_units_in_header(grid, header_index, table), header_index, table.kind, options)
    fields, date_columns = match_columns(header_of(grid, header_index, has_header=has_header), options, table)
    body = read_body(grid, header_index, table, fields.get("lat", fields.get("position")), has_header=has_header)
    settle_dated_times(body, fields, table)
    settle_stock_limits(body, fields, options, table)
    settle_lane_columns(body, fields, options, table)
    settle_guesses(body, fields, options, table)
    if table.kind in ("orders", "forecasts", "stock") and not ("date" in fields or date_columns or body.days):
        take_date_from_title(grid.rows[:header_index], body, table)
    if "delivery" in fields and table.kind in WIDE_KINDS:
        settle_directions(body, fields, table)
    if table.kind in WIDE_KINDS:
        fill_continued_lines(body, fields, table)
    if table.kind == "orders" and not _has_references(body, fields):
        table.kind = "forecasts"
        fields = _fields_of_day_totals(body, fields, table)
    if table.kind in DATED_KINDS and "type" in fields and not hub_values(body.column(fields["type"]), options):
        del fields["type"]
    has_places = table.kind in (*SITE_KINDS, "suppliers")
    sites = settle_site_columns(body, fields, options, table) if has_places else SiteLayout()
    is_open = "priority" not in fields and not sites.are_lines
    if is_open and (priorities := find_priorities(body, options, table)) is not None:
        fields["priority"] = priorities
    settle_columns(body, fields, options, table)
    matched = dict.fromkeys(sites.address_parts, "address") | {index: field for field, index in fields.items()}
    if "address" in fields:
        # It may be the name too.
        matched[fields["address"]] = "address"
    matched |= date_columns
    columns = (body.describe(index, matched.get(index)) for index in range(len(body.header)))
    table.columns = [column for column in columns if column.header or column.samples]
    missing = missing_fields(table.kind, fields, date_columns)
    doubt_mixed_units(body, fields, table)
    if not (missing or date_columns or sites.are_lines):
        doubt_unused(body, fields, options, table)
    if missing:
        _refuse_missing(missing, table)
    elif table.kind in _READERS:
        _READERS[table.kind](body, fields, options, table)
    elif table.kind in DATED_KINDS:
        read_quantities(body, fields, date_columns, options, table)
    else:
        table.ids_from_names = "id" not in fields
        if table.kind in SITE_KINDS:
            read_sites(body, fields, sites, options, table)
        elif table.kind == "suppliers":
            read_suppliers(body, fields, sites, options, table)
        else:
            read_records(body, fields, options, table)
    expected = REMINDERS if table.kind == "deliveries" else ()
    ignored = [column for column in table.columns if column.field is None and column.header not in expected]
    for column in ignored:
        message = f"is not used{hint_at_storage(column, table)}"
        table.warnings.append(Notice(message, None, column.letter, column.header[:80]))
