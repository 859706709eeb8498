"""Booking transfers between hubs and orders from suppliers."""

import datetime as dt
from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN, lines_of
from app.data.settings.service import get_settings
from app.data.stock.ledger import balances
from app.data.stock.movements import book_movements, movements_between
from app.data.stock.product_entries import replace_items
from app.data.stock.product_ledger import hubs_counting_products
from app.data.stock.service import record_count
from app.data.stock.shortfalls import ShortfallWatch
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import AdvisedTransfer, NewTransfer
from app.data.transfers.service import STANDS, accepted_advice
from app.dispatch.transfers.announcing import announce
from app.dispatch.transfers.lane_terms import on_its_lane, request_name
from app.dispatch.transfers.wording import Wording
from solvers import TOLERANCE, quoted


def book_transfers(session: Session, wanted: Sequence[NewTransfer], actor: str) -> list[TransferRow]:
    """Book all of `wanted` or none, and return the bookings in the same order. One may feed another.

    One that is booked already, by its advice or its reference, is returned as it is. Raises `InputError` for one that
    its lane does not allow or that lies in the past, and `ConflictError` for a full lane or hub, or a lack of goods.
    """
    rows: dict[int, TransferRow] = {}
    new: list[TransferRow] = []
    wording, settings = Wording(session), get_settings(session)
    today = settings.today()
    with session.begin_nested():
        for index, request in sorted(enumerate(wanted), key=lambda pair: pair[1].leaves_on or today):
            if not (row := _booked_before(session, request)):
                row = on_its_lane(session, request, wording, settings)
                row.booked_by = actor
                session.add(row)
                session.flush()
                new.append(row)
            rows[index] = row
        if new:
            _start_missing_counts(session, new, today)
            _move_stock(session, sorted(new, key=lambda row: row.leaves_on), wording)
            _check_storage(session, new, wording, today)
    for row in new:
        announce(session, "transfer.booked", row, actor, wording.booking(row))
    return [rows[index] for index in range(len(wanted))]


def _booked_before(session: Session, request: NewTransfer) -> TransferRow | None:
    if isinstance(request, AdvisedTransfer) and (row := accepted_advice(session, request.week).get(request.week_index)):
        return row
    if request.reference is None:
        return None
    row = session.scalar(select(TransferRow).where(STANDS).filter_by(reference=request.reference))
    if row and (
        (row.lane, row.goods) != (request.lane, request.goods)
        or request.leaves_on not in (None, row.leaves_on)
        or request.loads not in (None, row.loads)
    ):
        cause = f"{quoted(request.reference)} belongs to {row.title}, which differs from this; cancel that one first"
        raise ConflictError(cause, record=request_name(request), field="reference")
    return row


def _start_missing_counts(session: Session, rows: Sequence[TransferRow], today: dt.date) -> None:
    """Count nothing today at a hub that counts only products and now gets other goods, or the reverse.

    Plans take such a hub to have none of the kind that it does not count, and without a count it would gain none.
    """
    plain, by_product = set(balances(session, today)), hubs_counting_products(session)
    for row in rows:
        for hub in filter(None, (row.origin, row.to)):
            if PLAIN in row.goods and hub in by_product - plain:
                record_count(session, hub, today, 0)
                plain.add(hub)
            if lines_of(row.goods) and hub in plain - by_product:
                replace_items(session, "counts", {(hub, today): {}})
                by_product.add(hub)


def _move_stock(session: Session, rows: Sequence[TransferRow], wording: Wording) -> None:
    """Book the movements of `rows`, which are in date order. Raises `ConflictError` if a hub cannot send them."""
    watch = ShortfallWatch(session, {row.origin for row in rows if row.origin}, rows[0].leaves_on)
    for row in rows:
        book_movements(session, row)
    if not (deepened := watch.deepened()):
        return
    short = deepened[0]
    sent = [row for row in rows if row.origin == short.hub and row.leaves_on <= short.date]
    row = next(row for row in reversed(sent) if not row.goods.keys().isdisjoint(short.lacking))
    if short.date == row.leaves_on and not short.has_plan:
        harm = f"which is {wording.goods(short.lacking)} more than it has to spare that morning"
    else:
        harm = f"which leaves {wording.what_is_short(short)} short by {wording.goods(short.lacking)}"
    raise ConflictError(f"takes {wording.goods(row.goods)} from {row.origin_name}, {harm}", record=request_name(row))


def _check_storage(session: Session, rows: Sequence[TransferRow], wording: Wording, today: dt.date) -> None:
    """Raise `ConflictError` if a morning's booked arrivals would overflow their hub even if it were empty.

    What else it holds by then depends on plans that are yet to be made. Storage does not limit an uncounted hub.
    """
    counted = {*balances(session, today), *hubs_counting_products(session)}
    for row in {(row.to, row.arrives_on): row for row in rows if row.to in counted}.values():
        if (storage := session.get_one(HubRow, row.to).storage) is None:
            continue
        date = row.arrives_on
        load = wording.catalog.load(movements_between(session, date, date)[date].arrivals[row.to])
        if load > storage + TOLERANCE:
            cause = (
                f"makes {wording.load(load)} arrive at {row.to_name} on {date}, which stores {wording.load(storage)}"
            )
            raise ConflictError(cause, record=request_name(row))
