"""What a lane allows, and what it charges."""

import datetime as dt
import math

from sqlalchemy.orm import Session

from app.core.dates import WEEKDAYS, dates_from
from app.core.errors import ConflictError
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.lanes.service import UNNAMED_SUPPLIER
from app.data.network.models import HubRow
from app.data.products.amounts import Amounts, lines_of
from app.data.roads.legs import listed
from app.data.settings.schemas import Settings
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import NewTransfer
from app.data.transfers.service import booked_loads
from app.dispatch.transfers.wording import Wording
from solvers import TOLERANCE, InputError, quoted, tidy

MOST_LOADS = 1_000_000


def request_name(request: NewTransfer | TransferRow) -> str:
    """Return what a refusal calls a booking, which has no number yet."""
    return f"booking of lane {quoted(request.lane)}" + (f" for {request.leaves_on}" if request.leaves_on else "")


def on_its_lane(session: Session, request: NewTransfer, wording: Wording, settings: Settings) -> TransferRow:
    """Return an unstored booking with the lane's present terms. Raises `InputError` if the lane does not allow it."""
    name, goods = request_name(request), request.goods or {}
    if not (lane := session.get(LaneRow, request.lane)):
        raise InputError("is not one of the stored lanes", record=name, field="lane")
    to = session.get_one(HubRow, lane.to)
    origin = session.get_one(HubRow, lane.origin) if lane.origin else None
    supplier = session.get_one(SupplierRow, lane.supplier) if lane.supplier else None
    for each in (lane, origin, supplier, to):
        if each and not each.active:
            cause = "is inactive" if each is lane else f"links {each.name or each.id}, which is inactive"
            raise InputError(cause, record=name, field="lane")
    date = _departure(lane, request, settings.today())
    _check_goods(supplier, goods, wording, name)
    load = wording.catalog.load(goods)
    loads = _loads_for(lane, load, request, wording)
    _check_room(session, lane, loads, date, name)
    source, due_on = origin or supplier, date + dt.timedelta(days=lane.days)
    return TransferRow(
        **request.model_dump(include={"lane", "reference", "week", "week_index"}),
        origin=lane.origin,
        supplier=lane.supplier,
        origin_name=source.name or source.id if source else UNNAMED_SUPPLIER,
        to=to.id,
        to_name=to.name or to.id,
        mode=lane.mode,
        loads=loads,
        goods=goods,
        leaves_on=date,
        due_on=due_on,
        arrives_on=due_on,
        fare=tidy(loads * lane.cost + load * lane.cost_per_unit),
        currency=settings.currency,
        co2_kg=tidy(loads * lane.co2_kg),
        is_sample=lane.is_sample,
    )


def _departure(lane: LaneRow, request: NewTransfer, today: dt.date) -> dt.date:
    """Return the day asked for, or else the lane's next. Raises `InputError` if no load can leave on it."""
    date, name, weekdays = request.leaves_on, request_name(request), lane.weekdays or WEEKDAYS
    if date is None:
        return next(day for day in dates_from(today, len(WEEKDAYS)) if WEEKDAYS[day.weekday()] in weekdays)
    if date < today:
        raise InputError(f"lies in the past: today is {today}", record=name, field="leaves_on")
    if WEEKDAYS[date.weekday()] not in weekdays:
        days = ", ".join(day.title() for day in weekdays)
        raise InputError(f"is a {date:%A}, and the lane runs only on {days}", record=name, field="leaves_on")
    return date


def _check_goods(supplier: SupplierRow | None, goods: Amounts, wording: Wording, name: str) -> None:
    wording.catalog.require(lines_of(goods), name, "quantities")
    if supplier and supplier.products and (others := [id for id in goods if id not in supplier.products]):
        names = listed([wording.catalog.name(id) for id in others])
        raise InputError(f"asks for {names}, which {supplier.name or supplier.id} does not supply", record=name)


def _loads_for(lane: LaneRow, load: float, request: NewTransfer, wording: Wording) -> int:
    """Return the stated loads, or else the fewest that hold `load`. Raises `InputError` if they do not hold it."""
    name, holds = request_name(request), f"a load holds {wording.load(lane.capacity)}"
    if load > MOST_LOADS * lane.capacity:
        raise InputError(f"needs more than {MOST_LOADS:,} loads: {holds}", record=name)
    needed = max(1, math.ceil((load - TOLERANCE) / lane.capacity))
    if request.loads and request.loads < needed:
        raise InputError(f"must be at least {needed:,} for {wording.load(load)}: {holds}", record=name, field="loads")
    return request.loads or needed


def _check_room(session: Session, lane: LaneRow, loads: int, date: dt.date, name: str) -> None:
    if (
        lane.max_loads is not None
        and loads + (taken := booked_loads(session, date, date)[date][lane.id]) > lane.max_loads
    ):
        others = f", with {taken:,} booked already" if taken else ""
        cause = f"needs {loads:,} of the lane's loads, and it takes at most {lane.max_loads:,} a day{others}"
        raise ConflictError(cause, record=name)
