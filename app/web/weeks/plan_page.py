"""Gathers the parts of the page of a week that has its plan."""

from typing import Any

from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.data.settings.service import get_settings
from app.data.weeks.models import WeekRow
from app.runs.weeks import service
from app.runs.weeks.advice import unknown_bookings
from app.web.weeks.days import planned_days
from app.web.weeks.flows import flow_map, flows_of
from app.web.weeks.loads import sort_loads
from app.web.weeks.savings import rail_load, saving
from app.web.weeks.shortages import first_shortages
from app.web.weeks.stock_charts import hub_stocks
from app.web.weeks.view import DayNames, WeekView
from solvers import quoted


def plan_context(session: Session, row: WeekRow, product: str | None) -> dict[str, Any]:
    """Return the context of `weeks/week.html`. With a `product`, the stock is shown in its items."""
    week, today = service.describe_week(session, row), get_settings(session).today()
    assert week.plan
    view = WeekView(service.frozen_week(row), week.plan, DayNames(week.date, today), week.unit)
    if product and product not in view.product_names:
        raise NotFoundError(f"product {quoted(product)} of {service.week_name(row.id)}")
    loads = sort_loads(view.days, week.advice, week.known_bookings)
    flows = flows_of([*loads.advised, *loads.known])
    latest = service.latest_week(session, today, with_plan=True) if week.date else None
    return {
        "week": week,
        "run": row.run,
        "view": view,
        "plan": week.plan,
        "newer": latest if latest and latest.run.created_at > week.created_at else None,
        "booked_since": unknown_bookings(session, row) if week.is_outdated else [],
        "loads": loads,
        "shortages": first_shortages(view),
        "product": product,
        "stocks": hub_stocks(view, product),
        "flows": flows,
        "map": flow_map(view, flows, service.suppliers_of(row)),
        "planned_days": planned_days(session, week, view),
        "against_nearest": saving(week.plan.totals, week.from_nearest_hubs),
        "against_road": saving(week.plan.totals, week.without_rail),
        "rail_load": rail_load(week.plan),
    }
