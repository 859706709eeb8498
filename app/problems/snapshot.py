"""Freezing the stored data into the problem of one day."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.clusters.names import cluster_of, scope_in_words
from app.data.clusters.service import require_cluster
from app.data.network.models import RetailerRow
from app.data.plans.from_now import FromNow
from app.data.plans.models import RunRow
from app.data.roads.basis import OWN_MATRIX
from app.data.roads.legs import Gaps, remarks
from app.data.roads.schemas import DistanceBasis
from app.data.roads.unlikely_legs import unlikely_leg_notes
from app.data.settings.schemas import Settings, Shortage
from app.problems.cluster_day import ClusterDay
from app.problems.evaluator_cache import evaluator_of
from app.problems.goods import DayGoods
from app.problems.kept_day import KeptDay
from app.problems.mismatches import mismatch_notes
from app.problems.precedence import MUST_CUT, backorders_exceed_stock, priorities_of
from app.problems.records import hub_of, retailer_of, rules_of
from app.problems.sites import INACTIVE_RETAILERS, Sites, in_order, names_of
from solvers import InputError, Network, Problem

ALSO_LOCKED = "Routes that were locked too"
"""The start of the only notes that are about a run and not its input. A copy of the input leaves them out."""


class NoForecastError(InputError):
    """No active retailer has an order that is left to plan."""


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
    sites = Sites(session, retailers, date, cluster)
    orders = {retailer.id: day.all_orders[retailer.id] for retailer in retailers}
    goods = DayGoods(session, date, cluster, orders | kept.loads if kept else orders)
    hubs, counts, fleet = sites.hubs, goods.balances, sites.fleet_on(date, day.reserved_by_others(cluster))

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
    notes = sites.unplaced.notes + remarks(
        {
            INACTIVE_RETAILERS: names_of(inactive),
            "Hubs that were first counted after this day start with that count": names_of(
                hub for hub in hubs if hub.id in counts and counts[hub.id].is_before_first_count
            ),
            **fleet.remarks,
            "Stock that the approved plans of other clusters ship is left out": [
                f"{hub.name or hub.id} ({load:,.10g} {settings.unit})"
                for hub in hubs
                if hub.id in limited and (load := goods.shipped_by_others.get(hub.id))
            ],
        }
    )
    names = {hub.id: hub.name or hub.id for hub in hubs}
    notes += remarks({remark: [names[id] for id in ids] for remark, ids in goods.uncounted(names).items()})
    notes += mismatch_notes(data["retailers"], data["trucks"], data["products"])
    if must_cut:
        notes.append(MUST_CUT)
    if cluster:
        notes += day.notes(cluster)
    notes += sites.sample_notes(settings)
    if kept:
        data, notes = kept.amend(data), notes + kept.notes
    starts = fleet.starts(data)
    data, notes = data | starts.fields, notes + remarks(starts.remarks)
    legs = sites.legs(data["hubs"], data["retailers"], settings)
    problem, notes = Problem.parse(data | legs.matrices), notes + legs.notes
    notes += unlikely_leg_notes(problem)
    snapshot = Snapshot(
        problem, notes, sites.is_sample, legs.basis, legs.gaps, date, None, cluster, shortage, sites.uploads_until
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
    rows = in_order([row for row in session.scalars(select(RetailerRow)) if row.id in day.all_orders])
    inactive = [row for row in rows if not row.active and cluster in (None, cluster_of(row.cluster))]
    return [row for row in rows if row.id in orders], inactive
