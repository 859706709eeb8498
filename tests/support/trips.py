"""A day of vehicles that make several trips, which can be checked by hand.

West ---- A ---- B ---- C -------- D ---- East      Each shop orders 4, and a van holds 8.
0         10     20     30         90     100       A km takes a minute and costs 1.
"""

from tests.support.handouts import finish_with
from tests.support.planning import submit

HUBS = [{"id": "West", "x": 0, "y": 0}, {"id": "East", "x": 100, "y": 0}]
SHOPS = [{"id": id, "name": f"Shop {id}", "x": x, "y": 0} for id, x in {"A": 10, "B": 20, "C": 30, "D": 90}.items()]
VAN = {"id": "V", "name": "Van", "capacity": 8, "count": 3, "cost_per_km": 1, "max_trips": 3}


def fleet_day(van=None, shops=None, **rules):
    """`van` has changes to the van, and `shops` changes by shop."""
    retailers = [shop | {"delivery": 4} | (shops or {}).get(shop["id"], {}) for shop in SHOPS]
    return {"hubs": HUBS, "retailers": retailers, "trucks": [VAN | (van or {})]} | rules


def trip(vehicle, number, start, shops, end=None):
    stops = [{"retailer": shop} for shop in shops]
    return {"truck": "V", "vehicle": vehicle, "trip": number, "start_hub": start, "end_hub": end, "stops": stops}


def laid_out(api, database, request, routes):
    """The path of a run that has ended with these routes."""
    return f"/runs/{finish_with(database, submit(api, request), routes)}"


def in_short(routes):
    """Each route of a plan as the arguments of `trip`."""
    return [
        (r["vehicle"], r["trip"], r["start_hub"], "".join(stop["retailer"] for stop in r["stops"]), r["end_hub"])
        for r in routes
    ]
