"""The what-if form. Ids are free text, so a control is named by its record's index, as in `truck-0-count`."""

from collections.abc import Iterator
from typing import Any

from app.data.plans.models import RunRow
from app.runs.scenarios.requests import HubChange, TruckChange, WhatIfRequest
from app.web.common.forms import Form
from solvers import BreakRule, Hub, InputError, Problem, Record, Truck

MOST_TRUCK_TYPES = 1000
"""The form lists no more types than this, or it would exceed the limit on a form's fields."""
MOST_TYPES_WITH_HOURS = 150
"""The same for the table of trips and shifts, whose fields come on top."""
BREAK_PREFIX = "break-"

_KINDS: dict[str, type[HubChange | TruckChange]] = {"hub": HubChange, "truck": TruckChange}


def blank_form(run: RunRow, problem: Problem, longest: float) -> Form:
    values: dict[str, object] = {"carbon_price": problem.carbon_price, "network": problem.network}
    values["time_limit"] = min(run.options["time_limit"], longest)
    for kind, prefix, record in _rows(problem):
        values |= {prefix + field: value for field, value in record if field in _KINDS[kind].model_fields}
    values |= {BREAK_PREFIX + field: value for field, value in problem.break_rule or ()}
    return Form.holding(values)


def read_form(form: Form, problem: Problem) -> WhatIfRequest:
    """Return the what-if that a posted form asks for. Raises an `InputError` that names the control at fault."""
    records: dict[str, list[Any]] = {"hubs": [], "trucks": []}
    for kind, prefix, record in _rows(problem):
        records[f"{kind}s"].append(_read(form, prefix, _KINDS[kind], id=record.id))
    has_breaks = any(form.text(BREAK_PREFIX + field).strip() for field in BreakRule.model_fields)
    breaks = {"break_rule": _read(form, BREAK_PREFIX, BreakRule)} if has_breaks else {"without_breaks": True}
    return WhatIfRequest.parse(form.data(WhatIfRequest) | records | breaks, "what-if")


def _read(form: Form, prefix: str, record: type[Record], **given: str) -> Record:
    """Return the record that the controls whose names begin with `prefix` describe."""
    names = [field + end for field in record.model_fields for end in ("", "_start", "_end")]
    try:
        return record.parse(Form({name: form.text(prefix + name) for name in names}).data(record) | given)
    except InputError as error:
        raise InputError(error.cause, field=f"{prefix}{error.field}") from None


def _rows(problem: Problem) -> Iterator[tuple[str, str, Hub | Truck]]:
    yield from (("hub", f"hub-{place}-", hub) for place, hub in enumerate(problem.hubs))
    yield from (("truck", f"truck-{place}-", truck) for place, truck in enumerate(problem.trucks[:MOST_TRUCK_TYPES]))
