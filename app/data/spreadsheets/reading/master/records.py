"""Rows of hubs, retailers, trucks, products and suppliers."""

import re
from typing import Any

from pydantic import ValidationError

from app.data.lanes.schemas import MOST_SUPPLIERS, SupplierRecord
from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.products.schemas import MOST_PRODUCTS, ProductRecord
from app.data.spreadsheets.reading.body import Body
from app.data.spreadsheets.reading.columns.compound import join_sizes, join_spans
from app.data.spreadsheets.reading.columns.values import ColumnReader, InvalidCell
from app.data.spreadsheets.reading.master.truck_types import separate_by_hub
from app.data.spreadsheets.reading.types import ReadOptions, Table
from solvers import MAX_HUBS, MAX_RETAILERS, MAX_TRUCK_TYPES, InputError, Record, explain, quoted

_RECORDS: dict[str, tuple[type[Record], int]] = {
    "hubs": (HubRecord, MAX_HUBS),
    "retailers": (RetailerRecord, MAX_RETAILERS),
    "trucks": (TruckRecord, MAX_TRUCK_TYPES),
    "products": (ProductRecord, MOST_PRODUCTS),
    "suppliers": (SupplierRecord, MOST_SUPPLIERS),
}


def read_records(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Give `table` a row for each row of `body`, which lists trucks or products."""
    check_count(len(body.rows), table)
    store_records(as_rows(read_record_columns(body, fields, options, table), table), table)


def read_record_columns(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> dict[str, list[Any]]:
    wanted = {index: field for field, index in fields.items() if field not in ("type", "position")}
    if table.ids_from_names:
        wanted[fields["name"]] = "id"
    reader = ColumnReader(body, wanted, options, table)
    columns = {field: reader.read(index) for index, field in wanted.items()}
    if table.ids_from_names:
        columns["name"] = columns["id"]
        if fields["name"] == fields.get("address"):
            columns["address"] = list(columns["id"])
    table.row_numbers = body.numbers
    return columns


def as_rows(columns: dict[str, list[Any]], table: Table) -> list[dict[str, Any]]:
    """Return the values of each row by field, without blanks, but with the cells that could not be read."""
    order = [field for field in dict.fromkeys((*_RECORDS[table.kind][0].model_fields, *columns)) if field in columns]
    return [
        {field: value for field, value in zip(order, values, strict=True) if value is not None}
        for values in zip(*(columns[field] for field in order), strict=True)
    ]


def store_records(cells: list[dict[str, Any]], table: Table) -> None:
    """Make the table's rows of those that `as_rows` gave, and check each as a record."""
    record, matched = _RECORDS[table.kind][0], table.matched
    table.rows = [{field: value for field, value in row.items() if not isinstance(value, InvalidCell)} for row in cells]
    if table.kind == "trucks":
        separate_by_hub(table)
    first_rows: dict[str, int] = {}
    for index, (row, given) in enumerate(zip(table.rows, cells, strict=True)):
        join_spans(index, given, matched, table)
        join_sizes(row)
        _validate(record, index, given, table)
        if "id" in row and (first := first_rows.setdefault(row["id"], index)) != index:
            message = f"id {quoted(row['id'])} repeats row {table.row_numbers[first]}"
            table.faults.append(table.notice(index, "id", message))


def check_count(count: int, table: Table) -> None:
    """Raise `InputError` if a problem cannot have so many records of the table's kind."""
    if count > (limit := _RECORDS[table.kind][1]):
        raise InputError(f"the file has {count:,} {table.kind}; the limit is {limit:,}")


def _validate(record: type[Record], index: int, given: dict[str, Any], table: Table) -> None:
    row = table.rows[index]
    try:
        valid = record.model_validate(row)
    except ValidationError as error:
        for failure in error.errors():
            fault = explain(failure, row)
            place = fault.field or "id"
            field = re.split(r"[.\[]", place)[0]
            if isinstance(given.get(field), InvalidCell):
                continue
            swapped = field == "lat" and 90 < abs(row.get("lat", 0)) <= 180 and abs(row.get("lon", 180)) <= 90
            hint = "; lat and lon look swapped" if swapped else ""
            table.faults.append(
                table.notice(index, place if field == "windows" else field, f"{field} {fault.cause}{hint}")
            )
            # A refused value, such as infinity, is of no use to a preview.
            if field != "id" and not swapped:
                row.pop(field, None)
    else:
        row.update({field: getattr(valid, field) for field in row})
