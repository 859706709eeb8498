"""Telling a table of lanes from a list of legs, which also goes from and to."""

from collections.abc import Sequence

from app.data.spreadsheets.reading.columns.headers import match_columns
from app.data.spreadsheets.reading.columns.layout import LOOKED_AT
from app.data.spreadsheets.reading.columns.words import words_of
from app.data.spreadsheets.reading.formats.cells import cell_text
from app.data.spreadsheets.reading.types import Cell, ReadOptions, Table


def lane_columns(header: Sequence[Cell]) -> dict[int, str]:
    """Return the field of each column if the header is one of lanes, and else nothing.

    A list of legs may have a mode, a toll and a time too, but neither a load nor a timetable.
    """
    fields = match_columns(list(header[:LOOKED_AT]), ReadOptions(), Table("lanes"))[0]
    if "to" not in fields or fields.keys().isdisjoint(("from", "supplier")):
        return {}
    words = {field: set(words_of(cell_text(header[index]))) for field, index in fields.items()}
    has_price = not fields.keys().isdisjoint(("cost", "cost_per_unit"))
    has_lead_time = not words.get("days", set()).isdisjoint(("lead", "day", "days", "nights"))
    has_timetable = has_lead_time or not fields.keys().isdisjoint(("weekdays", "max_loads"))
    signs = sum(("capacity" in fields, has_price, has_timetable))
    if "from" not in fields and words["to"] - {"id", "no", "name"} == {"hub"}:
        # Trucks and products can have a supplier, a depot and a price too.
        signs = signs - 1 + ("mode" in fields) if "capacity" in fields else 0
    return {index: field for field, index in fields.items()} if signs > 1 else {}
