"""Finding the header row, and matching its columns to fields."""

import re
import unicodedata
from functools import cache

from app.core.units import is_counted
from app.data.spreadsheets.reading.columns.bases import field_by_basis
from app.data.spreadsheets.reading.columns.definitions import (
    COLUMNS,
    PLATE_HEADERS,
    SIZED_FIELDS,
    definition_of,
    site_field,
)
from app.data.spreadsheets.reading.columns.guesses import OTHER_PARTIES, SHOP_WORDS, Words, file_prefix, guess
from app.data.spreadsheets.reading.columns.layout import LOOKED_AT, filled_cells, is_data
from app.data.spreadsheets.reading.columns.measures import measure_in, preference
from app.data.spreadsheets.reading.columns.packaging import MAIN_QUANTITY, is_packaging, own_column, with_own_unit
from app.data.spreadsheets.reading.columns.stand_ins import add_stand_ins
from app.data.spreadsheets.reading.columns.words import words_of
from app.data.spreadsheets.reading.formats.cells import cell_text, normalized
from app.data.spreadsheets.reading.formats.dates import looks_like_date
from app.data.spreadsheets.reading.types import (
    HEADER_WITHIN_ROWS,
    Cell,
    Grid,
    Kind,
    Notice,
    ReadOptions,
    Table,
    column_letter,
)
from solvers import quoted, unknown_field

WIDE_KINDS = ("orders", "forecasts", "history", "stock")
"""Their dates may run across the header."""
DATED_KINDS = (*WIDE_KINDS, "deliveries")
_ASIDES = {"orders": ("type",)} | dict.fromkeys(("forecasts", "history"), ("type", "reference", "cancelled"))
"""These only help to read the rows, so two columns that fit one are no fault."""
ALL_DATES = "dates"
"""The key of `ReadOptions.columns` that stands for every column headed by a date."""
_Candidates = dict[str, list[tuple[float, int]]]
_BY_HAND, _OWN_UNIT, _GUESSED = -1, -0.5, 10_000
"""Ranks, of which the lowest wins. Those of the listed headers count from 0, and those of guesses from the last."""
_OF_A_SHIPMENT = frozenset(("gross", "package", "parcel", "shipment", "shipping", "for", "bruto", "brut"))
_OF_AN_ITEM = frozenset(("gross", "unit", "item", "per", "each", "box", "case", "piece"))
"""Beside a measure, these words change nothing: "Package weight", "Weight per box"."""
# With the full-width brackets of East Asian keyboards.
_BRACKETS = re.compile(r"[(\[\uff08\uff3b]([^()\[\]\uff08\uff09\uff3b\uff3d]*)[)\]\uff09\uff3d]")


def header_key(cell: Cell) -> str:
    """Return a header without case, spaces and punctuation, for comparing."""
    text = normalized(cell)[:200].replace("/", "per").replace("#", "no")
    return "".join(letter for letter in text if unicodedata.category(letter)[0] in "LMN")


def bracketed(header: str) -> str:
    """Return the `header_key` of what a header has in brackets, which is usually a unit."""
    return header_key(" ".join(_BRACKETS.findall(header)))


@cache
def _known_headers(kind: Kind) -> dict[str, tuple[int, str]]:
    known: dict[str, tuple[int, str]] = {}
    for column in COLUMNS[kind]:
        own = () if column.field in column.synonyms else (column.field, column.label)
        for rank, header in enumerate((*own, *column.synonyms)):
            known.setdefault(header_key(header), (rank, column.field))
    return known


def _listed(cell: Cell, kind: Kind) -> tuple[int, str] | None:
    """Return the rank of the synonym that a header matches (0 is best) and its field, or None."""
    if not isinstance(cell, str) or not cell:
        return None
    known, text = _known_headers(kind), cell[:200]
    # A measure keeps its case, unless that of the whole header has been changed.
    for field in (cell_text(text), cell_text(text).lower()) if "." in text else ():
        if definition_of(kind, field):
            return 0, field
    if header_key(text) not in known and (by_basis := field_by_basis(text, kind)) is not None:
        return (1, by_basis) if by_basis else None
    # "รหัส (ID)" gives a translation in brackets, but "Weight (pallets)" a unit.
    translation = "" if text.isascii() else bracketed(text)
    return known.get(header_key(text)) or known.get(header_key(_BRACKETS.sub("", text))) or known.get(translation)


