"""Headers whose unit changes what they mean: "Price (per t)" is no fare, and "Safety stock (days)" no quantity."""

import re

from app.core.units import QuantityUnit, unit_in_header
from app.data.spreadsheets.reading.columns.words import PACKS, spaced, words_of
from app.data.spreadsheets.reading.types import Kind

STOCK_LIMITS = ("storage", "safety_stock")
_PER = re.compile(r"(?:\b(?:per|pro|je|por|par)\b|/|ต่อ) ?([^()\[\]/]+)")
_LOADS = frozenset(("load", "truck", "truckload", "trip", "wagon", "train", "container", "shipment", "ftl", "เที่ยว"))
_MONEY = frozenset(("cost", "price", "rate", "fare", "freight", "tariff", "preis", "precio", "prix", "ราคา", "ค่าขนส่ง"))


def basis_of(header: str) -> QuantityUnit | None:
    """Return the unit of goods that a header such as "Price (EUR/t)" is counted by, or None."""
    per = _PER.search(spaced(header))
    return unit_in_header(per[1]) if per else None


def field_by_basis(header: str, kind: Kind) -> str | None:
    """Return the field of a lane's figure that says what it is counted by, as "Rate per wagon" does.

    It is "" if lanes have no such field, as for a price per km, and None if the header is not of this form.
    """
    if kind != "lanes" or not (per := _PER.search(text := spaced(header))):
        return None
    figure, basis = set(words_of(text[: per.start()])), set(words_of(per[1])) - {"full"}
    is_per_load = bool(basis) and basis <= _LOADS
    if re.search("co ?2|emission", text):
        return "co2_kg" if is_per_load else ""
    if figure & _MONEY or not figure:
        is_per_unit = basis in ({"unit"}, {PACKS}) or basis_of(header) is not None
        return "cost" if is_per_load else "cost_per_unit" if is_per_unit else ""
    return "capacity" if is_per_load and unit_in_header(header) else None


def counts_goods(header: str) -> bool:
    """Return whether what a header has in brackets, if anything, is a unit of goods, and not days or an area."""
    brackets = re.search(r"[(\[]([^()\[\]]*)[)\]]", header)
    said = set(words_of(brackets[1])) if brackets else set()
    return said <= {PACKS, "quantity", "max", "safety", "stock"} or unit_in_header(header) is not None
