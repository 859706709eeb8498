"""A hub's storage and safety stock, whose headers may well mean something else."""

from app.data.spreadsheets.reading.body import Body
from app.data.spreadsheets.reading.columns.bases import STOCK_LIMITS, counts_goods
from app.data.spreadsheets.reading.columns.headers import matched_by_hand
from app.data.spreadsheets.reading.columns.packaging import with_own_unit
from app.data.spreadsheets.reading.columns.values import ColumnReader, InvalidCell
from app.data.spreadsheets.reading.columns.words import words_of
from app.data.spreadsheets.reading.formats.cells import cell_text
from app.data.spreadsheets.reading.types import Column, ReadOptions, Table


def settle_stock_limits(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Remove from `fields` each such column that holds no quantity of goods, with a warning.

    Version 1.0.0 ignored these columns, so they must not get a file of hubs refused.
    """
    by_hand = matched_by_hand(body.header, options, table.kind)
    for field in [field for field in STOCK_LIMITS if field in fields and fields[field] not in by_hand]:
        index, cause = fields[field], None
        if not counts_goods(with_own_unit(cell_text(body.header[index]), table.own_unit)):
            cause = "its unit is no quantity of goods"
        elif table.kind == "hubs":
            values = ColumnReader(body, {index: field}, options, Table(table.kind)).read(index)
            cause = next((value.cause for value in values if isinstance(value, InvalidCell)), None)
        if cause:
            del fields[field]
            table.warnings.append(body.notice(None, index, f"is left out: {cause}"))


def hint_at_storage(column: Column, table: Table) -> str:
    """Return what to add to the warning about an unused column. A hub's "Capacity" may be what it handles in a day."""
    may_be_storage = table.kind == "hubs" and "capacity" in words_of(column.header) and "storage" not in table.fields
    return "; if it is the most that a hub can hold, head it Storage" if may_be_storage else ""
