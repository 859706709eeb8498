"""Days of `tests.support.handouts` that follow each other, with trucks whose own hub is A."""

from tests.support import workdays
from tests.support.handouts import HUBS, ORDERS, SHOPS, TRUCK
from tests.support.planning import put

FRIDAY, MONDAY, TUESDAY, WEDNESDAY = (f"2040-03-0{day}" for day in (2, 5, 6, 7))
LORRY = TRUCK | {"name": "Lorry", "hub": "A"}
PLATED = LORRY | {"vehicle_names": ["AB-1", "AB-2"]}
TO_B, FROM_B = [workdays.trip("R1", "R2", end="B")], [workdays.trip("R1", "R2", start="B")]


def choose(api, choice):
    api.patch("/settings", json={"trucks_overnight": choice}).raise_for_status()


def store(api, choice, truck=LORRY, hubs=HUBS, shops=SHOPS, days=(FRIDAY, MONDAY, TUESDAY, WEDNESDAY)):
    workdays.store_fleet(api, truck, hubs, shops, ORDERS, days[0])
    for date in days[1:]:
        put(api, f"/forecasts/{date}", [{"retailer": shop} | order for shop, order in ORDERS.items()])
    choose(api, choice)
