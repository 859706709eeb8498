"""What a frozen week says about the days and the stock that it could not take as they are stored."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import takewhile

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.dates import dates_between
from app.core.formats import short_date
from app.data.approvals.models import ApprovalRow
from app.data.orders.backlog import Backlog
from app.data.overnight.nights import Nights
from app.data.roads.legs import listed, remarks
from app.problems.week.orders import OrderDay
from app.problems.week.stock import ONE_DAY, HubStock
from solvers import MAX_DAYS


def day_notes(days: Sequence[OrderDay], *, is_sample: bool) -> list[str]:
    idle_at_end = list(takewhile(lambda day: day.basis == "none", reversed(days)))[::-1]
    other_kind = "orders of your own" if is_sample else "orders of the sample"
    found = {
        "Days that are approved already stay as they are": [day for day in days if day.basis == "approved"],
        "Days on which some clusters are approved plan only the others": [
            day for day in days if day.approved_clusters and day.basis != "approved"
        ],
        f"Days with {other_kind} are planned without those": [day for day in days if day.has_other_kind],
        "The last days have neither orders nor forecasts, so no goods are brought in for them": idle_at_end,
    }
    return remarks({remark: [short_date(day.date) for day in some] for remark, some in found.items()})


def notes_of_days(dates: Sequence[dt.date], notes: Sequence[Sequence[str]]) -> list[str]:
    """Return each of the days' own `notes` once, after the days that it is about."""
    days: dict[str, list[str]] = defaultdict(list)
    for date, of_day in zip(dates, notes, strict=True):
        for note in of_day:
            days[note].append(short_date(date))
    return [f"{'Every day' if len(some) == len(dates) else listed(some)}: {note}" for note, some in days.items()]


def earlier_day_notes(session: Session, today: dt.date, first: dt.date, *, is_sample: bool) -> list[str]:
    """Return a note on the days between today and the week, if their orders have not yet taken any stock."""
    earlier, backlog = dates_between(max(today, first - MAX_DAYS * ONE_DAY), first - ONE_DAY), Backlog(session)
    approved = set(session.scalars(select(ApprovalRow.date).where(ApprovalRow.date.in_(earlier))))
    open_days = [short_date(day) for day in earlier if day not in approved and backlog.has_own_orders(day, is_sample)]
    return remarks({"The opening stock still holds what these days will ship, as they are not approved": open_days})


def overnight_notes(session: Session, days: Sequence[OrderDay]) -> list[str]:
    planned = [day.date for day in days if day.orders]
    if len(planned) < 2 or not Nights(session).staying_since(planned[1]):
        return []
    first = short_date(planned[0])
    return [f"Trucks start where they stand on {first} only. On later days they start as their types say."]


def stock_notes(stocks: Mapping[str, HubStock], names: Mapping[str, str]) -> list[str]:
    return remarks(
        {
            "Hubs that were first counted after the first day start with that count": [
                names[hub] for hub, stock in stocks.items() if stock.is_before_first_count
            ],
            "Counts that are entered for later days are left out": [
                f"{names[hub]} ({short_date(min(stock.later_counts))})"
                for hub, stock in stocks.items()
                if stock.later_counts
            ],
            "Hubs that lack goods for what is booked or approved to leave them send only what they have": [
                f"{names[hub]} ({short_date(stock.lacks_on)})" for hub, stock in stocks.items() if stock.lacks_on
            ],
        }
    )
