"""Finds the columns of a From/To list."""

import datetime as dt
import re
from typing import NamedTuple

from app.data.spreadsheets.reading.columns.lane_headers import lane_columns
from app.data.spreadsheets.reading.formats.cells import cell_text, elapsed_minutes
from app.data.spreadsheets.reading.legs.leg_captions import kind_named, words_in
from app.data.spreadsheets.reading.legs.leg_values import (
    is_blank,
    is_figure,
    kind_of_cell,
)
from app.data.spreadsheets.reading.types import (
    HEADER_WITHIN_ROWS,
    Cell,
    Grid,
    Kind,
    column_letter,
)

_ENDS = {
    "from": "from origin origins orig source src start departure input o i von de desde origen origem origine "
    "depart da van od z dari asal tu откуда от из จาก ต้นทาง 起点 起點 出发地 出発地 출발지",
    "to": "to destination destinations dest dst target end arrival d j a nach ziel bis hasta para destino vers "
    "arrivee destinazione naar do ke tujuan đen куда до ถึง ไป ปลายทาง 终点 終點 目的地 到着地 도착지",
}
_PAIRED = {"from": {"1", "a"}, "to": {"2", "b"}}
"""What tells the ends apart after a noun, as in "Site A" and "Site B"."""
_ID_WORDS = "id code no nr num number key index idx ref codigo รหัส"
_SITE_WORDS = (
    "name site location loc node point place city town store shop customer cust client retailer stop hub depot "
    "warehouse facility branch outlet address zone ship ort nombre nome ciudad cidade ville"
)
_NO_LEG_WORDS = (
    "service unload unloading loading wait waiting window open opens close closes max maximum range limit per cost "
    "price rate speed shift start end departure arrival earliest latest updated created lead"
)
_ORDER_WORDS = "quantity qty order demand delivery pickup capacity event"
_FIELDS = {"origin": "from", "target": "to", "distance_km": "distance", "duration_minutes": "duration"}
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}")
_MOST_COLUMNS = 60
_SAMPLE_ROWS = 200


class LegColumns(NamedTuple):
    """Where a list has its header and the two ends of its legs."""

    header_index: int
    """For a list without a header, that of its first row."""
    origin: int
    target: int
    figures: dict[int, Kind | None]
    """The columns that can hold the legs' lengths, with what their header or cells say they are."""
    is_evident: bool
    """Whether the sheet can be nothing else, even where nobody has said that it holds legs."""
    has_header: bool = True


def find_list(grid: Grid, by_hand: dict[str, str] | None = None) -> LegColumns | None:
    """Return the columns of a From/To list, found by their headers or else by what they hold."""
    rows = [(i, row) for i, row in enumerate(grid.rows[:HEADER_WITHIN_ROWS]) if 2 < _filled(row) <= _MOST_COLUMNS]
    for index, row in rows:
        header = list(map(cell_text, row))
        matched = _matched_by_hand(header, by_hand or {})
        origin, target = (_end_column(header, end, matched) for end in _ENDS)
        if origin is None or target is None or origin == target:
            continue
        columns = _sample(grid, index, len(header))
        starts, ends = ({*map(cell_text, columns[end])} for end in (origin, target))
        if not matched and _is_matrix_header(header, columns, (origin, target)):
            return None
        if any(map(is_moment, columns[origin][:5] + columns[target][:5])):
            continue
        figures = _figures(header, columns, {origin, target}, matched)
        if figures or "from" in matched.values() or (_is_plain(header[origin]) and _is_plain(header[target])):
            kinds = set(figures.values())
            has_sites = bool(starts & ends) or not all(map(is_figure, starts)) or "distances" in kinds
            has_lengths = bool(kinds - {None}) or (bool(figures) and _filled(row) == 3)
            has_orders = any(word in _ORDER_WORDS.split() for text in header for word in words_in(text))
            return LegColumns(index, origin, target, figures, has_sites and has_lengths and not has_orders)
    return _find_by_content(grid, rows[0][0]) if rows else None


def _filled(row: list[Cell]) -> int:
    return sum(cell != "" for cell in row)


def _sample(grid: Grid, header_index: int, width: int) -> list[list[Cell]]:
    """Return the first filled cells of each column."""
    rows = grid.rows[header_index + 1 : header_index + 1 + _SAMPLE_ROWS]
    return [[row[i] for row in rows if i < len(row) and not is_blank(row[i])] for i in range(width)]


