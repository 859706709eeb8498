import datetime as dt

from sqlalchemy import case, func, select
from sqlalchemy.orm import Session

from app.stock.models import StockCount


def record_count(session: Session, hub: str, date: dt.date, quantity: float) -> None:
    """A second count for the same day replaces the first."""
    session.merge(StockCount(hub=hub, date=date, quantity=quantity, source="supplied"))


def opening_counts(session: Session, date: dt.date) -> dict[str, StockCount]:
    """By hub, the last count on or before `date`. A hub that was never counted is absent, and its stock unlimited.

    For a day before a hub's first count, that first count stands in: its stock is known not to be unlimited.
    """
    last_before = func.max(case((StockCount.date <= date, StockCount.date)))
    chosen_date = func.coalesce(last_before, func.min(StockCount.date)).label("date")
    chosen = select(StockCount.hub, chosen_date).group_by(StockCount.hub).subquery()
    query = select(StockCount).join(chosen, (StockCount.hub == chosen.c.hub) & (StockCount.date == chosen.c.date))
    return {count.hub: count for count in session.scalars(query)}
