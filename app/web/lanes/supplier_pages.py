"""The list and the form of suppliers. Each product has a checkbox, `supplies:ID`, and none ticked means all."""

from collections import defaultdict
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.lanes.models import LaneRow
from app.data.lanes.schemas import SupplierRecord
from app.data.master_data.search import product_names
from app.data.master_data.service import MasterRecord
from app.data.products.amounts import PLAIN
from app.data.products.catalog import PLAIN_NAME
from app.web.common.forms import Form
from app.web.network.record_pages import RecordPages

_PREFIX = "supplies:"


class SupplierPages(RecordPages):
    def form_of(self, record: MasterRecord) -> Form:
        assert isinstance(record, SupplierRecord)
        return Form.showing(record, products=None, **{_PREFIX + id: True for id in record.products or ()}).remembering()

    def new_fields(self, form: Form) -> dict[str, Any]:
        return super().new_fields(form) | {"products": _ticked(form) or None}

    def changed_fields(self, form: Form) -> dict[str, Any]:
        is_untouched = form.first_shown and _ticked(form) == _ticked(form.first_shown)
        return super().changed_fields(form) | ({} if is_untouched else {"products": _ticked(form) or None})

    def list_context(self, session: Session) -> dict[str, Any]:
        reached = defaultdict(set)
        for supplier, hub in session.execute(select(LaneRow.supplier, LaneRow.to)):
            reached[supplier].add(hub)
        return {"reached": reached, "goods": _goods(session)}

    def form_context(self, session: Session, id: str | None) -> dict[str, Any]:
        return {"goods": _goods(session)}


def _goods(session: Session) -> dict[str, str]:
    return product_names(session) | {PLAIN: PLAIN_NAME}


def _ticked(form: Form) -> list[str]:
    return sorted(control.removeprefix(_PREFIX) for control in form.values if control.startswith(_PREFIX))
