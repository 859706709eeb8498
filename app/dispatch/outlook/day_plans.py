"""Which of a day's runs is its plan, and whether that still fits the orders."""

import json
from collections.abc import Mapping
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.lru_cache import LruCache
from app.data.orders.orders import Order
from app.data.orders.sizes import load_of
from app.data.plans.models import PlanRow, RunInput, RunRow
from app.data.settings.schemas import Settings
from app.dispatch.approvals.service import approval_on
from app.dispatch.outlook.schemas import DayPlan
from app.problems.cluster_day import ClusterDay

_fingerprints: LruCache[tuple[list[str], int]] = LruCache(512)
"""The measures that each run's trucks limit, and a hash of its orders, by run id. Reading a document can take long."""


class DayPlans:
    """Finds the plans of one day for one cluster or, if `cluster` is None, for the whole network."""

    def __init__(
        self, session: Session, day: ClusterDay, settings: Settings, cluster: str | None, *, is_sample: bool
    ) -> None:
        self._session, self._day, self._cluster, self._is_sample = session, day, cluster, is_sample
        self._date, self._network, self._is_past = day.date, settings.network, day.date < settings.today()

    def find(self) -> tuple[DayPlan | None, DayPlan | None]:
        """Return the day's plan and, if that one is approved, any newer plan. Either can be None."""
        approval, latest = approval_on(self._session, self._date, self._cluster), self._latest_run()
        if approval is None:
            return self._described(latest, latest.latest_plan) if latest else None, None
        run = self._session.get_one(RunRow, approval.plan.run_id)
        approved = self._described(run, approval.plan, is_approved=True)
        if latest is None or latest.created_at <= run.created_at or (run.batch and latest.batch == run.batch):
            return approved, None
        return approved, self._described(latest, latest.latest_plan)

    def _latest_run(self) -> RunRow | None:
        # A plan of a sample that has since been removed says nothing about the day's real orders.
        query = select(RunRow).filter_by(date=self._date, is_sample=self._is_sample, is_hypothetical=False)
        query = query.filter_by(cluster=self._cluster)
        query = query.where(RunRow.purpose.not_in(("what_if", "sweep")), RunRow.status != "cancelled")
        is_comparison = RunRow.purpose == "comparison"
        on_other_network = is_comparison & (RunRow.network != self._network)
        preference = RunRow.status == "failed", is_comparison, on_other_network, RunRow.created_at.desc(), RunRow.id
        return self._session.scalar(query.order_by(*preference).limit(1))

    def _described(self, run: RunRow, plan: PlanRow | None, *, is_approved: bool = False) -> DayPlan:
        return DayPlan(
            run=run.id,
            network=run.network,
            status=plan.status if plan else run.status,
            version=plan.version if plan else None,
            is_approved=is_approved,
            cost=plan.cost if plan else None,
            currency=run.currency,
            orders_changed=not self._is_past and self._have_orders_changed(run.id),
        )

    def _have_orders_changed(self, run_id: str) -> bool:
        measures, frozen = _fingerprints.get(run_id, lambda: _frozen_orders(self._session, run_id))
        return _fingerprint(self._day.orders(self._cluster), measures) != frozen


def _frozen_orders(session: Session, run_id: str) -> tuple[list[str], int]:
    document = session.execute(select(RunInput.document).filter_by(run_id=run_id)).scalar_one()

    def list_after(key: str, start: int) -> tuple[list[dict[str, Any]], int]:
        # Inside a JSON string the quotes would be escaped, so this can only be the key.
        return json.JSONDecoder().raw_decode(document, document.index("[", document.index(f'"{key}":', start)))

    retailers, end = list_after("retailers", 0)
    measures = sorted({measure for truck in list_after("trucks", end)[0] for measure in truck.get("capacities") or ()})
    orders = {
        each["id"]: Order(
            each["delivery"], each["pickup"], False, None, each.get("delivery_sizes"), each.get("pickup_sizes")
        )
        for each in retailers
    }
    return measures, _fingerprint(orders, measures)


def _fingerprint(orders: Mapping[str, Order], measures: list[str]) -> int:
    return hash(
        frozenset((id, load_of(order, measures)) for id, order in orders.items() if order.delivery or order.pickup)
    )
