"""Rows of hubs and retailers, from a list of sites or from lines of orders."""

from statistics import median
from typing import Any, NamedTuple

from app.data.spreadsheets.reading.body import Body, rows_named
from app.data.spreadsheets.reading.columns.words import factor_in
from app.data.spreadsheets.reading.formats.cells import cell_text
from app.data.spreadsheets.reading.formats.units import MINUTES, scaled
from app.data.spreadsheets.reading.master.planar import settle_axes
from app.data.spreadsheets.reading.master.records import as_rows, check_count, read_record_columns
from app.data.spreadsheets.reading.master.repeated_sites import drop_copies, leave_order_columns, store_sites
from app.data.spreadsheets.reading.master.site_places import (
    add_address_parts,
    add_positions,
    address_columns,
    find_position_column,
)
from app.data.spreadsheets.reading.master.site_types import keep_rows_of_kind
from app.data.spreadsheets.reading.master.sites import site_warnings
from app.data.spreadsheets.reading.types import Notice, ReadOptions, Table
from solvers import quoted

LONGEST_USUAL_STOP_MINUTES = 170


class SiteLayout(NamedTuple):
    """What the cells of a file of sites show, beyond the field of each column."""

    are_lines: bool = False
    """Whether the rows are lines of orders."""
    km_per_number: float = 1
    """The scale of x and y."""
    address_parts: tuple[int, ...] = ()


def settle_site_columns(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> SiteLayout:
    """Correct `fields` by what the cells hold."""
    km_per_number = settle_axes(body, fields, options, table)
    find_position_column(body, fields, options, table)
    are_lines = table.kind != "suppliers" and leave_order_columns(body, fields, options, table)
    return SiteLayout(are_lines, km_per_number, tuple(address_columns(body, fields, options, table)))


def read_sites(body: Body, fields: dict[str, int], layout: SiteLayout, options: ReadOptions, table: Table) -> None:
    keep_rows_of_kind(body, fields, options, table)
    if any(question.option == "hub_types" for question in table.questions):
        return
    count = len(body.rows)
    used = [*(index for field, index in fields.items() if field != "type"), *layout.address_parts]
    drop_copies(body, used, are_lines=layout.are_lines)
    ids = list(map(cell_text, body.column(fields["name" if table.ids_from_names else "id"])))
    check_count(len(set(ids) - {""}) + ids.count(""), table)
    columns = read_record_columns(body, fields, options, table)
    add_places(body, fields, layout, columns, table)
    store_sites(as_rows(columns, table), table, are_lines=layout.are_lines)
    if len(table.rows) < count and not table.faults:
        table.warnings.append(Notice(f"rows that repeat a site are read as one: {count:,} give {len(table.rows):,}"))
    _warn_of_positions(table)
    _warn_of_long_stops(table)


def add_places(
    body: Body, fields: dict[str, int], layout: SiteLayout, columns: dict[str, list[Any]], table: Table
) -> None:
    """Complete the positions and addresses in `columns` from the other cells that give them."""
    for axis in columns.keys() & {"x", "y"}:
        columns[axis] = [scaled(v, layout.km_per_number) if isinstance(v, float) else v for v in columns[axis]]
    add_positions(body, fields, columns, table)
    add_address_parts(body, layout.address_parts, columns)


def _warn_of_long_stops(table: Table) -> None:
    """Warn of service times that are more likely seconds, under a header that does not say."""
    column = next((column for column in table.columns if column.field == "service_minutes"), None)
    times = [row["service_minutes"] for row in table.rows if row.get("service_minutes")]
    if column and times and factor_in(column.header, MINUTES) is None and median(times) > LONGEST_USUAL_STOP_MINUTES:
        message = f"is read as minutes, so a usual stop takes {median(times):,.0f}; if it holds seconds, add (s) to it"
        table.warnings.append(Notice(message, None, column.letter, column.header[:80], column.field))


def _warn_of_positions(table: Table) -> None:
    positions = [
        (row["lat"], row["lon"]) if abs(row.get("lat", 99)) <= 90 and "lon" in row else None for row in table.rows
    ]
    for index, message in site_warnings(positions):
        table.warnings.append(table.notice(index, "lat", f"{quoted(table.rows[index].get('id', ''))} {message}"))
    faulty = {fault.row for fault in table.faults}
    unplaced = {
        number: "address" in row
        for number, row in zip(table.row_numbers, table.rows, strict=True)
        if row.keys().isdisjoint(("lat", "lon", "x", "y")) and number not in faulty
    }
    for has_address, message in (
        (True, "no position is given, but the address can be looked up"),
        (False, "no position is given, which only an address or a distance matrix makes up for"),
    ):
        if numbers := [number for number in unplaced if unplaced[number] == has_address]:
            table.warnings.append(Notice(f"{message}: {rows_named(numbers)}"))
