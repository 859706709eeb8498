"""Rows of safety stock by hub and product, from a table of their own or from a column beside the counts."""

from typing import Any

from app.data.spreadsheets.reading.body import Body
from app.data.spreadsheets.reading.columns.values import ColumnReader
from app.data.spreadsheets.reading.dated.quantities import read_lines, require_cells
from app.data.spreadsheets.reading.types import ReadOptions, Table
from solvers import quoted


def read_safety_stocks(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Give `table` one row for each hub and product. Of the rows of several days, the latest with a figure counts."""
    reader = ColumnReader(body, {index: field for field, index in fields.items()}, options, table)
    columns = {field: reader.read(index) for field, index in fields.items()}
    require_cells(body, fields, columns, table, "hub")
    chosen: dict[tuple[str, str | None], tuple[tuple[bool, str], int, dict[str, Any]]] = {}
    for place, row in enumerate(read_lines(columns, table)):
        if "hub" not in row:
            continue
        key, rank = (row["hub"], row.get("product")), ("safety_stock" in row, row.pop("date", ""))
        best_rank, number, best = chosen.setdefault(key, (rank, body.numbers[place], row))
        if rank > best_rank:
            chosen[key] = rank, body.numbers[place], row
        elif rank == best_rank and row != best:
            goods = f" with {quoted(row['product'])}" if "product" in row else ""
            message = f"hub {quoted(row['hub'])}{goods} has another safety stock in row {number}"
            table.faults.append(body.notice(place, fields["safety_stock"], message, "safety_stock"))
    for _, number, row in sorted(chosen.values(), key=lambda entry: entry[1]):
        table.rows.append(row)
        table.row_numbers.append(number)
