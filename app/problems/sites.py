"""The stored hubs and trucks that serve some retailers, and the legs between those sites, for a day or a week."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.clusters.names import scope_in_words, serves
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.roads.day_matrices import DayMatrices, uploaded_for_day, with_closed_legs
from app.data.roads.models import MatrixRow
from app.data.sample.service import loaded_sample
from app.data.settings.schemas import Settings
from app.problems.planned_fleet import PlannedFleet
from app.problems.reservations import Reserved
from app.problems.unplaced import UnplacedSites
from solvers import Hub, InputError, Retailer

Row = TypeVar("Row", bound=MasterRow)

INACTIVE_RETAILERS = "Orders of inactive retailers are left out"


class NoHubError(InputError):
    """No active hub may serve the day's retailers."""


class Sites:
    """The `hubs` and `trucks` that may serve `retailers` from `date` on, in the whole network or in one cluster.

    Raises `InputError` if there is no such hub, or if too many sites wait for their address.
    """

    def __init__(
        self, session: Session, retailers: Sequence[RetailerRow], date: dt.date, cluster: str | None = None
    ) -> None:
        self._session, self._sample_flags = session, {retailer.is_sample for retailer in retailers}
        self.is_sample = True in self._sample_flags
        active_hubs = _active_rows(session, HubRow, self._sample_flags)
        hubs = [hub for hub in active_hubs if serves(hub.cluster, cluster)]
        self.unplaced = UnplacedSites(session, hubs, retailers)
        self.hubs = [hub for hub in hubs if hub not in self.unplaced.hubs]
        if not self.hubs:
            whom = scope_in_words(cluster) if cluster else "its retailers"
            cause = f"{date} cannot be planned: there is no active hub for {whom}"
            raise NoHubError(cause, record="run", field="date")
        self._placed_hubs = {hub.id for hub in active_hubs} - self.unplaced.hub_ids
        self.trucks = _active_rows(session, TruckRow, self._sample_flags)
        self.uploads_until = session.scalar(select(func.max(MatrixRow.changed_at)))

    def fleet_on(self, date: dt.date, reserved: Reserved, *, knows_places: bool = True) -> PlannedFleet:
        hubs = {hub.id for hub in self.hubs}
        return PlannedFleet(
            self._session, date, self.trucks, hubs, reserved, self._placed_hubs, knows_places=knows_places
        )

    def legs(self, hubs: Sequence[Hub], retailers: Sequence[Retailer], settings: Settings) -> DayMatrices:
        """Return the uploaded legs between these sites. None leads to a retailer that waits for its address."""
        legs = uploaded_for_day(self._session, hubs, retailers, settings)
        return with_closed_legs(legs, [*hubs, *retailers], settings) if self.unplaced.retailers else legs

    def sample_notes(self, settings: Settings) -> Iterator[str]:
        if self._sample_flags != {True}:
            return
        if any(_active_rows(self._session, table, {False}) for table in (HubRow, TruckRow)):
            yield "This is a day of the sample, so your own hubs and trucks take no part."
        sample = loaded_sample(self._session)
        if sample and (settings.currency, settings.unit) != (sample.currency, sample.unit):
            labels = f"{sample.currency} and {sample.unit}"
            yield f"The sample's figures are in {labels}. They are shown under your labels, not converted."


def names_of(rows: Iterable[MasterRow]) -> list[str]:
    return [row.name or row.id for row in rows]


def in_order(rows: Iterable[Row]) -> list[Row]:
    """Return the rows in natural order of their ids, with R2 before R10.

    The order is the same on every database, so that a seed gives the same plan.
    """
    return sorted(rows, key=lambda row: (re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), row.id), row.id))


def _active_rows(session: Session, table: type[Row], sample_flags: set[bool]) -> list[Row]:
    """Return the active hubs or trucks whose `is_sample` is among `sample_flags`.

    The sample's hubs and trucks serve only the sample's retailers, so its cheap trucks never slip into a real plan.
    """
    return in_order(session.scalars(select(table).where(table.active, table.is_sample.in_(sample_flags))))
