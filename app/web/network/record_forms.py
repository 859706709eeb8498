"""Between a record of master data and its form.

A retailer's form has its first window in the controls of `window`, and any further ones in those of `windows`.
"""

from typing import Any

from app.data.master_data.service import RETAILERS, Kind, MasterRecord
from app.data.network.schemas import RetailerRecord, window_fields
from app.web.common.forms import Form
from solvers import InputError

POSITION = ("lat", "lon", "x", "y")


def form_of(record: MasterRecord) -> Form:
    if isinstance(record, RetailerRecord) and record.windows:
        return Form.showing(record, window=record.windows[0], windows=record.windows[1:]).remembering()
    # The stock starts empty, so that saving a hub does not count it anew. Products have pages of their own.
    return Form.showing(record, stock=None, stocks=None, safety_stocks=None).remembering()


def new_fields(kind: Kind[Any], form: Form) -> dict[str, Any]:
    return form.data(kind.record) | (typed_windows(form) if kind is RETAILERS else {})


def changed_fields(kind: Kind[Any], form: Form) -> dict[str, Any]:
    changes = form.changes(kind.record)
    if changes.keys() & POSITION:
        # Save all coordinates together, or they could mix with someone else's edit into a position that nobody meant.
        changes |= {name: form.number(name) for name in POSITION}
    if kind is RETAILERS and changes.keys() & {"window", "windows"}:
        changes |= typed_windows(form)
    return changes


def typed_windows(form: Form) -> dict[str, Any]:
    """Return a retailer's `window` and `windows` from all of the form's pairs of times."""
    data = form.data(RetailerRecord)
    return window_fields([span for span in (data["window"], *(data["windows"] or ())) if span])


def refused(form: Form, error: InputError) -> Form:
    """Return the form with `error` at the controls that caused it."""
    if error.field == "windows[0]" or (error.field == "window" and form.uses("windows")):
        error = InputError(error.cause, record=error.record, field="window" if form.uses("window") else "windows")
    return form.refused_whole(error)
