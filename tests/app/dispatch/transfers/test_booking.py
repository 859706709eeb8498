import datetime as dt
import os
from collections import Counter
from random import Random

import pytest
from sqlalchemy import delete, func, select

from app.core.dates import dates_from
from app.core.errors import ConflictError
from app.data.lanes.models import LaneRow
from app.data.network.models import HubRow
from app.data.orders.orders import OrderBook
from app.data.products.amounts import PLAIN
from app.data.products.models import ProductRow
from app.data.settings import schemas
from app.data.stock.checkpoints import add_checkpoints
from app.data.stock.ledger import balances
from app.data.stock.models import ProductCheckpoint, StockCheckpoint
from app.data.stock.product_entries import record_items
from app.data.stock.product_ledger import product_balances
from app.data.stock.product_projection import project_items
from app.data.stock.projection import project_stock
from app.data.stock.service import record_count, record_supply
from app.data.transfers.schemas import AdvisedTransfer, Arrival, NewTransfer
from app.data.transfers.service import accepted_advice, get_transfer, transfers_touching
from app.dispatch.transfers.booking import book_transfers
from app.dispatch.transfers.recording import cancel_transfer, record_arrival
from tests.support.databases import sqlite_only
from tests.support.transfers import ROAD

DATES = dates_from(dt.date(2040, 3, 5), 30)
HUBS, GOODS, COUNTED = "ABC", (PLAIN, "figs"), 20
LANES = {"A": (None, "A", 2), "AB": ("A", "B", 1), "BC": ("B", "C", 3), "CA": ("C", "A", 8)}


@pytest.fixture
def set_today(database, monkeypatch):
    """Stores three hubs that hold 20 of each kind of goods, and returns the function that moves the clock."""
    with database.writing() as session:
        session.add_all([ProductRow(id="figs", load=1), *(HubRow(id=hub, holding_cost=0) for hub in HUBS)])
        session.flush()
        for id, (origin, to, days) in LANES.items():
            session.add(LaneRow(id=id, origin=origin, to=to, **ROAD | {"days": days}))
        for hub in HUBS:
            record_count(session, hub, DATES[0], COUNTED)
        record_items(session, "counts", {(hub, DATES[0]): {"figs": COUNTED} for hub in HUBS})

    def set_today(day):
        monkeypatch.setattr(schemas, "now", lambda: dt.datetime.combine(DATES[day], dt.time(12, tzinfo=dt.UTC)))

    set_today(0)
    return set_today


def advice(index, lane, day, **goods):
    return AdvisedTransfer.parse({"week": "w", "week_index": index, "lane": lane, "leaves_on": DATES[day]} | goods)


@pytest.mark.usefixtures("set_today")
def test_advice_is_booked_once_until_it_is_cancelled_and_a_refusal_stores_nothing(database):
    first, second, too_much = (
        advice(0, "A", 1, quantity=5),
        advice(1, "AB", 0, quantity=5),
        advice(2, "BC", 0, quantity=21),
    )
    with database.writing() as session:
        with pytest.raises(ConflictError):
            book_transfers(session, [first, too_much], "test")
        assert accepted_advice(session, "w") == {}
        (booked,) = book_transfers(session, [first], "test")
        rows = book_transfers(session, [first, second, second], "test")
        assert rows == [booked, rows[1], rows[1]]
        cancel_transfer(session, booked, "test")
        assert book_transfers(session, [first], "test") != [booked]
        assert [row.week_index for row in transfers_touching(session, DATES[1], DATES[1])] == [1, 0]


@sqlite_only
@pytest.mark.usefixtures("set_today")
def test_projections_set_aside_what_a_later_transfer_takes(database):
    with database.writing() as session:
        book_transfers(session, [advice(0, "AB", 2, quantities={PLAIN: 15, "figs": 12})], "test")
        plain, items = project_stock(session, DATES[:4]), project_items(session, DATES[:4], OrderBook(session))
    assert plain[DATES[0]].projected == {"A": 5, "B": 20, "C": 20}
    assert plain[DATES[3]].projected == {"A": 5, "B": 35, "C": 20}
    assert [items[date][1]["A"] for date in (DATES[0], DATES[2])] == [{"figs": 8}] * 2
    assert items[DATES[3]][1]["B"] == {"figs": 32}


@sqlite_only
@pytest.mark.usefixtures("set_today")
def test_a_hub_that_is_first_counted_later_sends_no_more_than_that_count(database):
    with database.writing() as session:
        session.add(HubRow(id="D", holding_cost=0))
        session.flush()
        session.get(LaneRow, "AB").origin = "D"
        record_count(session, "D", DATES[5], 7)
        with pytest.raises(ConflictError, match="more than it has to spare"):
            book_transfers(session, [advice(0, "AB", 1, quantity=8)], "test")
        book_transfers(session, [advice(0, "AB", 1, quantity=7)], "test")


