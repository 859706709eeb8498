"""Works out what a sheet holds, from its columns, its cells and its name."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from app.data.spreadsheets.reading.columns.bases import counts_goods
from app.data.spreadsheets.reading.columns.definitions import HUB_TYPES, SHEET_NAMES, definition_of
from app.data.spreadsheets.reading.columns.headers import field_named, find_header, match_columns
from app.data.spreadsheets.reading.columns.lane_headers import lane_columns
from app.data.spreadsheets.reading.columns.stand_ins import PLACE_FIELDS
from app.data.spreadsheets.reading.columns.words import spaced, words_of
from app.data.spreadsheets.reading.formats.cells import as_outcome, cell_text
from app.data.spreadsheets.reading.formats.dates import DateParser
from app.data.spreadsheets.reading.formats.numbers import values_by_decimal_mark
from app.data.spreadsheets.reading.legs.leg_columns import is_moment
from app.data.spreadsheets.reading.legs.matrices import matrix_kinds
from app.data.spreadsheets.reading.master.site_places import holds_positions
from app.data.spreadsheets.reading.master.site_types import hub_values, with_type_column
from app.data.spreadsheets.reading.reader import MATRIX_KINDS
from app.data.spreadsheets.reading.rows import missing_fields
from app.data.spreadsheets.reading.types import HEADER_WITHIN_ROWS, Cell, Grid, Kind, ReadOptions, Table

_TWINS: dict[Kind, Kind] = {"hubs": "retailers", "history": "orders", "forecasts": "orders", "durations": "distances"}
"""Kinds that can have the very same header as another, so that only their cells or their name tell them apart."""
SHORTEST_HISTORY_DAYS = 14
"""Fewer days than this, even if they have all passed, are taken as orders: too few to forecast from."""
_CANDIDATES: tuple[Kind, ...] = (
    *("orders", "retailers", "hubs", "trucks", "stock", "products", "events", "deliveries"),
    *("suppliers", "safety_stocks", "lanes"),
)
"""The first wins a tie."""
_FIELDS_OF_ANY_LIST = {"id", "name", "type", "active", "note", "position"}
_OTHER_LISTS: tuple[Kind, ...] = ("retailers", "hubs", "trucks", "orders")
_NAME_BONUS = 2.5
"""A sheet's name counts for a little more than two of its columns."""
_COLUMNS_LOOKED_AT = 200
_MORE_NAMES: dict[Kind, tuple[str, ...]] = {
    "retailers": ("site", "location", "address"),
    "hubs": ("plant", "yard", "factory", "factories"),
    "trucks": ("lorry", "lorries", "van"),
}


class Circumstances(NamedTuple):
    """What is known of the firm that the sheet comes from."""

    today: dt.date
    unit: str | None = None
    has_stops: bool = False


class _Fit(NamedTuple):
    """How a sheet's header reads as one kind of table."""

    header: list[Cell]
    rows: list[list[Cell]]
    fields: dict[str, int]
    date_columns: dict[int, str]

    def cells(self, field: str) -> list[Cell]:
        """Return the distinct filled cells of a field's column."""
        index = self.fields.get(field)
        cells = () if index is None else (row[index] for row in self.rows if index < len(row))
        return [cell for cell in dict.fromkeys(cells) if cell_text(cell)]

    def headers(self, *fields: str) -> str:
        return " ".join(cell_text(self.header[self.fields[field]]) for field in fields if field in self.fields)


def family_of(kind: Kind) -> Kind:
    """Return the one kind that stands for `kind` and its twins."""
    return _TWINS.get(kind, kind)


def columns_that_fit(columns: Mapping[str, str], kind: Kind) -> dict[str, str]:
    """Return those of a twin's matches by hand that `kind` has a field for."""
    return {column: field for column, field in columns.items() if not field or definition_of(kind, field)}


def header_score(sample: Grid) -> int:
    """Return how well the start of a sheet reads as a header of any common kind."""
    return max(find_header(_top(sample), kind, ReadOptions())[1] for kind in ("orders", "retailers", "trucks"))