def _matched_by_hand(header: list[str], by_hand: dict[str, str]) -> dict[int, str]:
    fields = {key.casefold(): _FIELDS.get(field, field) for key, field in by_hand.items()}
    keys = ((index, key.casefold()) for index, text in enumerate(header) for key in (column_letter(index), text))
    return {index: fields[key] for index, key in keys if key in fields}


def _end_column(header: list[str], end: str, matched: dict[int, str]) -> int | None:
    """Return the column that names this end of each leg. One of ids goes before one of names."""
    ranked = [(-1, index) for index, field in matched.items() if field == end]
    marks, ids, nouns = set(_ENDS[end].split()), set(_ID_WORDS.split()), set(_SITE_WORDS.split())
    for index, text in enumerate(header):
        words = set(words_in(re.sub(r"(?i)^(from|to|origin|destination|dest)(?=id|name|code|node)", r"\1 ", text)))
        own = marks - {"a"} | _PAIRED[end] if words & (ids | nouns) else marks
        if index not in matched and words & own and words <= own | ids | nouns | {"de"}:
            ranked.append((0 if words & ids else 2 if words & {"name", "address", "city"} else 1, index))
    return min(ranked)[1] if ranked else None


def _is_plain(header: str) -> bool:
    """Return whether the header of an end cannot be the name of a site, as "A" and "Start" can."""
    return not {"from", "to", "origin", "destination", *_ID_WORDS.split()}.isdisjoint(words_in(header))


def _is_matrix_header(header: list[str], columns: list[list[Cell]], ends: tuple[int, int]) -> bool:
    """Return whether a header that seems to name an end of each leg is the site of a matrix's column."""
    for end in ends:
        if any(header[end] in map(cell_text, cells) for index, cells in enumerate(columns) if index != end):
            return True
    has_lengths = any(kind_named([text]) and not is_figure(text) for text in header[max(ends) + 1 :])
    unsure = [columns[end] for end in ends if not _is_plain(header[end])]
    return not has_lengths and any(2 * sum(map(is_figure, cells)) >= len(cells) for cells in unsure)


def is_moment(cell: Cell) -> bool:
    return isinstance(cell, dt.date) or elapsed_minutes(cell) is not None or bool(_DATE.match(cell_text(cell)))


def _figures(
    header: list[str], columns: list[list[Cell]], ends: set[int], matched: dict[int, str]
) -> dict[int, Kind | None]:
    by_hand: dict[str, Kind] = {"distance": "distances", "duration": "durations"}
    chosen = {index: by_hand[field] for index, field in matched.items() if field in by_hand}
    others = {*_NO_LEG_WORDS.split(), *_ID_WORDS.split(), "lat", "latitude", "lon", "lng", "longitude", "x", "y"}
    figures: dict[int, Kind | None] = dict(chosen)
    taken = {*ends, *matched, *lane_columns(header)}
    for index, cells in enumerate(columns):
        if index in taken or others.intersection(words_in(header[index])):
            continue
        if cells and 2 * sum(map(is_figure, cells)) >= len(cells):
            kind = kind_named([header[index]]) or next(filter(None, map(kind_of_cell, cells)), None)
            if kind not in chosen.values() and (kind or index > max(ends)):
                figures[index] = kind
    return figures


def _find_by_content(grid: Grid, index: int) -> LegColumns | None:
    """Return a list whose headers are unknown or missing: two columns that share their names, and then figures."""
    header = list(map(cell_text, grid.rows[index]))
    columns = _sample(grid, index, len(header))
    used = [column for column, cells in enumerate(columns) if cells]
    if not 3 <= len(used) <= 4:
        return None
    origin, target = used[:2]
    starts, ends = ([*map(cell_text, columns[end])] for end in (origin, target))
    pairs = list(zip(starts, ends, strict=False))
    if any(map(is_figure, ends)) or 2 * sum(start == end for start, end in pairs) > len(pairs):
        return None
    has_header = not is_figure(header[used[2]])
    if not has_header:
        starts, ends = [header[origin], *starts], [header[target], *ends]
    figures = _figures(header if has_header else [""] * len(header), columns, {origin, target}, {})
    # A list of legs names a site more than once, and a list of sites does not.
    if not figures or not {*starts} & {*ends} or len({*starts}) == len(starts):
        return None
    return LegColumns(index, origin, target, figures, True, has_header)
