"""Between bookings and their forms. What comes of a booking's Nth product is typed in the control `items_N`."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.collation import sort_key
from app.core.formats import counted, quantity
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.lanes.service import UNNAMED_SUPPLIER
from app.data.master_data.search import hub_names
from app.data.products.amounts import PLAIN, lines_of
from app.data.settings.schemas import Settings
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import Arrival, NewTransfer
from app.web.common.forms import Form
from app.web.orders.order_form import product_lines
from solvers import InputError


def lane_choices(session: Session, settings: Settings) -> list[tuple[str, str]]:
    """Return the id of each active lane, and what a planner needs to know of it in one line."""
    hubs, choices = hub_names(session), []
    for lane, supplier in session.execute(select(LaneRow, SupplierRow).outerjoin(SupplierRow).where(LaneRow.active)):
        source = hubs[lane.origin] if lane.origin else supplier.name or supplier.id if supplier else UNNAMED_SUPPLIER
        terms = [f"{quantity(lane.capacity, settings.unit)} a load", counted(lane.days, "day")]
        terms += [" ".join(map(str.title, lane.weekdays))] if lane.weekdays else []
        choices.append((lane.id, f"{source} to {hubs[lane.to]} by {lane.mode}: {', '.join(terms)} ({lane.id})"))
    return sorted(choices, key=lambda choice: sort_key(choice[1]))


def new_transfer(session: Session, form: Form) -> NewTransfer:
    data = form.data(NewTransfer)
    if lines := product_lines(session, form):
        other = {} if data["quantity"] is None else {PLAIN: data["quantity"]}
        data |= {"quantity": None, "quantities": lines | other}
    elif data["quantity"] is None and form.has("line_1_product"):
        raise InputError("need a product and a number of items", field="deliveries")
    return NewTransfer.parse(data, "the booking")


def arrival_form(row: TransferRow) -> Form:
    amounts = {control: row.arriving.get(id, 0) for control, id in _controls(row).items()}
    return Form.holding({"arrives_on": row.arrives_on} | amounts)


def arrival(form: Form, row: TransferRow) -> Arrival:
    """Return what was typed. Raises `InputError` for the control whose amount is missing or cannot be true."""
    controls, goods = _controls(row), {}
    form.require("arrives_on", *controls)
    for control, id in controls.items():
        try:
            goods[id] = Arrival.parse({"quantity": form.number(control)}).quantity or 0
        except InputError as error:
            raise InputError(error.cause, field=control) from None
        if goods[id] > row.goods[id]:
            raise InputError("must not exceed what was booked; enter a surplus as supply", field=control)
    return Arrival.parse({"arrives_on": form.text("arrives_on"), "quantities": goods})


def _controls(row: TransferRow) -> dict[str, str]:
    """Return the key among the booking's goods that each control stands for."""
    if not lines_of(row.goods):
        return {"quantity": PLAIN}
    return {f"items_{number}": id for number, id in enumerate(row.goods, 1)}
