"""Distances or durations as a list, with a row for each leg: from, to, and how far or how long."""

import math

import numpy as np
from numpy.typing import NDArray

from app.data.spreadsheets.reading.body import Body, read_body, rows_named
from app.data.spreadsheets.reading.columns.lane_headers import lane_columns
from app.data.spreadsheets.reading.columns.values import Parser, id_parser, parse_column
from app.data.spreadsheets.reading.formats.cells import cell_text
from app.data.spreadsheets.reading.legs.leg_captions import units_named, words_in
from app.data.spreadsheets.reading.legs.leg_columns import LegColumns
from app.data.spreadsheets.reading.legs.leg_values import (
    BLANKS,
    leg_parser,
    matrix_values,
)
from app.data.spreadsheets.reading.types import (
    MAX_CELLS,
    Cell,
    Grid,
    Matrix,
    Notice,
    Question,
    Table,
)
from solvers import quoted

MOST_SITES = math.isqrt(MAX_CELLS)


def read_list(grid: Grid, found: LegColumns, titles: list[str], table: Table) -> None:
    """Read the list's legs of `table.kind` into `table.matrix`, with NaN for each leg that it does not give."""
    body = _body(grid, found, table)
    field, figure = table.kind.removesuffix("s"), _figure_column(body, found, table)
    fields = {found.origin: "from", found.target: "to", figure: field}
    columns = [body.describe(index, fields.get(index)) for index in range(len(body.header))]
    table.columns = [column for column in columns if column.header or column.samples]
    if figure is None or not body.rows:
        return
    parse_id = id_parser({*body.column(found.origin), *body.column(found.target)}, body.separator, table)
    starts, ends = (_labels(body, index, fields[index], parse_id, table) for index in (found.origin, found.target))
    header = cell_text(body.header[figure])
    captions = [header] if units_named(header, table.kind) else [header, *titles]
    parse = leg_parser(set(body.column(figure)), captions, body.separator, table)
    values = parse_column(body, figure, field, parse, table, BLANKS)
    if blank := [number for number, value in zip(body.numbers, values, strict=True) if value is None]:
        table.warnings.append(body.notice(None, figure, f"a leg without a {field} is left out: {rows_named(blank)}"))

    first_rows: dict[str, int] = {}
    for number, start, end in zip(body.numbers, starts, ends, strict=True):
        first_rows.setdefault(start, number)
        first_rows.setdefault(end, number)
    first_rows.pop("", None)
    if len(first_rows) > MOST_SITES:
        table.faults.append(Notice(f"the list names {len(first_rows):,} sites, and a file may have {MOST_SITES:,}"))
        return
    sites = list(first_rows)
    places = {site: place for place, site in enumerate(sites)}
    rows = [row for row, value in enumerate(values) if isinstance(value, float) and starts[row] and ends[row]]
    cells = np.array([places[starts[row]] * len(sites) + places[ends[row]] for row in rows], dtype=np.int64)
    lengths = np.array([values[row] for row in rows], dtype=float)
    _, firsts, pairs = np.unique(cells, return_index=True, return_inverse=True)
    for place in np.flatnonzero(lengths != lengths[firsts][pairs]):
        row, first = rows[place], rows[firsts[pairs[place]]]
        here, there = (quoted(cell_text(body.rows[at][figure])) for at in (row, first))
        leg = f"the leg from {quoted(starts[row])} to {quoted(ends[row])}"
        message = f"{leg} is listed twice: {here} here, and {there} in row {body.numbers[first]}"
        table.faults.append(body.notice(row, figure, message, field))
    legs = np.full((len(sites), len(sites)), np.nan)
    legs.flat[cells[firsts]] = lengths[firsts]
    table.matrix = Matrix(sites, sites, matrix_values(_with_ways_back(legs, sites, table)))
    table.row_numbers = list(first_rows.values())


def _body(grid: Grid, found: LegColumns, table: Table) -> Body:
    index = found.header_index
    if found.has_header:
        table.header_row = index + 1
        return read_body(grid, index, table)
    table.header_row = None
    header: list[Cell] = [""] * len(grid.rows[index])
    body = read_body(grid._replace(rows=[header, *grid.rows[index:]]), 0, table)
    body.numbers = [number + index - 1 for number in body.numbers]
    return body


def _figure_column(body: Body, found: LegColumns, table: Table) -> int | None:
    """Return the column that holds `table.kind`. If there is none or several, say so in `table`."""
    field = table.kind.removesuffix("s")
    fitting = [index for index, kind in found.figures.items() if kind == table.kind]
    unnamed = [index for index, kind in found.figures.items() if kind is None]
    # Some tools give each figure twice: as a number, and as text such as "20 km".
    fitting = [index for index in fitting if "text" not in words_in(cell_text(body.header[index]))] or fitting
    if len(fitting) == 1 or (not fitting and len(unnamed) == len(found.figures) == 1):
        return (fitting or unnamed)[0]
    if columns := [body.describe(index, None) for index in fitting or unnamed]:
        choices = {f"{one.letter}={field}": f"{one.header or one.letter}: {', '.join(one.samples)}" for one in columns}
        table.questions.append(
            Question("columns", f"the list does not show which column holds the {table.kind}", choices)
        )
    else:
        hint = "; it looks like a table of lanes, so import it as those" if lane_columns(body.header) else ""
        table.faults.append(Notice(f"the list has no column of {table.kind}{hint}", table.header_row))
    return None


def _labels(body: Body, index: int, field: str, parse: Parser, table: Table) -> list[str]:
    """Return a column's labels. A faulty or blank one is reported and left empty."""
    labels = parse_column(body, index, field, parse, table)
    blank = (row for row, label in enumerate(labels) if label is None)
    table.faults += [body.notice(row, index, f"{field} is blank", field) for row in blank]
    return [label if isinstance(label, str) else "" for label in labels]


def _with_ways_back(legs: NDArray[np.float64], sites: list[str], table: Table) -> NDArray[np.float64]:
    """Return the legs, in which one that is listed one way only also stands for the way back, unless it is closed."""
    one_way = np.isfinite(legs) & np.isnan(legs.T)
    if count := int(one_way.sum()):
        start, end = divmod(int(one_way.argmax()), len(sites))
        legs_named = f"{quoted(sites[start])} to {quoted(sites[end])}" + (
            f" and {count - 1:,} more" if count > 1 else ""
        )
        table.warnings.append(Notice(f"a leg that is listed one way only counts for the way back too: {legs_named}"))
    return np.where(one_way.T, legs.T, legs)
