"""Where each vehicle stands on a morning. It reads one row for each vehicle, however old the database is."""

import datetime as dt
import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from sqlalchemy import select, union_all
from sqlalchemy.orm import Session

from app.core.skip_scan import distinct_values
from app.data.network.models import HubRow, TruckRow
from app.data.overnight.models import PlaceRow
from app.data.overnight.nights import Nights

LOOKUPS_AT_ONCE = 200
"""SQLite joins at most 500 queries in one."""


class Place(NamedTuple):
    """Where one vehicle stands. With `hub` None, it can start anywhere."""

    hub: str | None
    since: dt.date | None = None
    """The first morning on which it stood there, or None if it is where its truck type starts, for all we know."""
    is_corrected: bool = False
    left_hub: str | None = None
    """The hub at which it ended, if that has been deleted or deactivated since."""


Places = dict[str, dict[int, Place]]
"""By truck id and vehicle number."""


def places_on(session: Session, morning: dt.date, trucks: Iterable[TruckRow]) -> Places | None:
    """Return where each vehicle of `trucks` stands on a morning, or None if trucks did not stay where they ended."""
    if (since := Nights(session).staying_since(morning)) is None:
        return None
    rows = defaultdict(list)
    for row in sorted(_latest_rows(session, since, morning), key=lambda row: (row.morning, row.is_corrected)):
        rows[row.truck].append(row)
    active = set(session.scalars(select(HubRow.id).where(HubRow.active)))
    return {truck.id: _places_of(truck, rows[truck.id], active) for truck in trucks}


def plates_of(truck: TruckRow) -> dict[str, int]:
    """Return the number of each vehicle of `truck` that has a name or plate."""
    return {name: number for number, name in enumerate((truck.vehicle_names or ())[: truck.count], 1)}


def plate_of(truck: TruckRow, number: int) -> str | None:
    return next(islice(truck.vehicle_names or (), number - 1, None), None)


def place_row(truck: TruckRow, number: int, morning: dt.date, hub: str | None, **source: object) -> PlaceRow:
    """Return the row of a vehicle. `source` is the approval's `date` and `cluster`, or nothing for a correction."""
    name = plate_of(truck, number)
    vehicle = {"vehicle": json.dumps([truck.id, number, name]), "truck": truck.id, "number": number, "name": name}
    return PlaceRow(**vehicle, morning=morning, hub=hub, is_corrected=not source, **source)


def _latest_rows(session: Session, since: dt.date, morning: dt.date) -> list[PlaceRow]:
    latest = (
        select(PlaceRow.id)
        .where(PlaceRow.morning > since, PlaceRow.morning <= morning)
        .order_by(PlaceRow.morning.desc(), PlaceRow.is_corrected.desc())
        .limit(1)
    )
    vehicles, rows = distinct_values(session, PlaceRow.vehicle), list[PlaceRow]()
    for first in range(0, len(vehicles), LOOKUPS_AT_ONCE):
        some = vehicles[first : first + LOOKUPS_AT_ONCE]
        ids = union_all(*(select(latest.where(PlaceRow.vehicle == each).scalar_subquery()) for each in some))
        rows += session.scalars(select(PlaceRow).where(PlaceRow.id.in_(ids)))
    return rows


def _places_of(truck: TruckRow, rows: Sequence[PlaceRow], active: Collection[str]) -> dict[int, Place]:
    """Return the places of a type's vehicles, given their rows, oldest first.

    A vehicle is known by its plate. A plate that is no longer listed counts as renamed, unless the one that has its
    number now has a row of its own.
    """
    plates, places = plates_of(truck), dict.fromkeys(range(1, truck.count + 1), Place(truck.hub))
    known = {plates[row.name] for row in rows if row.name in plates}
    for row in rows:
        number = plates.get(row.name or "") or (None if row.name and row.number in known else row.number)
        if number is None or number not in places:
            continue
        if row.hub is None or row.hub in active:
            places[number] = Place(row.hub or truck.hub, row.morning, row.is_corrected)
        else:
            places[number] = Place(truck.hub, left_hub=row.hub)
    return places
