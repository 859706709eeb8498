"""The specifications and sections of an instance file, checked for their shape. The `vrplib` package parses them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from solvers.distances import Floats
from solvers.errors import InputError, quoted

TYPES = ("CVRP", "DCVRP", "VRPTW", "CVRPTW", "MDVRP", "MDVRPTW", "HFVRP", "SDVRPTW", "MTVRPTWR", "VRPSPD")
"""Other types have rules that no field states, such as all deliveries before any pickup."""
DESCRIPTIVE = ("comment", "type", "display_data_type", "display_data", "node_coord_type", "edge_weight_format")
SOLOMON = re.compile(r"^\s*VEHICLE\s*$", re.MULTILINE)
_SECTION = re.compile(r"^\s*(\w+)_SECTION\b[^\n]*((?:\n\s*[-\d][^\n]*)*)", re.MULTILINE)
_WITHOUT_ROW_NUMBERS = ("DEPOT", "EDGE_WEIGHT")


class Fields:
    """The fields in `text`, by their names in lower case. Each is taken once, so that those left over are known."""

    def __init__(self, text: str) -> None:
        self._left = _parse(text)
        if str(kind := self._left.get("type", TYPES[0])).upper() not in TYPES:
            raise InputError(f"is {quoted(kind)}, and only these are modelled: {', '.join(TYPES)}", field="TYPE")
        for name in DESCRIPTIVE:
            self._left.pop(name, None)

    def take(self, name: str, default: Any = None) -> Any:
        """Return a field as it was parsed, or else `default`."""
        return self._left.pop(name, default)

    def whole_number(self, name: str) -> int | None:
        """Return a specification that is a count, if it is there."""
        if (value := self.take(name)) is not None and not (isinstance(value, int) and value > 0):
            raise InputError(f"must be a whole number above 0, not {quoted(value)}", field=name.upper())
        return value

    def numbers(self, name: str, *shape: int) -> Floats | None:
        """Return a section of this `shape`, if it is there. A specification of that name holds for every row."""
        return None if (value := self.take(name)) is None else shaped(name, value, *shape)

    def lists(self, name: str, count: int) -> list[frozenset[int]] | None:
        """Return a section of `count` rows that list locations, with those numbered from 0, if it is there."""
        if (rows := self.take(name)) is None:
            return None
        listed = [np.ravel(row).tolist() for row in rows] if isinstance(rows, list | np.ndarray) else []
        if len(listed) != count or not all(isinstance(entry, int) for row in listed for entry in row):
            raise InputError(f"must have {count:,} rows of locations", field=name.upper())
        return [frozenset(entry - 1 for entry in row) for row in listed]

    def refuse_the_rest(self) -> None:
        """Raise `InputError` for a field that was not taken. To ignore it would solve another problem."""
        for name in self._left:
            raise InputError("is not a field that Hubroute models", field=quoted(name.upper()))


def shaped(name: str, value: object, *shape: int) -> Floats:
    """Return the field `name` as numbers of this `shape`. Raises `InputError` if its `value` is not that."""
    try:
        values = np.array(value, float)
    except ValueError:
        values = np.full(1, np.nan)
    if not np.isfinite(values).all() or (values.shape != shape and (values.ndim or len(shape) > 1)):
        columns = f" of {shape[1]:,} numbers" if shape[1:] else " of one number"
        raise InputError(f"must have {shape[0]:,} rows{columns}, besides any row numbers", field=name.upper())
    return np.broadcast_to(values, shape)


def _parse(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_solomon, parse_vrplib

    is_solomon = SOLOMON.search(text)
    # The package would read a decimal in a Solomon file as -1, and it does not look at the numbers of rows.
    if is_solomon and re.search(r"\d\.\d", text[is_solomon.end() :]):
        raise InputError("a Solomon file must have whole numbers only; give decimals in the VRPLIB format")
    for name, rows in _SECTION.findall(text):
        numbers = [row.split()[0] for row in rows.split("\n") if row.strip()]
        if name not in _WITHOUT_ROW_NUMBERS and numbers != [str(number + 1) for number in range(len(numbers))]:
            raise InputError("must number its rows 1, 2, 3 and so on", field=f"{name}_SECTION")
    try:
        parsed: Mapping[str, Any] = (parse_solomon if is_solomon else parse_vrplib)(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, IndexError) as error:
        raise InputError(f"not a usable VRPLIB or Solomon file: {quoted(str(error))}") from None
    return dict(parsed)
