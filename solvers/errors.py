"""The errors that the solvers raise, and the wording of validation failures."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

RECORD_KINDS = {f"{kind}s": kind for kind in ("hub", "retailer", "truck", "product", "lane", "route", "stop")}

_WORDING = {
    "missing": "is required",
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "float_parsing": "must be a number",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "string_type": "must be text in quotes",
    "string_unicode": "must be valid Unicode text",
    "string_too_long": "must have at most {max_length} characters",
    "greater_than": "must be more than {gt:,.10g}",
    "greater_than_equal": "must be at least {ge:,.10g}",
    "less_than_equal": "must be at most {le:,.10g}",
    "literal_error": "must be {expected}",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "dict_type": "must be an object",
    "bool_type": "must be true or false",
    "model_type": "must be an object",
    "model_attributes_type": "must be an object",
    "too_long": "has {actual_length} entries; the limit is {max_length:,}",
    "too_short": "must have at least {min_length} entry",
    "value_error": "{error}",
}


class InputError(ValueError):
    """Input that cannot be used.

    `cause` says what is wrong. `record` ("retailer 'R1'") and `field` say where, when that is known.
    """

    code = "invalid_input"

    def __init__(self, cause: str, *, record: str | None = None, field: str | None = None) -> None:
        self.cause, self.record, self.field = cause, record, field
        sentence = f"{field} {cause}" if field else cause
        super().__init__(f"{record}: {sentence}" if record else sentence)


class SolverError(RuntimeError):
    """A method made a plan that the evaluator refused. This is a defect, and the plan is withheld."""

    code = "solver_error"


def quoted(value: object) -> str:
    """Return a user's `value` as a message shows it: short, on one line, with control characters escaped."""
    text = repr(value[:80] if isinstance(value, str) else value)
    return text if len(text) <= 70 else text[:67] + "..."


def unknown_field(name: str, known: Collection[str]) -> InputError:
    """Return the error for a field `name` that is not among the `known` names, with the likely spelling."""
    similar = difflib.get_close_matches(name.strip().lower()[:80], known, n=1, cutoff=0.7)
    hint = f"; did you mean {similar[0]!r}?" if similar else f" (known: {', '.join(known)})"
    return InputError(f"is not a known field{hint}", field=name if name.isidentifier() else quoted(name))


def explain(failure: Mapping[str, Any], data: object, record: str | None = None) -> InputError:
    """Return an `InputError` that names the record and the field, for one entry of Pydantic's `errors()`.

    `failure` is that entry, and `data` is the input that was validated. `record` names `data` itself, and is used
    unless the failure lies in a record inside it.
    """
    record, field = _locate(failure["loc"], data, record)
    context = failure.get("ctx", {})
    if isinstance(inner := context.get("error"), InputError):
        return InputError(inner.cause, record=inner.record or record, field=inner.field or field)
    wording = _WORDING.get(failure["type"])
    cause = wording.format(**context) if wording else f"is not valid ({failure['msg']})"
    given = failure.get("input")
    if failure["type"] != "value_error" and isinstance(given, str | int | float):
        cause += f", not {quoted(given)}"
    return InputError(cause, record=record, field=field)


def _locate(path: Sequence[str | int], data: Any, record: str | None) -> tuple[str | None, str | None]:
    """Follow Pydantic's `path` into `data`, and return the names of the innermost record and of its field."""
    field = ""
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, str):
            field = f"{field}.{step}" if field else step
        elif kind := RECORD_KINDS.get(field.rpartition(".")[2]):
            name = data.get("id") if isinstance(data, dict) else None
            record, field = f"{kind} {quoted(name)}" if isinstance(name, str) else f"{kind} number {step + 1}", ""
        else:
            field += f"[{step}]"
    return record, field or None
