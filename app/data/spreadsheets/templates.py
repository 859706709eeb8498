"""A file to fill in for each kind of table. Their examples fit together, and give a plan."""

from app.data.spreadsheets.reading import COLUMNS, Kind
from app.data.spreadsheets.reading.columns.definitions import written_header
from app.data.spreadsheets.writing import Sheet

_MATRICES = {"distances": ("km", 31.5, 32.0), "durations": ("min", 42.0, 45.0)}


def template_sheet(kind: Kind, *, has_products: bool) -> Sheet:
    if kind in _MATRICES:
        unit, out, back = _MATRICES[kind]
        return Sheet(kind, [unit, "H1", "R1"], [["H1", 0, out], ["R1", back, 0]])
    columns = [column for column in COLUMNS[kind] if column.example is not None]
    columns = [column for column in columns if has_products or column.field != "product"]
    header = [written_header(column.field) for column in columns]
    if kind == "suppliers":
        # Its other columns are a retailer's too.
        header[0] = "supplier_id"
    return Sheet(kind, header, [[column.example for column in columns]])