def _match(cell: Cell, kind: Kind, prefix: Words = frozenset()) -> tuple[int, str] | None:
    """Return the rank and the field of a listed header or else, with a worse rank, of one that its words explain."""
    if (listed := _listed(cell, kind)) or not isinstance(cell, str) or field_by_basis(cell[:200], kind) == "":
        return listed
    for text in (cell, _BRACKETS.sub(" ", cell[:200])):
        if found := guess(words_of(text), kind, prefix):
            # Which of several measures is the main quantity is settled afterwards.
            is_measured = found[1] in _sized_quantities(kind) and measure_in(cell)
            return None if is_measured else (_GUESSED + found[0], found[1])
        if OTHER_PARTIES.intersection(words_of(text)):
            break
    return None


def is_listed(header: Cell, field: str, kind: Kind) -> bool:
    """Return whether `header` is one of the listed ones for `field`. Any other match is a guess."""
    listed = _listed(header, kind)
    return listed is not None and listed[1] == field


def field_named(header: Cell, kind: Kind) -> str | None:
    match = _match(header, kind)
    return match[1] if match else None


def find_header(grid: Grid, kind: Kind, options: ReadOptions) -> tuple[int, int]:
    """Return the index of the first row that names the most fields, and a score that grows with their number."""
    filled = [(index, row) for index, row in enumerate(grid.rows[:HEADER_WITHIN_ROWS]) if any(map(cell_text, row))]
    letters = {column_letter(index) for index in range(max((len(row) for _, row in filled), default=0))}
    by_hand = {header_key(name): field for name, field in options.columns.items() if field and name not in letters}
    best_index, best_score, most_listed = 0, 0, 0
    for index, row in filled:
        listed = {match[1]: cell for cell in row if (match := _listed(cell, kind))}
        named = {match[1]: cell for cell in row[:LOOKED_AT] if (match := _match(cell, kind))} | listed
        chosen = {by_hand[header_key(cell)] for cell in row if by_hand and header_key(cell) in by_hand}
        fields = named.keys() | chosen
        score, dates = 2 * len(fields), 0
        if kind in WIDE_KINDS and "date" not in listed.keys() | chosen:
            dates = sum(map(looks_like_date, row[:40]))
            score += 3 if dates > 1 and (fields or not best_score) else 1 if dates and fields else 0
        if not score or (not chosen and is_data(row, grid.rows[index - 1] if index else [], [*named.values()], dates)):
            continue
        # A title such as "Stores" is a single cell.
        score = 1 if filled_cells(row) == 1 else score
        if (score, len(listed)) > (best_score, most_listed):
            best_index, best_score, most_listed = index, score, len(listed)
    widths = [filled_cells(row) for _, row in filled]
    if filled and best_score <= 1 and max(widths) > 1:
        return next(index for (index, _), width in zip(filled, widths, strict=True) if width > max(widths) / 2), 0
    return (best_index, best_score) if best_score or not filled else (filled[0][0], 0)


def match_columns(header: list[Cell], options: ReadOptions, table: Table) -> tuple[dict[str, int], dict[int, str]]:
    """Return the column of each field, and the field of each column that is headed by a date."""
    manual_matches = _manual_matches(header, options, table)
    dated = [i for i, cell in enumerate(header) if table.kind in WIDE_KINDS and looks_like_date(cell)]
    free = {i: cell_text(cell) for i, cell in enumerate(header) if i not in manual_matches and i not in dated}
    candidates = _candidates(free, table)
    for index, field in manual_matches.items():
        if field and not (index in dated and field in quantity_fields(table.kind)):
            candidates.setdefault(field, []).append((_BY_HAND, index))
    if dated[1:] or options.date:
        candidates["date"] = [(rank, index) for rank, index in candidates.get("date", []) if rank < _GUESSED]
    fields = _best_columns(header, candidates, table)
    names = [index for _, index in sorted(candidates.get("name", []))]
    # Beside "Name", a column "Store" holds the ids.
    if "id" not in fields and len(names) > 1 and _says_name(header[names[0]]):
        other = header[names[1]]
        is_a_party = is_listed(other, "name", table.kind) or not is_listed(header[names[0]], "name", table.kind)
        if is_a_party and not _says_name(other) and not re.search("location|type|ประเภท|model|desc", header_key(other)):
            fields["id"] = names[1]
    if "date" in fields or not dated:
        unused = {index: text for index, text in free.items() if index not in fields.values()}
        _match_measures(header, list(unused), fields, table.kind)
        packaging = [i for i, text in unused.items() if is_packaging(text, table.kind) and i not in fields.values()]
        if table.kind in MAIN_QUANTITY and len(packaging) == 1:
            fields.setdefault(MAIN_QUANTITY[table.kind], packaging[0])
        if table.kind == "trucks" and (plates := [index for index in unused if is_plate(header[index])]):
            fields.setdefault("vehicle_names", plates[0])
        add_stand_ins(
            {index: text for index, text in unused.items() if index not in fields.values()}, fields, table.kind
        )
        return fields, {}
    quantities = quantity_fields(table.kind)
    default = options.columns.get(ALL_DATES, quantities[0])
    date_columns = {index: field for index in dated if (field := manual_matches.get(index, default)) in quantities}
    # With a column for each date, no other column can belong to one day's order.
    reference = site_field(table.kind)
    fields = {field: index for field, index in fields.items() if field in (reference, "product", "type")}
    if (
        reference not in fields
        and dated[0]
        and not cell_text(header[dated[0] - 1])
        and dated[0] - 1 not in manual_matches
    ):
        fields[reference] = dated[0] - 1
    return fields, date_columns


