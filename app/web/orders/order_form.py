"""Between an order and its form. A line has the controls `line_N_product` and `line_N_items`."""

from itertools import count, takewhile
from typing import Any

from sqlalchemy.orm import Session

from app.core.columns import AnyRow
from app.core.value_text import value_text
from app.data.network.models import RetailerRow
from app.data.orders import service
from app.data.orders.changes import save_day_totals
from app.data.orders.schemas import DatedForecast, OrderRecord
from app.data.products.amounts import PLAIN
from app.data.products.models import ProductRow
from app.web.common.forms import Form
from app.web.orders.naming import Names
from solvers import InputError, quoted


def form_of(order: AnyRow) -> Form:
    lines: dict[str, object] = {}
    for row, (product, items) in enumerate((order.deliveries or {}).items(), 1):
        lines |= {f"line_{row}_product": product, f"line_{row}_items": items}
    quantities = {"delivery": order.delivery or None, "pickup": order.pickup or None, "deliveries": None}
    return Form.showing(_record_of(order), **quantities, **lines).remembering()


def typed_lines(form: Form) -> list[tuple[str, str]]:
    """Return the texts of the product and the items of each line that is not empty."""
    rows = takewhile(lambda row: f"line_{row}_product" in form.values, count(1))
    lines = ((form.text(f"line_{row}_product"), form.text(f"line_{row}_items").strip()) for row in rows)
    return [(product, items) for product, items in lines if product.strip() or items]


def save_new(session: Session, form: Form) -> OrderRecord:
    """Store the order of a form, under a reference that is made for it if none was typed."""
    form.require("retailer", "date")
    reference = form.text("reference").strip() or service.new_reference(session)
    data = form.data(OrderRecord) | {"reference": reference, "deliveries": product_lines(session, form)}
    record = OrderRecord.parse(_with_retailer_id(session, data), "the order")
    if service.accounts_by_reference(session, [reference]):
        raise InputError("is already that of another order", field="reference")
    service.save_orders(session, [record])
    return record


def save_changes(session: Session, form: Form, order: AnyRow) -> str:
    """Store only the fields that the user has changed, and return the changes in words for the audit trail."""
    stored = _record_of(order)
    fixed = ("reference",) if order.reference else ("date", "retailer")
    changes = {name: value for name, value in form.changes(type(stored)).items() if name not in fixed}
    if typed_lines(form) != typed_lines(form.first_shown or Form({})):
        changes["deliveries"] = product_lines(session, form)
    record = stored.parse(dict(stored) | _with_retailer_id(session, changes), "the order")
    if isinstance(record, OrderRecord):
        service.save_orders(session, [record])
    elif record != stored:
        save_day_totals(session, record.date, [record])
    pairs = ((name, getattr(stored, name), value) for name, value in record)
    return ", ".join(f"{name}: {value_text(old)} → {value_text(new)}" for name, old, new in pairs if old != new)


def _record_of(order: AnyRow) -> DatedForecast:
    return (OrderRecord if order.reference else DatedForecast).model_validate(order, from_attributes=True)


def _with_retailer_id(session: Session, data: dict[str, Any]) -> dict[str, Any]:
    typed = data.get("retailer")
    return data | {"retailer": Names(session, RetailerRow).id_of(typed, "retailer")} if typed else data


def product_lines(session: Session, form: Form) -> dict[str, float]:
    """Return the typed items by product id. Raises `InputError` for the field `deliveries` if a line is unclear."""
    names, lines = Names(session, ProductRow), {}
    for typed, items in typed_lines(form):
        if not (typed.strip() and items):
            raise InputError("need a product and a number of items in each row", field="deliveries")
        try:
            product = typed if typed == PLAIN else names.id_of(typed, "deliveries")
        except InputError as error:
            raise InputError(f"are unclear: {error.cause}", field="deliveries") from None
        if product in lines:
            raise InputError(f"have {quoted(product)} twice", field="deliveries")
        lines[product] = Form({"items": items}).number("items")
    return lines
