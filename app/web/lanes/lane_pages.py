"""The list and the form of lanes.

The form has one control, `source`, for the fields `from` and `supplier`. It holds `hub:ID`, `supplier:ID`, or
`supplier:` for an unnamed one. Each weekday has a checkbox.
"""

from collections.abc import Callable, Mapping
from itertools import count
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.dates import WEEKDAYS
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.lanes.schemas import LaneRecord
from app.data.lanes.service import lane_ends
from app.data.master_data import service
from app.data.master_data.search import hub_names, supplier_names
from app.data.master_data.service import LANES, MasterRecord
from app.data.network.models import HubRow, MasterRow
from app.data.settings.service import get_settings
from app.data.stock.ledger import balances
from app.data.stock.product_ledger import product_balances
from app.web.common.forms import Form
from app.web.network.record_pages import RecordPages
from solvers import InputError

_LONGEST_END_IN_ID = 40


class LanePages(RecordPages):
    def empty_form(self, query: Mapping[str, str]) -> Form:
        source = f"supplier:{query['supplier']}" if "supplier" in query else ""
        return Form({"source": source, "days": "1", "active": "true"} | dict.fromkeys(WEEKDAYS, "true"))

    def form_of(self, record: MasterRecord) -> Form:
        assert isinstance(record, LaneRecord)
        source = f"hub:{record.origin}" if record.origin else f"supplier:{record.supplier or ''}"
        ticks = dict.fromkeys(record.weekdays or WEEKDAYS, True)
        return Form.showing(record, source=source, origin=None, supplier=None, weekdays=None, **ticks).remembering()

    def add(self, session: Session, form: Form) -> str:
        fields = {name: value for name, value in form.data(LaneRecord).items() if name != "from"}
        fields |= _source(form) | _timetable(form)
        lane = LaneRecord.parse(fields | {"id": fields["id"] or _free_id(session, fields)})
        service.save_record(session, LANES, lane, may_replace=False)
        _add_way_back(session, lane, form)
        return lane.id

    def change(self, session: Session, id: str, form: Form) -> None:
        super().change(session, id, form)
        _add_way_back(session, service.get_record(session, LANES, id), form)

    def changed_fields(self, form: Form) -> dict[str, Any]:
        changes, shown = super().changed_fields(form), form.first_shown
        changes.pop("from", None)
        for read in (_source, _timetable):
            if shown is None or read(form) != read(shown):
                changes |= read(form)
        return changes

    def refused(self, form: Form, error: InputError) -> Form:
        if error.field in ("from", "origin", "supplier"):
            error = InputError(error.cause, field="source")
        elif error.field == "weekdays":
            error = InputError("tick at least one day on which loads leave.")
        return super().refused(form, error)

    def titles(self, session: Session) -> Callable[[MasterRow], str]:
        ends = lane_ends(session)
        return lambda row: row.name or ends[row.id]

    def list_context(self, session: Session) -> dict[str, Any]:
        today = get_settings(session).today()
        return {
            "ends": lane_ends(session),
            "counted_hubs": balances(session, today).keys() | product_balances(session, today).keys(),
            "inactive_hubs": set(session.scalars(select(HubRow.id).where(~HubRow.active))),
            "inactive_suppliers": set(session.scalars(select(SupplierRow.id).where(~SupplierRow.active))),
        }

    def form_context(self, session: Session, id: str | None) -> dict[str, Any]:
        lane = session.get(LaneRow, id) if id else None
        suppliers = supplier_names(session) | {"": "A supplier without a name"}
        return {
            "sources": {
                "Suppliers": [(f"supplier:{id}", name) for id, name in suppliers.items()],
                "Your hubs": [(f"hub:{id}", name) for id, name in hub_names(session).items()],
            },
            "weekdays": WEEKDAYS,
            "way_back": lane and _way_back(session, lane),
        }


def _source(form: Form) -> dict[str, Any]:
    kind, _, id = form.text("source").partition(":")
    if kind != "supplier" and not (kind == "hub" and id):
        raise InputError("must be one of the choices", field="source")
    return {"origin": id if kind == "hub" else None, "supplier": id if kind == "supplier" and id else None}


def _timetable(form: Form) -> dict[str, Any]:
    return {"weekdays": [day for day in WEEKDAYS if form.text(day) == "true"]}


def _free_id(session: Session, fields: Mapping[str, Any]) -> str:
    """Return an unused id that tells the lane's ends and mode, such as `H1-H2-rail`."""
    parts = (fields["origin"] or fields["supplier"] or "supplier", fields["to"], fields["mode"] or "road")
    stem = "-".join("".join(filter(str.isprintable, part[:_LONGEST_END_IN_ID])) for part in parts)
    ids = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(id for id in ids if session.get(LaneRow, id) is None)


def _way_back(session: Session, lane: LaneRow | LaneRecord) -> str | None:
    """Return the id of a lane that joins the same hubs by the same mode, in the other direction."""
    query = select(LaneRow.id).filter_by(origin=lane.to, to=lane.origin, mode=lane.mode)
    return session.scalar(query.order_by(LaneRow.id).limit(1))


def _add_way_back(session: Session, lane: LaneRecord, form: Form) -> None:
    """Add the lane in the other direction, if the form asks for it and the lane leaves a hub."""
    if form.text("way_back") != "true" or lane.origin is None:
        return
    if _way_back(session, lane):
        raise InputError(f"is there already, by {lane.mode}. Untick this to save.", field="way_back")
    fields = dict(lane) | {"origin": lane.to, "to": lane.origin, "name": lane.name and f"{lane.name[:490]} (back)"}
    service.save_record(session, LANES, LaneRecord.parse(fields | {"id": _free_id(session, fields)}))
