"""Where the sites of a file are, if one cell says it or the address does."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from app.data.spreadsheets.reading.body import Body, rows_named
from app.data.spreadsheets.reading.columns.guesses import OTHER_PARTIES, SHOP_WORDS
from app.data.spreadsheets.reading.columns.headers import matched_by_hand
from app.data.spreadsheets.reading.columns.values import UNKNOWN, InvalidCell
from app.data.spreadsheets.reading.columns.words import words_of
from app.data.spreadsheets.reading.formats.cells import as_text, cell_text
from app.data.spreadsheets.reading.formats.coordinates import coordinate_pair
from app.data.spreadsheets.reading.formats.map_links import LINK, is_map_link
from app.data.spreadsheets.reading.formats.positions import (
    NeedsNetworkError,
    Position,
    ShortPlusCodeError,
    position_in_address,
    read_position,
)
from app.data.spreadsheets.reading.types import Cell, ReadOptions, Table

_ADDRESS_PARTS = ("house no", "suburb", "postcode", "city", "state", "country")
_OWNERS = frozenset((*SHOP_WORDS, "site", "delivery", "shipping", "address", "name"))
# Two whole numbers are rather a point on a plane, a size or two days of the week.
_PRECISE = re.compile(r"\d[.,]\d{3}.*\d[.,]\d{3}|\d ?°|^point|\d[.,]\d+ ?[ns]\b", re.IGNORECASE | re.DOTALL)


def find_position_column(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Set `position` in `fields` to the column whose cells are positions, if there is one."""
    by_hand = matched_by_hand(body.header, options, table.kind)
    if (named := fields.get("position")) is not None:
        if named in by_hand or holds_positions(body.sample(named), is_named=True):
            return
        del fields["position"]
    if ("lat" in fields and "lon" in fields) or ("x" in fields and "y" in fields):
        return
    # "Location" is also a header for names.
    loose = [field for field in ("lat", "lon", "name") if field in fields and (field != "name" or "id" in fields)]
    taken = {index for field, index in fields.items() if field not in loose} | by_hand.keys()
    others = (OTHER_PARTIES - {"hub"}) | SHOP_WORDS if table.kind == "hubs" else OTHER_PARTIES
    others -= {"supplier"} if table.kind == "suppliers" else set()
    for index, header in enumerate(body.header):
        words = set(words_of(cell_text(header)))
        is_named = not words.isdisjoint(("site", "position", "lat", "point"))
        if index not in taken and words.isdisjoint(others) and holds_positions(body.sample(index), is_named=is_named):
            for field in [field for field in loose if fields[field] == index]:
                del fields[field]
            fields["position"] = index
            return


def holds_positions(cells: list[Cell], *, is_named: bool) -> bool:
    """Return whether at least half of `cells` are positions. Unless their header says so, numbers must be precise."""
    texts = [text for text in map(cell_text, cells) if text.lower() not in UNKNOWN]
    found = sum(_is_position(text, is_named=is_named) for text in texts)
    return found > 0 and 2 * found >= len(texts)


def _is_position(text: str, *, is_named: bool = False) -> bool:
    pair = coordinate_pair(text) if is_named or _PRECISE.search(text) else None
    if pair:
        return any(number % 1 for number in pair) and (is_named or max(map(abs, pair)) <= 180)
    try:
        return position_in_address(text) is not None
    except ValueError:
        return True


