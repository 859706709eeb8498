"""Lanes for the network of `tests.support.handouts`. A holds 20 and B holds 5 on `DAY`, a Monday.

rail: from the farm to A in two days, on Mondays and Thursdays, at most 2 loads of 24.
road: from A to B in a day, in loads of 10.
"""

import datetime as dt

from app.data.lanes.models import LaneRow, SupplierRow
from app.data.settings import schemas
from tests.support.handouts import store_network
from tests.support.planning import put
from tests.support.short_days import DAYS

ROAD = {"mode": "road", "capacity": 10, "cost": 30, "cost_per_unit": 0, "co2_kg": 40, "days": 1}
RAIL = {"mode": "rail", "capacity": 24, "cost": 100, "cost_per_unit": 2, "co2_kg": 15, "days": 2, "max_loads": 2}


def set_today(monkeypatch, day):
    """Makes it noon on `DAYS[day]`."""
    monkeypatch.setattr(schemas, "now", lambda: dt.datetime.fromisoformat(f"{DAYS[day]}T12:00+00:00"))


def store_lanes(database):
    with database.writing() as session:
        session.add(SupplierRow(id="farm", name="The farm"))
        session.flush()
        session.add(LaneRow(id="rail", supplier="farm", to="A", weekdays=["mon", "thu"], **RAIL))
        session.add(LaneRow(id="road", origin="A", to="B", **ROAD))


def store_counted_network(api, database):
    store_network(api)
    put(api, f"/stock/{DAYS[0]}/counts", [{"hub": "A", "quantity": 20}, {"hub": "B", "quantity": 5}])
    store_lanes(database)


def load(lane, day, goods, **more):
    return {"lane": lane, "leaves_on": DAYS[day], "quantities" if isinstance(goods, dict) else "quantity": goods} | more


def book(api, *loads):
    """The last of the bookings."""
    response = api.post("/transfers", json=list(loads))
    assert response.status_code == 200, response.text
    return response.json()[-1]


def stock(api, hub, day):
    return next(each for each in api.get(f"/stock/{DAYS[day]}").json() if each["hub"] == hub)


def openings(api, hub, days=5):
    return [stock(api, hub, day)["opening"] for day in range(days)]
