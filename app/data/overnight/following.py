"""Follows the vehicles through the approved plans, and keeps where each plan leaves them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.data.approvals.models import ApprovalRow
from app.data.network.models import TruckRow
from app.data.overnight.matching import Start, match_vehicles
from app.data.overnight.models import ChoiceRow, PlaceRow
from app.data.overnight.nights import ONE_DAY, Nights, first_open_night
from app.data.overnight.places import place_row, places_on, plates_of
from app.data.plans.vehicles import told_apart
from app.data.settings.schemas import Settings
from app.data.settings.service import change_settings
from solvers import Route, vehicle_days


def change_settings_and_nights(session: Session, changes: object) -> Settings:
    """Do what `change_settings` does, and apply a new `trucks_overnight` to the nights that are not settled yet."""
    settings = change_settings(session, changes)
    if settings.trucks_overnight != Nights(session).after(dt.date.max):
        since = first_open_night(session)
        session.execute(delete(ChoiceRow).where(ChoiceRow.since >= since))
        if settings.trucks_overnight != Nights(session).after(since):
            session.add(ChoiceRow(since=since, choice=settings.trucks_overnight))
        follow_vehicles(session, since)
    return settings


def follow_vehicles(session: Session, first: dt.date) -> None:
    """Work out anew where the approved plans from the day `first` on leave the vehicles.

    Call it when an approval of that day has changed, or where vehicles stand on its morning. Later days follow too,
    because vehicles that are only counted are known by the hub at which they start.
    """
    session.flush()
    session.execute(delete(PlaceRow).where(PlaceRow.date >= first))
    nights = Nights(session)
    if nights.first_stay is None:
        return
    trucks = {truck.id: truck for truck in session.scalars(select(TruckRow))}
    query = select(ApprovalRow).where(ApprovalRow.date >= max(first, nights.first_stay))
    approvals = session.scalars(query.order_by(ApprovalRow.date, ApprovalRow.approved_at)).all()
    for date, same_day in groupby(approvals, lambda approval: approval.date):
        if nights.after(date) == "stay" or nights.staying_since(date):
            session.add_all(_ends_of_day(session, date, list(same_day), trucks))
            session.flush()


def numbers_used(session: Session, date: dt.date, clusters: Collection[str]) -> dict[str, set[int]]:
    """Return, by truck id, the vehicles that drive the approved plans of `clusters` on a day of trucks that stay."""
    query = select(PlaceRow.truck, PlaceRow.number).where(PlaceRow.date == date, PlaceRow.cluster.in_(clusters))
    used = defaultdict(set)
    for truck, number in session.execute(query) if clusters else ():
        used[truck].add(number)
    return used


def _ends_of_day(
    session: Session, date: dt.date, approvals: Sequence[ApprovalRow], trucks: Mapping[str, TruckRow]
) -> Iterator[PlaceRow]:
    places, apart = places_on(session, date, trucks.values()), told_apart(trucks.values())
    free = {
        id: {number: places[id][number].hub if places else truck.hub for number in range(1, truck.count + 1)}
        for id, truck in trucks.items()
    }
    for approval in approvals:
        routes, days = approval.plan.read().routes, defaultdict(list)
        for day in vehicle_days(routes):
            days[routes[day[0]].truck].append((routes[day[0]], routes[day[-1]].end_hub))
        for id in days.keys() & trucks.keys():
            numbers = _vehicles_for(trucks[id], free[id], [first for first, _ in days[id]], is_told_apart=id in apart)
            for number, (_, hub) in zip(numbers, days[id], strict=True):
                if number:
                    yield place_row(trucks[id], number, date + ONE_DAY, hub, date=date, cluster=approval.cluster)


def _vehicles_for(
    truck: TruckRow, free: dict[int, str | None], first_trips: Sequence[Route], *, is_told_apart: bool
) -> list[int | None]:
    """Return the vehicle that drives each of `first_trips`, or None if the fleet lacks it, and take it out of `free`.

    An approved plan is taken to be driven, so a vehicle that stood elsewhere has got to its start somehow.
    """
    plates = plates_of(truck)
    numbers = [plates.get(trip.vehicle_name or "", trip.vehicle) for trip in first_trips]
    starts = [
        Start(number, trip.start_hub, is_told_apart and number in free)
        for number, trip in zip(numbers, first_trips, strict=True)
    ]
    found = match_vehicles(free, starts)
    for number in filter(None, found):
        del free[number]
    return [number or (free.popitem()[0] if free else None) for number in found]
