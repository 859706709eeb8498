"""Freezing the stored data into the problem of one day."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeVar

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.clusters.names import cluster_of, scope_in_words, serves
from app.data.clusters.service import require_cluster
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.plans.from_now import FromNow
from app.data.plans.models import RunRow
from app.data.roads.basis import OWN_MATRIX
from app.data.roads.day_matrices import uploaded_for_day, with_closed_legs
from app.data.roads.legs import Gaps, remarks
from app.data.roads.models import MatrixRow
from app.data.roads.schemas import DistanceBasis
from app.data.roads.unlikely_legs import unlikely_leg_notes
from app.data.sample.service import loaded_sample
from app.data.settings.schemas import Settings, Shortage
from app.problems.cluster_day import ClusterDay
from app.problems.evaluator_cache import evaluator_of
from app.problems.goods import DayGoods
from app.problems.kept_day import KeptDay
from app.problems.mismatches import mismatch_notes
from app.problems.planned_fleet import PlannedFleet
from app.problems.precedence import backorders_exceed_stock, priorities_of
from app.problems.records import hub_of, retailer_of, rules_of
from app.problems.unplaced import UnplacedSites
from solvers import InputError, Network, Problem

Row = TypeVar("Row", bound=MasterRow)

ALSO_LOCKED = "Routes that were locked too"
"""The start of the only notes that are about a run and not its input. A copy of the input leaves them out."""


class NoForecastError(InputError):
    """No active retailer has an order that is left to plan."""


class NoHubError(InputError):
    """No active hub may serve the day's retailers."""


@dataclass(frozen=True)
class Snapshot:
    """A frozen problem, with what a run records about its origin."""

    problem: Problem
    notes: Sequence[str] = ()
    is_sample: bool = False
    distances: DistanceBasis | None = None
    """The source of the distances, or None if the worker has yet to settle them."""
    gaps: Gaps | None = None
    date: dt.date | None = None
    copy_of: RunRow | None = None
    """The run whose frozen input this snapshot copies, if any."""
    cluster: str | None = None
    shortage: Shortage | None = None
    uploads_until: dt.datetime | None = None
    """When the uploaded matrices had last changed at the time that the problem was frozen."""
    backordered: Sequence[str] = ()
    """This and `firm_orders` are the columns of `RunInput`."""
    firm_orders: Sequence[str] = ()
    from_now: FromNow | None = None

    @classmethod
    def of(cls, run: RunRow) -> Self:
        problem = evaluator_of(run).problem
        gaps = run.input.gaps_of(problem)
        notes = [note for note in run.notes if not note.startswith(ALSO_LOCKED)]
        basis = run.basis if run.distances else None
        origin = run.date, run, run.cluster, run.shortage, run.input.uploads_until
        orders = run.input.backordered or (), run.input.firm_orders or ()
        return cls(problem, notes, run.is_sample, basis, gaps, *origin, *orders, run.from_now)

    @classmethod
    def as_sent(cls, problem: Problem) -> Self:
        return cls(problem, unlikely_leg_notes(problem), distances=OWN_MATRIX if problem.distance_km else None)

    def on_network(self, network: Network | None) -> Self:
        return replace(self, problem=self.problem.model_copy(update={"network": network or self.problem.network}))


