"""Which of a day's runs is its plan, and whether that still fits the orders."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.deliveries.models import StopRow
from app.data.plans.models import PlanRow, RunRow
from app.data.settings.schemas import Settings
from app.dispatch.approvals.service import approval_on
from app.dispatch.outlook.schemas import DayPlan
from app.problems.cluster_day import ClusterDay
from app.problems.planned_orders import planned_orders
from app.runs.empty_moves.counting import day_totals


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
            total_cost=day_totals(run, plan).cost if plan else None,
            currency=run.currency,
            orders_changed=not self._is_past and self._have_orders_changed(run.id),
            is_closed=is_approved and self._are_all_stops_recorded(),
        )

    def _are_all_stops_recorded(self) -> bool:
        stops = select(func.count(), func.count(StopRow.outcome)).filter_by(
            date=self._date, cluster=self._cluster or ""
        )
        count, recorded = self._session.execute(stops).one()
        return bool(0 < count == recorded)

    def _have_orders_changed(self, run_id: str) -> bool:
        return bool(planned_orders(self._session, run_id).changed(self._day.orders(self._cluster)))
