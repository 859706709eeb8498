"""The day of `tests.support.handouts`, with vans that have plates and make two trips. No solver is needed.

With `TWO_TRIPS`, AB-1 loads at A from 06:00 and drives A, R1, B: 30 and 50 km. It loads again from 07:40, and drives
B, R2, A: 30 and 50 km, to 09:20. A km takes a minute, and an hour costs 12.
"""

from app.data.roads.basis import estimated
from app.runs.planning.lifecycle import settle_distances, succeed
from app.runs.planning.service import get_run
from solvers import Plan, RouteOutline, evaluate
from tests.support.handouts import HUBS, ORDERS, SHOPS, TRUCK
from tests.support.planning import DAY, put, submit

VAN = TRUCK | {
    "name": "Van",
    "count": 3,
    "max_trips": 2,
    "fixed_cost": 50,
    "cost_per_hour": 12,
    "capacities": {"m3": 5},
    "vehicle_names": ["AB-1", "AB-2", "AB-3"],
}
LOADING_HUBS = [hub | {"loading_minutes": 20} for hub in HUBS]
SIZED_ORDERS = {id: ORDERS[id] | {"delivery_sizes": {"m3": size}} for id, size in (("R1", 4.5), ("R2", 1))}


def trip(*stops, vehicle=1, start="A", end="A", truck="T"):
    return {"truck": truck, "vehicle": vehicle, "start_hub": start, "end_hub": end, "stops": stops}


TWO_TRIPS = [trip("R1", end="B"), trip("R2", start="B")]
TWO_VANS = [trip("R1"), trip("R2", vehicle=2)]


def store_fleet(api, van=VAN, hubs=LOADING_HUBS, shops=SHOPS, orders=SIZED_ORDERS, date=DAY):
    for kind, records in {"hubs": hubs, "retailers": shops, "trucks": [van]}.items():
        api.post(f"/{kind}", json=records).raise_for_status()
    put(api, f"/forecasts/{date}", [{"retailer": shop} | order for shop, order in orders.items()])


def plan_of(problem, trips):
    """The plan in which `trips` serve their stops in full. They must break no rule."""
    orders = {shop.id: {"delivery": shop.delivery, "pickup": shop.pickup} for shop in problem.retailers}
    outlines = [RouteOutline(**t | {"stops": [{"retailer": id} | orders[id] for id in t["stops"]]}) for t in trips]
    found = evaluate(problem, outlines)
    assert found.violations == ()
    search = {"method": "sa", "method_reason": "", "lower_bound": None, "gap": None, "seed": 0, "solve_seconds": 0}
    parts = {"routes": found.routes, "hubs": found.hubs, "totals": found.totals, "unserved": ()}
    return Plan(status="feasible", network=problem.network, **parts, **search)


def laid(api, database, trips=TWO_TRIPS, **request):
    """The path of a run that has ended with `trips`."""
    id = submit(api, request if "problem" in request else {"date": DAY} | request)
    with database.writing() as session:
        settle_distances(session, id, estimated(), None, [])
        succeed(session, id, plan_of(get_run(session, id).input.read(), trips))
    return f"/runs/{id}"


def approved(api, database, trips=TWO_TRIPS, **request):
    run = laid(api, database, trips, **request)
    put(api, f"{run}/approval", {})
    return run