@dataclass(frozen=True)
class Detector:
    grid: Grid
    name: str
    """The file's name without its ending, or the sheet's."""
    options_of: Callable[[Kind], ReadOptions]
    firm: Circumstances

    def kinds(self, expected: Collection[Kind] = ()) -> tuple[Kind, ...]:
        """Return what the sheet holds, which is nothing if it is not recognised.

        If one of the `expected` kinds or their twins fits, no other is considered.
        """
        families = {family_of(kind) for kind in expected}
        fitting = [kind for kind in self._fits if family_of(kind) in families]
        if not fitting and self._holds_lanes():
            return ("lanes",)
        if not fitting and (matrices := matrix_kinds(self.grid, self.name)):
            return matrices
        if not fitting and "distances" in families:
            return tuple(kind for kind in expected if kind in MATRIX_KINDS)[:1]
        best = max(fitting or filter(self._is_evident, self._fits), key=self._score, default=None)
        if best is None:
            return ()
        if best in ("stock", "safety_stocks"):
            kinds: tuple[Kind, ...] = ("stock", "safety_stocks")
            return tuple(k for k in kinds if k == best or (k in (fitting or self._fits) and self._is_evident(k)))
        if best not in ("hubs", "retailers", "orders"):
            return (best,)
        sites = self._sites() if best != "orders" or self._has_places else ()
        has_orders = "orders" in self._fits and sites != ("hubs",) and (not fitting or "orders" in families)
        return (*sites, *([self._orders_or_history()] if has_orders else []))

    def named_hubs(self) -> tuple[str, ...]:
        """Return the few sites that are called a depot or the like, in a list of sites without a type column."""
        fit = self._fits.get("retailers")
        if fit is None or "type" in fit.fields:
            return ()
        labels = [[cell_text(cell) for cell in fit.cells(field)] for field in ("name", "id")]
        for texts in labels:
            hubs = [text for text in texts if _says(text, HUB_TYPES, at_an_end=True)]
            if hubs:
                # A customer can be called Office Depot. Only the first row may have a quantity and still be a hub.
                ordering = {cell_text(cell) for row in fit.rows[1:] if self._quantity(row) for cell in row}
                hubs = [text for text in hubs if text not in ordering]
            if hubs and 3 * len(hubs) <= len(texts):
                return tuple(hubs)
        # Test problems begin with their depot, as number 0.
        is_first_idle = len(fit.rows) > 2 and self._quantity(fit.rows[0]) == 0 and self._quantity(fit.rows[1])
        return ("0",) if labels[1][:1] == ["0"] and is_first_idle and self._has_places else ()

    def _holds_lanes(self) -> bool:
        """Return whether the sheet lists lanes, even if it lacks a column that they need."""
        options = self.options_of("lanes")
        index = find_header(_top(self.grid), "lanes", options)[0]
        header = self.grid.rows[index] if self.grid.rows else []
        fields = {field: column for column, field in lane_columns(header).items()}
        fit = _Fit(header, self.grid.rows[index + 1 : index + 20], fields, {})
        # A truck's shift and a shop's window also go from and to.
        if not fields or any(map(is_moment, fit.cells("to"))):
            return False
        are_numbers = all(map(values_by_decimal_mark, fit.cells("to")))
        return not are_numbers or self._is_named("lanes") or not fields.keys().isdisjoint(("mode", "days", "supplier"))

    def _quantity(self, row: list[Cell]) -> float | None:
        """Return what a row orders, or None if it does not say."""
        index = self._fits["orders"].fields.get("delivery") if "orders" in self._fits else None
        if index is None or index >= len(row):
            return None
        return max(values_by_decimal_mark(row[index]).values(), default=None)

    @cached_property
    def _fits(self) -> dict[Kind, _Fit]:
        """Each kind whose required columns the sheet has."""
        fits = {}
        for kind in _CANDIDATES:
            options = self.options_of(kind)
            index, score = find_header(_top(self.grid), kind, options)
            rows = with_type_column(self.grid, index, kind, options).rows
            header = rows[index]
            fields, date_columns = match_columns(header, options, Table(kind, own_unit=self.firm.unit))
            # Orders without numbers are day totals.
            given = {"reference": -1, **fields} if kind == "orders" else fields
            if (score or options.columns) and not missing_fields(kind, given, date_columns):
                fits[kind] = _Fit(header, rows[index + 1 :], fields, date_columns)
        return fits

    @cached_property
    def _has_places(self) -> bool:
        if (fit := self._fits.get("retailers")) is None:
            return False
        columns = zip_longest(*(row[:_COLUMNS_LOOKED_AT] for row in fit.rows[:20]), fillvalue="")
        # "Position" also numbers the lines of an order.
        has_pairs = holds_positions(fit.cells("position")[:20], is_named=True)
        is_named = has_pairs or not (PLACE_FIELDS - {"position"}).isdisjoint(fit.fields)
        return is_named or any(holds_positions(list(filter(cell_text, cells)), is_named=False) for cells in columns)

    def _is_named(self, kind: Kind) -> bool:
        nouns = (*SHEET_NAMES[kind], *_MORE_NAMES.get(kind, ()))
        # Most words of other languages are known only in the singular.
        return any(
            _says(name, nouns) for name in (self.name, re.sub(r"s\b", "", self.name), re.sub(r"es\b", "", self.name))
        )

    def _is_evident(self, kind: Kind) -> bool:
        """Return whether something speaks for the kind besides its required columns, which many tables have."""
        fit = self._fits[kind]
        match kind:
            case "hubs" | "retailers":
                has_details = self._has_places or bool(fit.fields.keys() - _FIELDS_OF_ANY_LIST)
                is_called_so = self._is_named(kind) or _says(fit.headers("id", "name"), SHEET_NAMES[kind])
                return is_called_so or (has_details and (kind == "retailers" or not self._has_places))
            case "products":
                is_of_orders = any(field_named(cell, "orders") in ("reference", "date") for cell in fit.header)
                has_quantities = any(field_named(cell, "orders") == "delivery" for cell in fit.header)
                is_headed_so = _says(fit.headers("id", "name"), SHEET_NAMES[kind])
                is_numbered = any(
                    words_of(cell_text(cell)) in (("order", "id"), ("order", "no")) for cell in fit.header
                )
                return self._is_named(kind) or (is_headed_so and not (is_numbered or (is_of_orders and has_quantities)))
            case "trucks":
                return (
                    self._is_named(kind) or not self._has_places or _says(fit.headers("id", "name"), SHEET_NAMES[kind])
                )
            case "stock":
                return not self._has_places
            case "safety_stocks":
                return not self._has_places and counts_goods(fit.headers("safety_stock"))
            case "suppliers":
                return self._is_named(kind) or self._is_about_suppliers(fit)
            case "lanes":
                return False
            case "events":
                # Any list can have a date beside a name or a reason.
                said = set(words_of(fit.headers("event")))
                is_vague = said <= {"name", "description", "reason"} or (
                    said == {"promotion"} and "orders" in self._fits
                )
                return "date" in fit.fields and (self._is_named(kind) or not is_vague)
            case "deliveries":
                return self.firm.has_stops and ("stop_id" in fit.fields or any(map(_is_an_end, fit.cells("status"))))
        return True

    def _is_about_suppliers(self, fit: _Fit) -> bool:
        """Return whether a table is headed by suppliers, and is no list of shops or products that only names them."""
        headers = [cell_text(cell) for cell in fit.header[:_COLUMNS_LOOKED_AT]]
        names_others = any(_says(header, SHEET_NAMES[kind]) for header in headers for kind in _OTHER_LISTS)
        products = self._fits["products"].fields if "products" in self._fits else {}
        lists_products = len(products.keys() - {"active"}) > 1 and not self._has_places
        return _says(fit.headers("id", "name"), SHEET_NAMES["suppliers"]) and not (names_others or lists_products)

    def _score(self, kind: Kind) -> float:
        fit = self._fits[kind]
        is_named = self._is_named(kind) or (kind == "orders" and self._is_named("history"))
        # "Depot" fits a retailer's name only as a last resort, and a status of "delivered" fits no order.
        is_about = kind in ("stock", "safety_stocks", "hubs") and _says(
            fit.headers("hub", "id", "name"), SHEET_NAMES["hubs"]
        )
        extras = [fit.date_columns, is_about, kind in ("deliveries", "suppliers")]
        fields = fit.fields.keys() - {"date"} if kind == "safety_stocks" else fit.fields.keys()
        if kind == "hubs" and "safety_stocks" in self._fits and "storage" not in fields:
            # A table that only gives hubs a safety stock should add no hub.
            fields = fields - {"safety_stock"}
        return len(fields) + sum(map(bool, extras)) + _NAME_BONUS * is_named

    def _sites(self) -> tuple[Kind, ...]:
        """Return whether a list of sites has hubs, retailers or both."""
        retailers, hubs = self._fits.get("retailers"), self._fits.get("hubs")
        if retailers is None:
            return ("hubs",)
        options = self.options_of("retailers")
        types, chosen = set(map(cell_text, _column(retailers, "type"))), options.hub_types
        if of_hubs := hub_values(types, options):
            return ("hubs",) if types == of_hubs else ("hubs", "retailers")
        # Without a type column, the chosen hub types are ids or names.
        if (chosen and "type" not in retailers.fields) or (chosen is None and self.named_hubs()):
            return "hubs", "retailers"
        is_of_hubs = hubs and self._is_evident_of_hubs(hubs) and not ({"reference", "date"} & self._order_fields)
        return ("hubs",) if is_of_hubs else ("retailers",)

    def _is_evident_of_hubs(self, fit: _Fit) -> bool:
        if _says(fit.headers("id", "name"), SHEET_NAMES["retailers"]) and not self._is_named("hubs"):
            return False
        labels = [cell_text(cell) for cell in fit.cells("name") or fit.cells("id")]
        return (
            self._is_named("hubs")
            or _says(fit.headers("id", "name"), SHEET_NAMES["hubs"])
            or not {"stock", "holding_cost"}.isdisjoint(fit.fields)
            or (bool(labels) and all(_says(label, HUB_TYPES, at_an_end=True) for label in labels))
        )

    @property
    def _order_fields(self) -> set[str]:
        return set(self._fits["orders"].fields) if "orders" in self._fits else set()

    def _orders_or_history(self) -> Kind:
        """Return "history" for weeks that have all passed. Taken as orders, they would go with the next plan."""
        fit = self._fits["orders"]
        cells = [fit.header[index] for index in fit.date_columns] or fit.cells("date")
        parse = DateParser(Table("orders"), self.options_of("orders").date_order, self.grid.epoch, cells)
        days = set()
        for cell in cells:
            with suppress(ValueError):
                days.add(parse(cell))
        if not days or max(days) > self.firm.today.isoformat():
            return "orders"
        has_passed = max(days) < self.firm.today.isoformat()
        is_history = _says(self.name, ("history",)) or (has_passed and self._is_named("history") and len(days) > 1)
        return "history" if is_history or len(days) >= SHORTEST_HISTORY_DAYS else "orders"


def _top(grid: Grid) -> Grid:
    return grid._replace(rows=[row[:_COLUMNS_LOOKED_AT] for row in grid.rows[:HEADER_WITHIN_ROWS]])


def _column(fit: _Fit, field: str) -> list[Cell]:
    """Return a field's cells, in the rows that have more than a note."""
    if (index := fit.fields.get(field)) is None:
        return []
    return [row[index] for row in fit.rows if index < len(row) and sum(cell != "" for cell in row) > 2]


def _is_an_end(cell: Cell) -> bool:
    with suppress(ValueError):
        return as_outcome(cell) != "planned"
    return False


def _says(text: str, nouns: Collection[str], *, at_an_end: bool = False) -> bool:
    """Return whether one of `nouns`, or its plural, is among the words of a text such as "NorthDepots_2027"."""
    words = re.findall(r"[^\W\d_]+", spaced(text))
    latin = "|".join(noun for noun in nouns if noun.isascii())
    pattern = rf"^({latin})\b|\b({latin})$" if at_an_end else rf"\b({latin})(e?s)?\b"
    wordings = " ".join(words), " ".join(words_of(text))
    # Thai has no spaces between its words.
    return any(re.search(pattern, said) for said in wordings) or any(n in text for n in nouns if not n.isascii())
