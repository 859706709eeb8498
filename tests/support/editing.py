"""A small day that tests of plan pages and of adjusting share."""

from tests.support.planning import DAY, carry_out, put, submit


def order(api, **deliveries):
    put(api, f"/forecasts/{DAY}", [{"retailer": shop, "delivery": amount} for shop, amount in deliveries.items()])


def route(hub, *shops):
    return {"truck": "T", "start_hub": hub, "stops": [{"retailer": shop} for shop in shops]}


def store_shops(api):
    """The best plan drives Depot-A-B-Depot (120 km) and Port-C-Port (20 km), at 1 per km. Late has no order."""
    shops = [
        {"id": "A", "x": 30, "y": 0, "window": ["06:00", "08:30"], "service_minutes": 10},
        {"id": "B", "x": 30, "y": 40, "window": ["09:00", "10:00"]},
        {"id": "C", "x": 190, "y": 0},
        {"id": "Late", "x": 195, "y": 0},
    ]
    hubs = [{"id": "Depot", "x": 0, "y": 0, "stock": 20}, {"id": "Port", "x": 200, "y": 0}]
    api.post("/hubs", json=hubs).raise_for_status()
    api.post("/retailers", json=[shop | {"name": f"Shop {shop['id']}"} for shop in shops]).raise_for_status()
    put(api, "/trucks/T", {"capacity": 10, "count": 3, "cost_per_km": 1})
    order(api, A=4, B=4, C=4)


def solved(api, database, request):
    """The path of a finished run. It is solved here, which spares the start of a worker."""
    return f"/runs/{carry_out(database, submit(api, request))}"


def save(api, run, routes, based_on=1, **more):
    api.post(f"{run}/versions", json={"based_on": based_on, "routes": routes} | more).raise_for_status()
