"""Converts between HTML forms and records, and keeps what was typed so that a refused form can be shown again."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, takewhile
from typing import Annotated, Any
from urllib.parse import parse_qsl, urlencode

from fastapi import Depends, Request

from app.core.value_text import join_names, split_names
from solvers import InputError, Record, quoted

MAX_FORM_FIELDS = 5_000
CSRF_FIELD = "csrf_token"
SHOWN_FIELD = "first_shown"
_FIRST_CONTROLS = ("", "_start", "_1_start", "_1_measure")
_ROW_PARTS = ("start", "end", "measure", "amount")


@dataclass(frozen=True)
class Form:
    """The text of a form's controls, and the error for which it was refused, if any.

    Controls are named after the record's fields. A pair of times has two controls, `NAME_start` and `NAME_end`, and
    a list of such pairs has `NAME_1_start` and so on. Sizes have `NAME_1_measure` and `NAME_1_amount`, and so on. A
    list of names has one control.
    """

    values: Mapping[str, str]
    error: InputError | None = None

    @classmethod
    def showing(cls, record: Record, **more: object) -> Form:
        given: dict[str, Any] = dict(record) | more
        fields: dict[str, object] = {}
        for name, value in given.items():
            match _control_kinds(type(record)).get(name):
                case "names" if value:
                    fields[name] = join_names(value)
                case "spans":
                    fields |= {f"{name}_{row}": tuple(span) for row, span in enumerate(value or (), 1)}
                case "sizes":
                    for row, (measure, amount) in enumerate((value or {}).items(), 1):
                        fields |= {f"{name}_{row}_measure": measure, f"{name}_{row}_amount": amount}
                case "record":
                    fields |= {f"{name}_{part}": each for part, each in value or ()}
                case _:
                    fields[name] = value or None if isinstance(value, tuple) else value
        return cls.holding(fields)

    @classmethod
    def holding(cls, fields: Mapping[str, object]) -> Form:
        values = {}
        for name, value in fields.items():
            if isinstance(value, tuple):
                values[f"{name}_start"], values[f"{name}_end"] = value
            elif value is not None:
                values[name] = _as_text(value)
        return cls(values)

    def remembering(self) -> Form:
        """Return the form with its values copied to a hidden control, so that `changes` can tell what was edited."""
        shown = {name: text for name, text in self.values.items() if name != SHOWN_FIELD}
        return replace(self, values=shown | {SHOWN_FIELD: urlencode(shown)})

    @property
    def first_shown(self) -> Form | None:
        if SHOWN_FIELD not in self.values:
            return None
        return Form(dict(parse_qsl(self.values[SHOWN_FIELD])))

    def having_seen(self, name: str, value: object) -> Form:
        """Return the form with `value` as what control `name` first showed, once the user has been told of it."""
        shown = {**(self.first_shown or self).values, name: "" if value is None else _as_text(value)}
        return replace(self, values={**self.values, SHOWN_FIELD: urlencode(shown)})

    def changes(self, record: type[Record]) -> dict[str, Any]:
        """Return `data` without the fields that have no control, or that the user left as shown.

        Someone else may have changed those since.
        """
        kinds, shown = _control_kinds(record), self.first_shown
        # A checkbox that is not ticked is not sent.
        data = {name: value for name, value in self.data(record).items() if kinds[name] == "boolean" or self.has(name)}
        if shown is None:
            return data
        before = shown.data(record)
        return {name: value for name, value in data.items() if not _is_untouched(before[name], value)}

    @property
    def status(self) -> int:
        return 422 if self.error else 200

    def refused(self, error: InputError) -> Form:
        return replace(self, error=error)

    def refused_whole(self, error: InputError) -> Form:
        """Return the refused form. A fault in a part of a field, such as `capacities.m3`, marks the whole field."""
        field = re.split(r"[.\[]", error.field)[0] if error.field else None
        return self.refused(InputError(error.cause, record=error.record, field=field))

    def has(self, name: str | None) -> bool:
        """Return whether the form has a control for the field."""
        return any(f"{name}{ending}" in self.values for ending in _FIRST_CONTROLS)

    def uses(self, *names: str) -> bool:
        """Return whether any of the fields has the error, or holds something other than nothing, 0 or false."""
        texts = (self.text(f"{name}{ending}").strip() for name in names for ending in (*_FIRST_CONTROLS, "_end"))
        return bool(self.error and self.error.field in names) or any(text not in ("", "0", "false") for text in texts)

    def rows(self, name: str, most: int) -> range:
        """Return the numbers of the rows to show for a list of pairs or for sizes: those in use, and an empty one."""
        used = [row for row in self._row_numbers(name) if any(self.text(f"{name}_{row}_{end}") for end in _ROW_PARTS)]
        return range(1, min(max(used, default=0) + 1, most) + 1)

    def require(self, *names: str) -> None:
        """Raise `InputError` for a field that is empty, even if its record has a default."""
        for name in names:
            if not self.values.get(name, "").strip():
                raise InputError("is required", field=name)

    def data(self, record: type[Record]) -> dict[str, Any]:
        """Return the typed value of every field of `record`, or None for an empty one.

        Text in a number's control that is not a number is passed on, for the record to refuse.
        """
        return {name: self._value(name, kind) for name, kind in _control_kinds(record).items()}

    def text(self, name: str) -> str:
        """Return the text of one control, exactly as typed."""
        return self.values.get(name, "")

    def number(self, name: str) -> Any:
        """Return one control as a float, as None if it is empty, or as its text if that is not a number."""
        return self._value(name, "number")

    def _value(self, name: str, kind: str | None) -> Any:
        text = self.values.get(name, "")
        if kind == "boolean":
            return text == "true"
        if kind == "names":
            return split_names(text) or None
        if kind == "spans":
            return [span for row in self._row_numbers(name) if (span := self._value(f"{name}_{row}", "span"))] or None
        if kind == "sizes":
            return self._sizes(name) or None
        if kind == "span":
            span = [self.values.get(f"{name}_{end}", "").strip() for end in ("start", "end")]
            return span if any(span) else None
        if kind in ("number", "integer") and text.strip():
            try:
                return float(text)
            except ValueError:
                return text
        return text.replace("\r\n", "\n") if text.strip() else None

    def _row_numbers(self, name: str) -> list[int]:
        return list(takewhile(lambda row: any(f"{name}_{row}_{end}" in self.values for end in _ROW_PARTS), count(1)))

    def _sizes(self, name: str) -> dict[str, Any]:
        sizes = {}
        for row in self._row_numbers(name):
            measure, amount = self.text(f"{name}_{row}_measure").strip(), self.number(f"{name}_{row}_amount")
            if bool(measure) != (amount is not None):
                raise InputError("needs both a measure and an amount in each row", field=name)
            if measure in sizes:
                raise InputError(f"has {quoted(measure)} twice", field=name)
            if measure:
                sizes[measure] = amount
        return sizes


async def _posted(request: Request) -> Form:
    async with request.form(max_files=0, max_fields=MAX_FORM_FIELDS) as fields:
        return Form({name: value for name, value in fields.items() if isinstance(value, str) and name != CSRF_FIELD})


PostedForm = Annotated[Form, Depends(_posted)]


@cache
def _control_kinds(record: type[Record]) -> dict[str, str | None]:
    properties = record.model_json_schema()["properties"]
    return {name: _control_kind(schema.get("anyOf", [schema])[0]) for name, schema in properties.items()}


def _control_kind(schema: dict[str, Any]) -> str | None:
    """Return how a field with this JSON schema is typed in, which for a simple value is its JSON type."""
    match schema:
        case {"prefixItems": _}:
            return "span"
        case {"items": {"prefixItems": _}}:
            return "spans"
        case {"items": {"type": "string"}}:
            return "names"
        case {"additionalProperties": {"type": "number"}}:
            return "sizes"
        case {"$ref": _}:
            return "record"
    return schema.get("type")


def _is_untouched(shown: object, posted: object) -> bool:
    # A single-line input drops the line breaks of what it is given.
    return shown == posted or (isinstance(shown, str) and re.sub(r"[\r\n]", "", shown) == posted)


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
