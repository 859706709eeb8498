"""Shows where the vehicles stand on a morning, and takes a user's word for it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.core.collation import sort_key
from app.core.errors import ConflictError
from app.data.approvals.models import ApprovalRow
from app.data.network.models import HubRow, TruckRow
from app.data.overnight.following import follow_vehicles
from app.data.overnight.models import PlaceRow
from app.data.overnight.nights import ONE_DAY
from app.data.overnight.places import Place, Places, place_row, places_on, plate_of
from app.data.overnight.schemas import Correction, Morning, Vehicles
from app.data.plans.vehicles import told_apart
from app.data.settings.service import get_settings
from solvers import InputError, quoted

RECORD = "correction"


def can_end_elsewhere(session: Session) -> bool:
    """Return whether plans may leave a truck at another hub: the network is open, and has one that need not return."""
    hubs = session.scalars(select(HubRow.id).where(HubRow.active).limit(2)).all()
    may_roam = session.scalar(select(exists().where(TruckRow.active, ~TruckRow.returns_home)))
    return get_settings(session).network == "open" and len(hubs) > 1 and bool(may_roam)


def next_morning(session: Session) -> dt.date:
    """Return today or, once today has an approved plan, tomorrow."""
    today = get_settings(session).today()
    return today + ONE_DAY if session.scalar(select(exists().where(ApprovalRow.date == today))) else today


def get_morning(session: Session, date: dt.date) -> Morning:
    trucks = _active_trucks(session)
    places, apart = places_on(session, date, trucks), told_apart(trucks)
    vehicles = [
        each for truck in trucks if places for each in _listed(truck, places[truck.id], is_told_apart=truck.id in apart)
    ]
    is_corrected = session.scalar(select(exists().where(PlaceRow.is_corrected, PlaceRow.morning == date)))
    return Morning(date=date, trucks_stay=places is not None, vehicles=vehicles, has_corrections=bool(is_corrected))


def correct(session: Session, date: dt.date, correction: Correction) -> None:
    """Record where some vehicles stand on the morning of `date`.

    Raises `InputError` if the hub cannot be used or too few vehicles match, and `ConflictError` if trucks do not stay
    where they ended in the night before.
    """
    trucks = _active_trucks(session)
    if (places := places_on(session, date, trucks)) is None:
        cause = f"is of no use, as trucks do not stay where they ended in the night before {date}"
        raise ConflictError(cause, record=RECORD)
    hub = session.get(HubRow, correction.hub) if correction.hub else None
    if correction.hub and not (hub and hub.active):
        raise InputError(f"{quoted(correction.hub)} is not one of the active hubs", record=RECORD, field="hub")
    chosen = _chosen(trucks, places, correction)
    if hub and any(truck.is_sample != hub.is_sample for truck, _ in chosen):
        raise InputError("cannot mix the sample's hubs and trucks with your own", record=RECORD, field="hub")
    query = select(PlaceRow).where(PlaceRow.is_corrected, PlaceRow.morning == date)
    earlier = {row.vehicle: row for row in session.scalars(query)}
    for truck, number in chosen:
        row = place_row(truck, number, date, correction.hub)
        if row.vehicle in earlier:
            earlier[row.vehicle].hub = row.hub
        elif correction.hub or places[truck.id][number] != Place(truck.hub):
            session.add(row)
    follow_vehicles(session, date)


def take_back_corrections(session: Session, date: dt.date) -> None:
    """Delete the corrections for the morning of `date`, so that it follows from what came before."""
    session.execute(delete(PlaceRow).where(PlaceRow.is_corrected, PlaceRow.morning == date))
    follow_vehicles(session, date)


def _chosen(trucks: Sequence[TruckRow], places: Places, wanted: Correction) -> list[tuple[TruckRow, int]]:
    if wanted.truck and wanted.truck not in places:
        raise InputError(f"{quoted(wanted.truck)} is not one of the active trucks", record=RECORD, field="truck")
    found = [(truck, number) for truck in trucks if wanted.truck in (None, truck.id) for number in places[truck.id]]
    for field, value_of in (
        ("vehicle", lambda _, number: number),
        ("name", plate_of),
        ("from_hub", lambda truck, number: places[truck.id][number].hub),
    ):
        if (value := getattr(wanted, field)) and not (found := [each for each in found if value_of(*each) == value]):
            raise InputError(f"is {quoted(value)}, which matches no vehicle that morning", record=RECORD, field=field)
    if (wanted.count or 0) > len(found):
        raise InputError(f"must be at most {len(found):,}, as there are no more", record=RECORD, field="count")
    # Those that are known to stand somewhere are the last that can be meant.
    return sorted(found, key=lambda each: places[each[0].id][each[1]].hub is not None)[: wanted.count]


def _active_trucks(session: Session) -> list[TruckRow]:
    rows = session.scalars(select(TruckRow).where(TruckRow.active))
    return sorted(rows, key=lambda truck: (sort_key(truck.name or truck.id), truck.id))


def _listed(truck: TruckRow, places: Mapping[int, Place], *, is_told_apart: bool) -> Iterator[Vehicles]:
    groups: dict[tuple[int | None, str | None], list[Place]] = defaultdict(list)
    for number, place in places.items():
        groups[number if is_told_apart else None, place.hub].append(place)
    for (vehicle, hub), group in groups.items():
        latest = max(group, key=lambda place: (place.since or dt.date.min, place.is_corrected))
        yield Vehicles(
            truck=truck.id,
            vehicle=vehicle,
            name=plate_of(truck, vehicle) if vehicle else None,
            count=len(group),
            hub=hub,
            since=latest.since,
            is_corrected=latest.is_corrected,
        )