def _candidates(headers: dict[int, str], table: Table) -> _Candidates:
    """Return the ranks and columns that fit each field, among those that are left to match."""
    kind, prefix = table.kind, file_prefix(headers.values(), table.kind)
    words = {index: set(words_of(text)) for index, text in headers.items()} if kind == "hubs" else {}
    names_hubs = any("hub" in said for said in words.values())
    places_hubs = any({"hub", "lat"} <= said for said in words.values())
    candidates: _Candidates = {}
    for index, text in headers.items():
        match = _listed(text, kind) or _match(with_own_unit(text, table.own_unit), kind, prefix)
        # Whether a column holds priorities depends on its values too.
        if not match or match[1] == "priority":
            continue
        # Beside columns about hubs, those about customers are another table's.
        if (places_hubs or (names_hubs and match[0] >= _GUESSED)) and not SHOP_WORDS.isdisjoint(words[index]):
            continue
        # "Capacity (kg)" and "Capacity (m3)" are no tie.
        lag = preference(text) / 10 if match[1] in SIZED_FIELDS.get(kind, ()) else 0
        candidates.setdefault(match[1], []).append((match[0] + lag, index))
    if main := MAIN_QUANTITY.get(kind):
        ranks = {index: rank for rank, index in candidates.get(main, [])}
        taken = {index for field, ranked in candidates.items() if field != main for _, index in ranked}
        left = {index: text for index, text in headers.items() if index not in taken}
        if (own := own_column(left, ranks, kind, table.own_unit)) is not None:
            # A weight is the default unit, so it says little. With products, the quantity counts their items.
            is_telling = is_counted(table.own_unit or "") and "product" not in candidates
            candidates.setdefault(main, []).append((_OWN_UNIT if is_telling else _GUESSED - 1, own))
    if kind in WIDE_KINDS:
        _take_delivery_as_document(headers, candidates)
    if "reference" in candidates and any(rank >= _GUESSED for rank, _ in candidates.get("retailer", [])):
        # Beside an order number and a customer, a bare "ID" numbers the lines.
        candidates["retailer"] = [each for each in candidates["retailer"] if words_of(headers[each[1]]) != ("id",)]
    return candidates


def _take_delivery_as_document(headers: dict[int, str], candidates: _Candidates) -> None:
    """Beside "Delivery quantity", a column "Delivery" has the numbers of the deliveries, as in SAP."""
    quantities = candidates.get("delivery", [])
    words = {index: words_of(headers[index]) for _, index in quantities if index in headers}
    if ("delivery", "quantity") in words.values():
        for rank, index in [each for each in quantities if words.get(each[1]) == ("delivery",)]:
            quantities.remove((rank, index))
            candidates.setdefault("reference", []).append((2 * _GUESSED, index))


def _best_columns(header: list[Cell], candidates: _Candidates, table: Table) -> dict[str, int]:
    """Return the best column of each field. A tie is a fault, or between guesses a reason to take neither."""
    fields = {}
    for field, ranked in candidates.items():
        tied = [index for rank, index in sorted(ranked) if rank == min(ranked)[0]]
        is_guess = min(ranked, default=(_GUESSED,))[0] >= _GUESSED
        if not tied or (tied[1:] and is_guess and field not in ("name", "position", "phone")):
            continue
        fields[field] = tied[0]
        if tied[1:] and not is_guess and field not in _ASIDES.get(table.kind, ()):
            message = f"gives {field}, as column {column_letter(tied[0])} does; delete one, or leave it out by hand"
            second = cell_text(header[tied[1]])
            table.faults.append(Notice(message, table.header_row, column_letter(tied[1]), second, field))
    return fields