def address_columns(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> list[int]:
    """Return the unused columns with further parts of the address, such as the town, in the order of an envelope.

    They are needed only to look a site up, so a file with positions has none.
    """
    if "address" not in fields or not fields.keys().isdisjoint(("lat", "x", "position")):
        return []
    taken = {*fields.values(), *matched_by_hand(body.header, options, table.kind)}
    owners = _OWNERS | {"hub"} if table.kind == "hubs" else _OWNERS
    parts: dict[str, int] = {}
    for index, header in enumerate(body.header):
        if index not in taken:
            parts.setdefault(" ".join(word for word in words_of(cell_text(header)) if word not in owners), index)
    return [parts[part] for part in _ADDRESS_PARTS if part in parts]


def add_address_parts(body: Body, parts: Sequence[int], columns: dict[str, list[Any]]) -> None:
    """Add to each address in `columns` those of its `parts` that it does not have yet."""
    for row, cells in enumerate(body.rows if parts else ()):
        if isinstance(address := columns["address"][row], str):
            for index in parts:
                text = as_text(cells[index]) if not cell_text(cells[index]).startswith("#") else ""
                is_house = "house" in words_of(cell_text(body.header[index]))
                # "York" is a part of "York Road", but does not stand there as the town.
                if text and not re.search(rf"(?<!\w){re.escape(text)}(?=$|,| \d)|, {re.escape(text)}\b", address):
                    address += f" {text}" if is_house else f", {text}"
            columns["address"][row] = address


def add_positions(body: Body, fields: dict[str, int], columns: dict[str, list[Any]], table: Table) -> None:
    """Give `columns` a lat and a lon for each row that has none, from its position cell or else from its address."""
    count = len(body.rows)
    given = [columns[field] for field in ("lat", "lon", "x", "y") if field in columns]
    unplaced = [row for row in range(count) if all(column[row] is None for column in given)]
    for field in [field for field in ("position", "address") if field in fields]:
        index = fields[field]
        texts = {
            row: text for row in unplaced if (text := cell_text(body.rows[row][index])).lower() not in {"", *UNKNOWN}
        }
        if field == "address":
            texts = {row: text for row, text in texts.items() if _is_position(text)}
        read = cache(partial(_attempt, lon_first=_is_lon_first(body, index, set(texts.values()), table)))
        remarks: dict[str, list[int]] = defaultdict(list)
        for row, text in texts.items():
            for name in ("lat", "lon", "address"):
                columns.setdefault(name, [None] * count)
            found, address = read(text), columns["address"][row]
            if isinstance(found, Position):
                columns["lat"][row], columns["lon"][row] = found.lat, found.lon
                if field == "address" and isinstance(address, str):
                    columns["address"][row] = _without_map_links(address)
                if found.is_view_centre:
                    remarks["the link has no pin, so the middle of its map is taken"].append(body.numbers[row])
            elif isinstance(found, ShortPlusCodeError) and (found.town or address):
                if field == "position" and not isinstance(address, InvalidCell):
                    columns["address"][row] = text if address is None else f"{found.code}, {address}"
                remark = "a short plus code gives no position until its town is looked up; a whole code does"
                remarks[remark].append(body.numbers[row])
            elif field == "address" or (address and isinstance(found, NeedsNetworkError)):
                remarks[f"gives no position, as it {found}"].append(body.numbers[row])
            else:
                table.faults.append(body.notice(row, index, f"position {found}", field))
                columns["lat"][row] = columns["lon"][row] = InvalidCell(str(found))
        for remark, numbers in remarks.items():
            table.warnings.append(body.notice(None, index, f"{remark}: {rows_named(numbers)}", field))
        unplaced = [row for row in unplaced if row not in texts or columns["lat"][row] is None]


def _attempt(text: str, *, lon_first: bool) -> Position | ValueError:
    try:
        return read_position(text, lon_first=lon_first)
    except ValueError as error:
        return error


def _without_map_links(address: str) -> str | None:
    return LINK.sub(lambda link: "" if is_map_link(link[0]) else link[0], address).strip(" ,;:-\n") or None


def _is_lon_first(body: Body, index: int, texts: set[str], table: Table) -> bool:
    """Return whether bare pairs begin with the longitude: as the header says, unless only the other order fits."""
    header = cell_text(body.header[index])
    axes = [word for word in words_of(header) if word in ("lat", "lon", "x", "y")]
    is_stated = axes[:1] in (["lon"], ["x"]) and len(axes) > 1
    pairs = [pair for text in texts if (pair := coordinate_pair(text, lon_first=is_stated))]
    if 2 * sum(abs(lon) <= 90 < abs(lat) <= 180 for lat, lon in pairs) <= len(pairs):
        return is_stated
    first = "latitude" if is_stated else "longitude"
    table.warnings.append(body.notice(None, index, f"is read with the {first} first, as no other order fits"))
    return not is_stated
