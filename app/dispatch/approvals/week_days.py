"""What stands in the way of approving a run that is a day of a week's plan."""

from collections.abc import Iterator, Mapping

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.formats import quantity, short_date
from app.data.approvals.models import WHOLE_NETWORK
from app.data.clusters.names import scope_in_words
from app.data.plans.models import RunRow
from app.data.products.amounts import Amounts
from app.data.roads.legs import listed
from app.data.weeks.models import WeekDayRow
from app.dispatch.approvals.shortages import shortages
from app.runs.weeks.advice import advice_of


def left_out_clusters(session: Session, run: RunRow) -> Iterator[str]:
    """Yield a sentence if the plan lacks some clusters' orders, whose own plans its approval would withdraw."""
    if (day := _week_day(session, run)) and day.approved_clusters:
        scopes = listed([scope_in_words(cluster) for cluster in day.approved_clusters])
        yield f"It leaves out {scopes}, as that was approved before the week was planned; plan each other cluster."


def unbooked_loads(session: Session, run: RunRow, goods: Mapping[str, Amounts]) -> Iterator[str]:
    """Yield a sentence if a hub lacks its `goods` while a load that the week advises for it is not booked."""
    if (day := _week_day(session, run)) is None or run.date is None:
        return
    waiting = [advice for advice in advice_of(session, day.week) if advice.booking is None and advice.to in goods]
    hubs = {advice.to for advice in waiting}
    short = {hub for hub in hubs if any(shortages(session, run.date, WHOLE_NETWORK, {hub: goods[hub]}))}
    waiting = [advice for advice in waiting if advice.to in short]
    # A load that arrives later matters only if it is to refill the hub for a later approved plan.
    if needed := [advice for advice in waiting if advice.arrival_day <= day.number] or waiting:
        loads = [
            f"{quantity(advice.quantity, run.unit)} for {advice.to_name} leaving on {short_date(advice.leaves_on)}"
            for advice in needed
            if advice.leaves_on
        ]
        remedy = "Plan the week again" if any(advice.has_passed for advice in needed) else "Accept that advice first"
        yield f"The week's plan counts on goods that are not booked: {listed(loads)}. {remedy}."


def _week_day(session: Session, run: RunRow) -> WeekDayRow | None:
    return session.scalar(select(WeekDayRow).filter_by(run_id=run.id))
