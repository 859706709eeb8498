import datetime as dt

from app.data.lanes.service import has_lanes, week_lanes
from app.data.products.amounts import PLAIN
from tests.support.databases import sqlite_only
from tests.support.lanes import LOAD, store_lanes
from tests.support.planning import put

WEDNESDAY = dt.date(2040, 3, 7)


def lanes_of(database, hubs=("A", "B"), products=(), days=7):
    with database.reading() as session:
        return {lane.id: lane for lane in week_lanes(session, WEDNESDAY, days, hubs, products)}


def test_weekdays_become_the_days_of_the_week_that_is_planned(api, database):
    with database.reading() as session:
        assert not has_lanes(session)
    store_lanes(api)
    with database.reading() as session:
        assert has_lanes(session)
    lanes = lanes_of(database, days=9)
    assert (lanes["rail"].on_days, lanes["farm"].on_days) == ((1, 5, 8), None)
    assert lanes["rail"].model_dump(include={"origin", "to", "mode", "days"}) == {
        "from": "A",
        "to": "B",
        "mode": "rail",
        "days": 2,
    }
    assert lanes_of(database, days=1)["rail"].on_days == ()


@sqlite_only
def test_a_lane_needs_both_its_hubs_and_an_active_supplier(api, database):
    store_lanes(api)
    assert (list(lanes_of(database, ["A"])), list(lanes_of(database, ["B"]))) == (["farm"], [])
    put(api, "/suppliers/S", {"active": False})
    put(api, "/lanes/unnamed", LOAD | {"to": "B"})
    put(api, "/lanes/closed", LOAD | {"to": "B", "active": False})
    assert list(lanes_of(database)) == ["rail", "unnamed"]


@sqlite_only
def test_a_lane_carries_what_its_supplier_has_of_the_problems_goods(api, database):
    store_lanes(api, products=["fruit", "juice", "milk"])
    assert lanes_of(database, products=["fruit"])["farm"].products is None
    put(api, "/suppliers/S", {"products": ["fruit", "juice"]})
    assert lanes_of(database, products=["fruit", "milk", PLAIN])["farm"].products == ("fruit",)
    assert list(lanes_of(database, products=["milk"])) == list(lanes_of(database)) == ["rail"]
    put(api, "/suppliers/S", {"products": ["fruit", PLAIN]})
    assert lanes_of(database)["farm"].products is None
    assert lanes_of(database, products=["milk", PLAIN])["farm"].products == (PLAIN,)