def take_snapshot(
    session: Session,
    date: dt.date,
    settings: Settings,
    cluster: str | None = None,
    shortage: Shortage | None = None,
    kept: KeptDay | None = None,
) -> Snapshot:
    """Return the frozen problem of a day, for the whole network or for one cluster.

    A cluster gets the stock and trucks that the other clusters' approved plans leave. With `kept`, the day is
    under way. Raises `InputError` if the cluster is unknown, the day has no order or no hub, or a site has no
    position and no matrix. A site whose address waits for its lookup or review takes no part instead.
    """
    day, shortage = ClusterDay(session, date), shortage or settings.shortage
    retailers, inactive = _retailers(session, day, cluster)
    sample_flags = {retailer.is_sample for retailer in retailers}
    active_hubs = _active_rows(session, HubRow, sample_flags)
    hubs = [hub for hub in active_hubs if serves(hub.cluster, cluster)]
    unplaced = UnplacedSites(session, hubs, retailers)
    hubs = [hub for hub in hubs if hub not in unplaced.hubs]
    if not hubs:
        whom = scope_in_words(cluster) if cluster else "its retailers"
        raise NoHubError(f"{date} cannot be planned: there is no active hub for {whom}", record="run", field="date")
    orders = {retailer.id: day.all_orders[retailer.id] for retailer in retailers}
    goods = DayGoods(session, date, cluster, orders | kept.loads if kept else orders)
    counts, other_hubs = goods.balances, {hub.id for hub in active_hubs} - unplaced.hub_ids
    trucks, reserved = _active_rows(session, TruckRow, sample_flags), day.reserved_by_others(cluster)
    fleet = PlannedFleet(session, date, trucks, {hub.id for hub in hubs}, reserved, other_hubs)

    data = rules_of(settings)
    data["hubs"] = [hub_of(hub, **goods.stock_of(hub.id)) for hub in hubs]
    data["products"] = goods.products([hub.stocks for hub in data["hubs"]])
    priorities = priorities_of(orders, {row.id: row.priority if shortage == "priority" else 0 for row in retailers})
    must_cut = shortage != "proportional" and not goods.has_products and backorders_exceed_stock(orders, data["hubs"])
    data |= {"name": date.isoformat(), "cut_in_proportion": shortage == "proportional" or must_cut or None}
    data["retailers"] = [
        retailer_of(row, orders[row.id], settings, priorities[row.id], by_product=goods.has_products)
        for row in retailers
    ]
    data |= fleet.fields
    limited = {hub.id for hub in data["hubs"] if hub.stock is not None or hub.stocks is not None}
    notes = unplaced.notes + remarks(
        {
            "Orders of inactive retailers are left out": _names(inactive),
            "Hubs that were first counted after this day start with that count": _names(
                hub for hub in hubs if hub.id in counts and counts[hub.id].is_before_first_count
            ),
            **fleet.remarks,
            "Stock that the approved plans of other clusters ship is left out": _amounts(
                (hub for hub in hubs if hub.id in limited), goods.shipped_by_others, f" {settings.unit}"
            ),
        }
    )
    names = {hub.id: hub.name or hub.id for hub in hubs}
    notes += remarks({remark: [names[id] for id in ids] for remark, ids in goods.uncounted(names).items()})
    notes += mismatch_notes(data["retailers"], data["trucks"], data["products"])
    if must_cut:
        notes.append("The stock cannot cover the shops with carried orders in full, so deliveries may be cut.")
    if cluster:
        notes += day.notes(cluster)
    if sample_flags == {True}:
        notes += _sample_notes(session, settings)
    if kept:
        data, notes = kept.amend(data), notes + kept.notes
    starts = fleet.starts(data)
    data, notes = data | starts.fields, notes + remarks(starts.remarks)
    legs = uploaded_for_day(session, data["hubs"], data["retailers"], settings)
    if unplaced.retailers:
        legs = with_closed_legs(legs, [*data["hubs"], *data["retailers"]], settings)
    problem, notes = Problem.parse(data | legs.matrices), notes + legs.notes
    notes += unlikely_leg_notes(problem)
    uploads_until = session.scalar(select(func.max(MatrixRow.changed_at)))
    snapshot = Snapshot(
        problem, notes, True in sample_flags, legs.basis, legs.gaps, date, None, cluster, shortage, uploads_until
    )
    snapshot = replace(snapshot, from_now=kept.record if kept else None)
    backordered = [id for id, order in orders.items() if order.is_carried]
    return replace(snapshot, backordered=backordered, firm_orders=[id for id, order in orders.items() if order.is_firm])


def _retailers(session: Session, day: ClusterDay, cluster: str | None) -> tuple[list[RetailerRow], list[RetailerRow]]:
    """Return the retailers to plan, and the inactive retailers whose orders are left out."""
    if cluster and cluster not in day.reservations:
        require_cluster(session, cluster)
    if not (orders := day.orders(cluster)):
        cause = f"{day.date} has no order for an active retailer"
        if cluster:
            cause += f" that is left to plan for {scope_in_words(cluster)}"
        raise NoForecastError(cause, record="run", field="date")
    rows = _in_order([row for row in session.scalars(select(RetailerRow)) if row.id in day.all_orders])
    inactive = [row for row in rows if not row.active and cluster in (None, cluster_of(row.cluster))]
    return [row for row in rows if row.id in orders], inactive


def _names(rows: Iterable[MasterRow]) -> list[str]:
    return [row.name or row.id for row in rows]


def _amounts(rows: Iterable[MasterRow], amounts: Mapping[str, float], unit: str = "") -> list[str]:
    return [f"{row.name or row.id} ({amounts[row.id]:,.10g}{unit})" for row in rows if amounts.get(row.id)]


def _active_rows(session: Session, table: type[Row], sample_flags: set[bool]) -> list[Row]:
    """Return the active hubs or trucks whose `is_sample` is among `sample_flags`.

    The sample's hubs and trucks serve only the sample's retailers, so its cheap trucks never slip into a real plan.
    """
    return _in_order(session.scalars(select(table).where(table.active, table.is_sample.in_(sample_flags))).all())


def _sample_notes(session: Session, settings: Settings) -> Iterator[str]:
    if any(_active_rows(session, table, {False}) for table in (HubRow, TruckRow)):
        yield "This is a day of the sample, so your own hubs and trucks take no part."
    if (sample := loaded_sample(session)) and (settings.currency, settings.unit) != (sample.currency, sample.unit):
        labels = f"{sample.currency} and {sample.unit}"
        yield f"The sample's figures are in {labels}. They are shown under your labels, not converted."


def _in_order(rows: Sequence[Row]) -> list[Row]:
    """Return the rows in natural order of their ids, with R2 before R10.

    The order is the same on every database, so that a seed gives the same plan.
    """
    return sorted(rows, key=lambda row: (re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), row.id), row.id))
