"""Weekly checkpoints, which spare the ledger a replay from a count that may be years old."""

import datetime as dt

from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.settings.service import get_settings
from app.data.stock.ledger import Account, Balance, read_accounts
from app.data.stock.models import ProductCheckpoint, StockCheckpoint
from app.data.stock.product_ledger import ProductAccount, ProductBalance, read_product_accounts

WEEK = dt.timedelta(weeks=1)


def add_checkpoints(database: Database) -> None:
    """Add the missing checkpoints up to this week's Monday. It only reads if none is missing."""
    with database.reading() as session:
        if not _missing(session):
            return
    with database.writing() as session:
        session.add_all(_missing(session))


def _missing(session: Session) -> list[StockCheckpoint | ProductCheckpoint]:
    monday = _monday_of(get_settings(session).today())
    missing: list[StockCheckpoint | ProductCheckpoint] = []
    for hub, account in read_accounts(session, monday, monday).items():
        missing += _of_account(hub, account, monday)
    for hub, of_products in read_product_accounts(session, monday, monday).items():
        missing += _of_products(hub, of_products, monday)
    return missing


def _of_account(hub: str, account: Account, until: dt.date) -> list[StockCheckpoint]:
    """Return a checkpoint for the Monday after each week in which something moved."""
    start = account.checkpoint.date if account.checkpoint else min(account.counts)
    last_of_week = {
        _monday_of(balance.date) + WEEK: balance
        for balance in account.balances_from(start)
        if balance.date < until and _has_flows(balance)
    }
    return [
        StockCheckpoint(hub=hub, date=monday, counted_on=balance.counted_on, carried=balance.overnight)
        for monday, balance in last_of_week.items()
    ]


def _of_products(hub: str, account: ProductAccount, until: dt.date) -> list[ProductCheckpoint]:
    """Return a checkpoint for the Monday after each week that has an entry."""
    start = account.checkpoint.date if account.checkpoint else account.first_count
    last_of_week = {
        _monday_of(balance.date) + WEEK: balance
        for balance in account.balances_from(start)
        if balance.date < until and (balance.date in account.counts or _has_flows(balance))
    }
    return [ProductCheckpoint(hub=hub, date=monday, carried=each.overnight) for monday, each in last_of_week.items()]


def _has_flows(balance: Balance | ProductBalance) -> bool:
    return any((balance.supply, balance.approved, balance.returned, balance.arrivals, balance.departures))


def _monday_of(date: dt.date) -> dt.date:
    return date - dt.timedelta(days=date.weekday())
