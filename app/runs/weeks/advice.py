"""A week plan's orders and transfers, held against what is booked now."""

from sqlalchemy.orm import Session

from app.data.settings.service import get_settings
from app.data.transfers.schemas import Booking
from app.data.transfers.service import accepted_advice, bookings_of
from app.data.weeks.models import WeekRow
from app.problems.week.stock import bookings_at
from app.runs.weeks.schemas import Advice


def advice_of(session: Session, week: WeekRow) -> list[Advice]:
    """Return the plan's transfers, each with its booking if it has one. This reads neither the week nor its routes."""
    accepted, today = accepted_advice(session, week.id), get_settings(session).today()
    bookings = dict(zip(accepted, bookings_of(session, accepted.values()), strict=True))
    suppliers = {supplier["id"]: supplier["name"] for supplier in week.suppliers}
    return [
        Advice(
            **dict(transfer),
            index=index,
            leaves_on=(leaves_on := week.date_of(transfer.day)),
            arrives_on=week.date_of(transfer.arrival_day),
            from_name=week.hub_names[transfer.origin]
            if transfer.origin
            else suppliers.get(transfer.supplier) or transfer.supplier,
            to_name=week.hub_names[transfer.to],
            booking=bookings.get(index),
            has_passed=leaves_on is not None and leaves_on < today,
        )
        for index, transfer in enumerate(week.transfers)
    ]


def known_bookings(week: WeekRow) -> list[Booking]:
    """Return the bookings that the plan takes as given, as they were when the week was frozen."""
    return [Booking.model_validate(fields) for fields in week.known_bookings]


def unknown_bookings(session: Session, week: WeekRow) -> list[Booking]:
    """Return what has been booked for the week's hubs and days since it was frozen, other than from its own advice."""
    known = {booking.id for booking in known_bookings(week)}
    return [booking for booking in _other_bookings(session, week) if booking.id not in known]


def is_outdated(session: Session, week: WeekRow) -> bool:
    """Return whether a booking was added, cancelled, moved or cut since the week was frozen, but for its own advice."""

    def arrivals(bookings: list[Booking]) -> dict[int, object]:
        return {each.id: (each.arrives_on, each.arriving_quantities or each.arriving_quantity) for each in bookings}

    is_amiss = any(
        row.arrives_on != row.due_on or row.arriving != row.goods for row in accepted_advice(session, week.id).values()
    )
    return is_amiss or arrivals(known_bookings(week)) != arrivals(_other_bookings(session, week))


def _other_bookings(session: Session, week: WeekRow) -> list[Booking]:
    if week.date is None or week.last_date is None:
        return []
    return [each for each in bookings_at(session, week.hub_names, week.date, week.last_date) if each.week != week.id]
