from tests.support.databases import sqlite_only
from tests.support.planning import DAY, fault, put, store_line_network


def test_a_put_replaces_the_whole_day_and_no_other(api):
    store_line_network(api)
    put(api, "/retailers/S", {})
    put(api, "/forecasts/2040-03-06", [{"retailer": "R", "delivery": 1}])
    put(api, f"/forecasts/{DAY}", [{"retailer": "S", "pickup": 0.1}])
    assert api.get(f"/forecasts/{DAY}").json() == [{"retailer": "S", "delivery": 0, "pickup": 0.1}]
    put(api, f"/forecasts/{DAY}", [])
    assert api.get(f"/forecasts/{DAY}").json() == []
    assert len(api.get("/forecasts/2040-03-06").json()) == 1


def test_a_bad_entry_is_named_and_the_day_stays_as_it_was(api):
    store_line_network(api)
    good = {"retailer": "R", "delivery": 1}
    cases = [
        ([good, {"retailer": "nobody"}], "forecast for retailer 'nobody'", "retailer"),
        ([good, good], "forecast for retailer 'R'", "retailer"),
        ([good | {"pickup": -1}], "forecast for retailer 'R'", "pickup"),
        ([good, {"delivery": 1}], "forecast number 2", "retailer"),
        (good, "forecasts", None),
        ([good] * 50_001, None, "forecasts"),
    ]
    for body, record, field in cases:
        assert fault(api.put(f"/forecasts/{DAY}", json=body)) == (record, field)
    assert api.get(f"/forecasts/{DAY}").json() == [{"retailer": "R", "delivery": 8, "pickup": 3}]


@sqlite_only
def test_only_a_plain_gregorian_date_is_a_date(api):
    for date in ("2040-02-30", "05-03-2040", "20400305", "0", "2583-03-05"):
        assert fault(api.get(f"/forecasts/{date}")) == ("path", "date")
