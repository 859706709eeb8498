"""Two hubs, a farm that supplies the first, and a train from there to the second."""

from tests.support.planning import put

LOAD = {"capacity": 24, "cost": 300}
RAIL = LOAD | {"from": "A", "to": "B", "mode": "rail", "days": 2, "weekdays": ["mon", "thu"]}


def store_lanes(api, products=()):
    for product in products:
        put(api, f"/products/{product}", {"load": 1})
    put(api, "/hubs/A", {"name": "Lampang", "lat": 18.29, "lon": 99.49, "stock": 50})
    put(api, "/hubs/B", {"name": "Chiang Mai", "lat": 18.79, "lon": 98.98})
    put(api, "/suppliers/S", {"name": "<b>Farm</b>"})
    put(api, "/lanes/farm", LOAD | {"supplier": "S", "to": "A"})
    put(api, "/lanes/rail", RAIL)


def lane_ids(api, query=""):
    return [lane["id"] for lane in api.get(f"/lanes?{query}").json()["items"]]
