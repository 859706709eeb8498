from tests.support.databases import sqlite_only
from tests.support.editing import solved


@sqlite_only
def test_an_edit_that_splits_an_order_inherits_no_bound(api, database):
    problem = {
        "hubs": [{"id": "H", "x": 0, "y": 0}],
        "retailers": [{"id": id, "x": 50, "y": 0, "delivery": n} for id, n in {"A": 14, "B": 8, "C": 8}.items()],
        "trucks": [{"id": "T", "capacity": 10, "count": 4, "cost_per_km": 1}],
    }
    run = solved(api, database, {"problem": problem})

    def verdict(loads):
        stops = [[{"retailer": id, "delivery": n} for id, n in load.items()] for load in loads]
        routes = [{"truck": "T", "start_hub": "H", "stops": each} for each in stops]
        plan = api.post(f"{run}/evaluation", json={"routes": routes}).json()
        return plan["status"], plan["lower_bound"]

    routes = api.get(run).json()["plan"]["routes"]
    own = [{stop["retailer"]: stop["delivery"] for stop in route["stops"]} for route in reversed(routes)]
    assert verdict(own) == ("feasible", None)
    assert verdict([{"A": 10}, {"A": 2, "B": 8}, {"A": 2, "C": 8}]) == ("feasible", None)