def _says_name(header: Cell) -> bool:
    return bool(re.search("name|ชื่อ", header_key(header))) or "name" in words_of(cell_text(header))


def names_field(header: str, field: str, kind: Kind) -> bool:
    """Return whether `header` is one of those that mean `field`."""
    return field_named(header, kind) == field


def is_plate(header: Cell) -> bool:
    is_said = set(words_of(cell_text(header))) - {"truck"} == {"plate"}
    return is_said or header_key(header) in map(header_key, PLATE_HEADERS)


def names_the_truck(header: Cell) -> bool:
    """Return whether a header is like "Vehicle weight", which may be what a truck carries or what it weighs."""
    found = measure_in(header)
    return found is not None and words_of(found.rest) == ("truck",)


def _sized_quantities(kind: Kind) -> list[str]:
    return list(SIZED_FIELDS.get("forecasts" if kind == "history" else kind, ()))


def _match_measures(header: list[Cell], unused: list[int], fields: dict[str, int], kind: Kind) -> None:
    """Add to `fields` the unused columns that name a measure: as a quantity that has no column, or else as its size."""
    quantities = _sized_quantities(kind)
    rests = (found.rest for index in unused if kind == "trucks" and (found := measure_in(header[index])))
    lacks_capacity = (
        kind == "trucks"
        and "capacity" not in fields
        and all(words_of(rest) and field_named(rest, kind) != "capacity" for rest in rests)
    )
    for index in sorted(unused, key=lambda index: preference(header[index])) if quantities else ():
        if not (found := measure_in(header[index])):
            continue
        if kind == "trucks":
            is_bare = not header_key(found.rest) or (lacks_capacity and names_the_truck(header[index]))
        else:
            is_bare = (_OF_AN_ITEM if kind == "products" else _OF_A_SHIPMENT).issuperset(re.findall(r"\w+", found.rest))
        match = (0, quantities[0]) if is_bare else _match(found.rest, kind)
        if not match or (quantity := match[1]) not in quantities:
            continue
        # A product's weight is its load only in a firm that counts in that unit, which the file does not say.
        if quantity not in fields and kind != "products":
            fields[quantity] = index
            continue
        main = measure_in(header[fields[quantity]]) if quantity in fields else None
        if kind in SIZED_FIELDS and not (main and main.measure == found.measure):
            fields.setdefault(f"{SIZED_FIELDS[kind][quantity]}.{found.measure}", index)


def matched_by_hand(header: list[Cell], options: ReadOptions, kind: Kind) -> dict[int, str]:
    """Return the field of each column that the user has matched, which is "" for one that is left out."""
    return _manual_matches(header, options, Table(kind))


def columns_left_to_match(header: list[Cell], field: str, options: ReadOptions, kind: Kind) -> list[int]:
    """Return the columns whose header names `field`, and that the user has neither matched nor ignored."""
    manual_matches = _manual_matches(header, options, Table(kind))
    matches = {index: _match(cell, kind) for index, cell in enumerate(header) if index not in manual_matches}
    return [index for index, match in matches.items() if match and match[1] == field]


def quantity_fields(kind: Kind) -> list[str]:
    return [column.field for column in COLUMNS[kind] if column.type == "number"]


def _columns_headed(name: str, header: list[Cell]) -> list[int]:
    """Return the columns with this header or else, as it may have come from a row of units, with a unit behind it."""
    key = header_key(name)
    exact = [index for index, cell in enumerate(header) if header_key(cell) == key]
    return exact or [
        i for i, cell in enumerate(header) if key and header_key(_BRACKETS.sub("", cell_text(cell))) == key
    ]


def _manual_matches(header: list[Cell], options: ReadOptions, table: Table) -> dict[int, str]:
    """Return the field that the option `columns` gives each column, which is "" for an ignored one.

    A column letter wins over a header of the same spelling, since it is the only way to name some columns.
    """
    known = [column.field for column in COLUMNS[table.kind]]
    letters = {column_letter(index): index for index in range(len(header))}
    chosen: dict[int, str] = {}
    for name, field in options.columns.items():
        found = [letters[name]] if name in letters else _columns_headed(name, header)
        if field and not definition_of(table.kind, field):
            table.faults.append(Notice(f"a match by hand: {unknown_field(field, known)}"))
        elif not found and name != ALL_DATES:
            table.faults.append(Notice(f"{quoted(name)} is matched by hand, but the file has no such column"))
        else:
            chosen |= dict.fromkeys(found, field)
    return chosen
