import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.core.paging import Page, fetch_page
from app.data.absences.models import AbsenceRow
from app.data.absences.schemas import Absence, AbsenceFilter, Clash, SavedAbsence
from app.data.approvals.models import ApprovalRow
from app.data.network.models import TruckRow
from app.data.settings.service import get_settings
from solvers import InputError, quoted, vehicles_used


@dataclass(frozen=True)
class Away:
    """How many trucks of one type are unavailable on a day, and the names of those among them that are known."""

    count: int = 0
    vehicles: frozenset[str] = frozenset()


def absent_on(session: Session, date: dt.date) -> dict[str, int]:
    """Return how many trucks of each type are unavailable on `date`, at most as many as the type has."""
    return {truck: away.count for truck, away in absences_on(session, date).items()}


def absences_on(session: Session, date: dt.date) -> dict[str, Away]:
    """Return what is unavailable of each truck type on `date`. A vehicle that several absences name counts once."""
    query = (
        select(TruckRow.id, TruckRow.count, AbsenceRow.count, AbsenceRow.vehicles)
        .join(AbsenceRow)
        .where(AbsenceRow.date_from <= date, AbsenceRow.date_to >= date, TruckRow.count > 0)
    )
    found: dict[str, Away] = {}
    for truck, fleet, count, vehicles in session.execute(query):
        before = found.get(truck, Away())
        more = len(set(vehicles) - before.vehicles) if vehicles else count or fleet
        found[truck] = Away(min(fleet, before.count + more), before.vehicles.union(vehicles or ()))
    return found


def absence_name(id: str) -> str:
    return f"absence {quoted(id)}"


def save_absence(session: Session, absence: Absence) -> bool:
    """Add or replace an absence, and return whether it is new."""
    truck, record = session.get(TruckRow, absence.truck), absence_name(absence.id)
    if truck is None:
        raise InputError(f"{quoted(absence.truck)} is not one of the trucks", record=record, field="truck")
    stored = session.get(AbsenceRow, absence.id)
    # A vehicle may have been sold since, and its absence must still be open to other changes.
    known = {*(truck.vehicle_names or ())[: truck.count], *((stored and stored.vehicles) or ())}
    if unknown := [name for name in absence.vehicles or () if name not in known]:
        cause = f"names {quoted(unknown[0])}, which is not a vehicle of {truck.name or truck.id}"
        raise InputError(cause, record=record, field="vehicles")
    is_new, fields = stored is None, absence.model_dump() | {"date_to": absence.date_to or absence.date_from}
    fields |= {"count": len(absence.vehicles)} if absence.vehicles else {"vehicles": None}
    session.merge(AbsenceRow(**fields))
    session.flush()
    return is_new


def get_absence(session: Session, id: str) -> SavedAbsence:
    return _with_clashes(session, [_find(session, id)])[0]


def list_absences(session: Session, wanted: AbsenceFilter) -> Page[SavedAbsence]:
    """Return a page of the absences that overlap the wanted days, earliest first."""
    query = select(AbsenceRow).filter_by(**wanted.model_dump(include={"truck"}, exclude_none=True))
    query = query.where(*(AbsenceRow.date_to >= day for day in (wanted.date, wanted.date_from) if day))
    query = query.where(*(AbsenceRow.date_from <= day for day in (wanted.date, wanted.date_to) if day))
    rows, total = fetch_page(session, query.order_by(AbsenceRow.date_from, AbsenceRow.truck, AbsenceRow.id), wanted)
    return Page(items=_with_clashes(session, rows), total=total)


def delete_absence(session: Session, id: str) -> None:
    session.delete(_find(session, id))
    session.flush()


def _find(session: Session, id: str) -> AbsenceRow:
    row = session.get(AbsenceRow, id)
    if row is None:
        raise NotFoundError(absence_name(id))
    return row


def _with_clashes(session: Session, rows: Sequence[AbsenceRow]) -> list[SavedAbsence]:
    if not rows:
        return []
    first = max(get_settings(session).today(), min(row.date_from for row in rows))
    clashes = _clashes(session, first, max(row.date_to for row in rows))
    return [
        SavedAbsence(
            **{field: getattr(row, field) for field in Absence.model_fields},
            clashes=[clash for clash in clashes[row.truck] if _has_part_in(row, clash)],
        )
        for row in rows
    ]


def _has_part_in(row: AbsenceRow, clash: Clash) -> bool:
    is_cause = clash.used > clash.available or not set(clash.vehicles).isdisjoint(row.vehicles or ())
    return is_cause and row.date_from <= clash.date <= row.date_to


def _clashes(session: Session, first: dt.date, last: dt.date) -> dict[str, list[Clash]]:
    """Return the clashes of each truck type. A day's clusters share the fleet, so their plans count together."""
    counts = dict(session.execute(select(TruckRow.id, TruckRow.count)).all())
    approved = select(ApprovalRow.date).where(ApprovalRow.date.between(first, last)).distinct()
    clashes: dict[str, list[Clash]] = defaultdict(list)
    for date in session.scalars(approved.order_by(ApprovalRow.date)).all():
        if not (absent := absences_on(session, date)):
            continue
        approvals = session.scalars(select(ApprovalRow).filter_by(date=date))
        plans = {approval.plan.run_id: approval.plan.read().routes for approval in approvals}
        uses = {run: vehicles_used(routes) for run, routes in plans.items()}
        for truck, away in absent.items():
            used, available = sum(use[truck] for use in uses.values()), counts[truck] - away.count
            named = {
                run: away.vehicles & {route.vehicle_name for route in routes if route.truck == truck}
                for run, routes in plans.items()
            }
            if runs := sorted(run for run in plans if named[run] or (used > available and uses[run][truck])):
                vehicles = sorted(name for names in named.values() for name in names)
                clashes[truck].append(Clash(date=date, runs=runs, used=used, available=available, vehicles=vehicles))
    return clashes
