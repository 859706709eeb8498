"""Booking what a week's plan advises."""

from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.core.formats import short_date
from app.data.roads.legs import listed
from app.data.transfers.schemas import AdvisedTransfer
from app.data.weeks.models import WeekRow
from app.dispatch.transfers.booking import book_transfers
from app.runs.weeks.advice import advice_of, unknown_bookings
from app.runs.weeks.schemas import AcceptRequest, Advice
from app.runs.weeks.service import get_week, require_stored_plan, week_name
from solvers import InputError


def accept_advice(session: Session, week_id: str, request: AcceptRequest, actor: str) -> list[Advice]:
    """Book the chosen advice, all or none, and return it with its bookings. What is booked already stays as it is.

    Raises `ConflictError` if its day has passed, if its lane or hub no longer allows it, or if something was booked
    since that may meet the same need. The error's `field` is `accept_outdated` where only that is missing.
    """
    week = get_week(session, week_id)
    require_stored_plan(week)
    chosen = _chosen(week, advice_of(session, week), request)
    if new := [advice for advice in chosen if advice.booking is None]:
        _require_current(session, week, new, request)
        book_transfers(session, [_as_request(week, advice) for advice in new], actor)
    booked = advice_of(session, week)
    return [booked[advice.index] for advice in chosen]


def _chosen(week: WeekRow, advised: list[Advice], request: AcceptRequest) -> list[Advice]:
    if request.transfers is None:
        return [advice for advice in advised if advice.day == 0]
    if unknown := [index for index in request.transfers if index >= len(advised)]:
        has = f"its transfers are numbered from 0 to {len(advised) - 1}" if advised else "it advises no transfer"
        raise InputError(f"names {unknown[0]}, but {has}", record=week_name(week.id), field="transfers")
    return [advised[index] for index in sorted(set(request.transfers))]


def _require_current(session: Session, week: WeekRow, new: list[Advice], request: AcceptRequest) -> None:
    record = week_name(week.id)
    for advice in new:
        if advice.has_passed and advice.leaves_on:
            load = f"the load for {advice.to_name} should have left on {short_date(advice.leaves_on)}"
            raise ConflictError(f"comes too late: {load}. Plan the week again.", record=record)
    # A booking for another hub counts too, because a shop can be served from either.
    if not request.accept_outdated and (others := unknown_bookings(session, week)):
        loads = listed([f"number {each.id} for {each.to_name} on {short_date(each.leaves_on)}" for each in others])
        cause = f"must be true, as this plan does not know what has been booked since: {loads}"
        advice_instead = "Plan the week again, so that nothing is booked twice."
        raise ConflictError(f"{cause}. {advice_instead}", record=record, field="accept_outdated")


def _as_request(week: WeekRow, advice: Advice) -> AdvisedTransfer:
    goods = {"quantities": advice.quantities} if advice.quantities else {"quantity": advice.quantity}
    place = {"week": week.id, "week_index": advice.index}
    return AdvisedTransfer.parse(
        {"lane": advice.lane, "leaves_on": advice.leaves_on, "loads": advice.loads} | goods | place, week_name(week.id)
    )