class Books:
    """The stock worked out from nothing but a list of what was agreed, one day after another."""

    def __init__(self):
        self.supply, self.bookings = Counter(), {}

    def replay(self, *more):
        """Returns the stock after each morning's transfers, and what was lacking, by date, hub and goods."""
        change, held, stock, lacking = self.supply.copy(), Counter(), {}, Counter()
        for each in (*self.bookings.values(), *more):
            origin, to, _ = LANES[each["lane"]]
            for goods in GOODS:
                change[each["leaves"], origin, goods] -= each["sent"].get(goods, 0)
                change[each["arrives"], to, goods] += each["came"].get(goods, 0)
        for key in ((date, hub, goods) for date in DATES for hub in HUBS for goods in GOODS):
            left = held.get(key[1:], COUNTED) + change[key]
            stock[key] = held[key[1:]] = max(0, left)
            lacking[key] = max(0, -left)
        return stock, lacking


def stored_stock(session, dates):
    stock = {}
    for date in dates:
        plain, items = balances(session, date), product_balances(session, date)
        stock |= {(date, hub, PLAIN): plain[hub].opening for hub in HUBS}
        stock |= {(date, hub, "figs"): items[hub].opening.get("figs", 0) for hub in HUBS}
    return stock


def take_random_step(session, books, day, random):
    """Books, cancels, records or supplies something in both ways, and returns what happened."""
    lacked, kind = books.replay()[1], random.choice(["book", "book", "book", "arrive", "arrive", "cancel", "supply"])
    if kind == "supply":
        hub, date = random.choice(HUBS), random.choice(DATES[: day + 2])
        books.supply[date, hub, PLAIN] += 3
        record_supply(session, hub, date, books.supply[date, hub, PLAIN])
        return kind
    if kind == "book" or not books.bookings:
        lane, leaves = random.choice(list(LANES)), DATES[day + random.randrange(3)]
        sent = {goods: random.randint(1, 25) for goods in random.sample(GOODS, random.randint(1, 2))}
        new = {
            "lane": lane,
            "leaves": leaves,
            "arrives": leaves + dt.timedelta(LANES[lane][2]),
            "sent": sent,
            "came": sent,
        }
        request = [NewTransfer.parse({"lane": lane, "leaves_on": leaves, "quantities": sent})]
        if books.replay(new)[1] - lacked:
            with pytest.raises(ConflictError):
                book_transfers(session, request, "test")
            return "refuse"
        books.bookings[book_transfers(session, request, "test")[0].id] = new
        return "book"
    row = get_transfer(session, random.choice(list(books.bookings)))
    if kind == "cancel" and not row.is_confirmed:
        del books.bookings[row.id]
        warnings = cancel_transfer(session, row, "test")
    else:
        came = {goods: random.randint(0, int(amount)) for goods, amount in row.goods.items()}
        arrives = row.leaves_on + dt.timedelta(random.randint(1, 9))
        books.bookings[row.id] |= {"came": came, "arrives": arrives}
        warnings = record_arrival(session, row, Arrival.parse({"arrives_on": arrives, "quantities": came}), "test")
    assert len(warnings) == len({key[:2] for key in books.replay()[1] - lacked})
    return "warn" if warnings else kind


@pytest.mark.parametrize("seed", range(int(os.environ.get("RANDOM_WEEKS", 1))))
def test_stock_adds_up_over_hubs_bookings_and_days_with_and_without_checkpoints(database, set_today, seed):
    random, books, happened = Random(seed), Books(), set()
    for day in range(18):
        set_today(day)
        add_checkpoints(database)
        with database.writing() as session:
            happened |= {take_random_step(session, books, day, random) for _ in range(3)}
            assert stored_stock(session, [DATES[day]]).items() <= books.replay()[0].items()
    assert {"book", "refuse", "arrive", "cancel"} <= happened

    add_checkpoints(database)
    stock, lacking = books.replay()
    with database.writing() as session:
        assert stored_stock(session, DATES) == stock
        for checkpoints in (StockCheckpoint, ProductCheckpoint):
            assert session.scalar(select(func.count()).select_from(checkpoints))
            session.execute(delete(checkpoints))
        assert stored_stock(session, DATES) == stock
        rows = transfers_touching(session, DATES[0], DATES[-1])
    # In the end everything has arrived. A hub that sent goods which it lacked is not taken below zero.
    gained = sum(sum(row.arriving.values()) - (sum(row.goods.values()) if row.origin else 0) for row in rows)
    at_last = sum(amount for (date, _, _), amount in stock.items() if date == DATES[-1])
    assert at_last == COUNTED * len(HUBS) * len(GOODS) + books.supply.total() + gained + lacking.total()
