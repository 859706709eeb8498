"""The paper's sample: pineapples in northern Thailand.

Sizes, ranges and prices follow Kantasa-ard et al. (2023), whose own data is not published. The farm and its lanes
are invented.
Town positions are from GeoNames (https://www.geonames.org), CC BY 4.0.
"""

import datetime as dt
import math
from collections.abc import Iterator
from random import Random

from app.data.lanes.schemas import LaneRecord, SupplierRecord
from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.orders.schemas import Forecast
from app.data.sample.definition import Sample, SampleDay, draw

ORDER_RANGE = (15, 30)
STOCK_RANGE = (50, 100)
"""The paper's stocks, which the study draws. The sample's own follow from its orders."""
SERVICE_MINUTES = 30
_KM_PER_DEGREE = 111.2

Town = tuple[str, float, float]
"""A name, a latitude and a longitude."""

# Each hub has a name, a latitude, a longitude and a holding cost.
HUB_TOWNS = {
    "H1": ("Chiang Mai", 18.79038, 98.98468, 5.2),
    "H2": ("Lampang", 18.29232, 99.49277, 2.6),
    "H3": ("Lamphun", 18.58054, 99.00745, 1.3),
    "H4": ("Phayao", 19.19203, 99.87883, 5.2),
    "H5": ("Chiang Rai", 19.90858, 99.8325, 2.6),
    "H6": ("Phrae", 18.14589, 100.14103, 1.3),
    "H7": ("Nan", 18.78378, 100.77899, 5.2),
    "H8": ("Uttaradit", 17.62557, 100.09421, 2.6),
}
RETAILER_TOWNS = {
    "R1": ("Saraphi", 18.71417, 99.03528),
    "R2": ("Mae Ai", 20.02883, 99.29833),
    "R3": ("Tha Pla", 17.79112, 100.37611),
    "R4": ("Tha Wang Pha", 19.12189, 100.81106),
    "R5": ("Chiang Muan", 18.88969, 100.30589),
    "R6": ("San Pa Tong", 18.62828, 98.89572),
    "R7": ("Pa Daet", 19.50489, 99.99241),
    "R8": ("Mae On", 18.77681, 99.24861),
    "R9": ("Na Muen", 18.18931, 100.66047),
    "R10": ("Na Noi", 18.32639, 100.71417),
    "R11": ("Phan", 19.55395, 99.74045),
    "R12": ("Chun", 19.33695, 100.13478),
    "R13": ("Lap Lae", 17.65211, 100.03892),
    "R14": ("Pong", 19.14931, 100.27522),
    "R15": ("Wiang Pa Pao", 19.34778, 99.50722),
    "R16": ("Chai Prakan", 19.73136, 99.13997),
    "R17": ("Phu Kam Yao", 19.2705, 99.97011),
    "R18": ("Phu Sang", 19.59903, 100.32444),
    "R19": ("Doi Lo", 18.46098, 98.77767),
    "R20": ("Fang", 19.91689, 99.2145),
    "R21": ("Ngao", 18.75678, 99.97814),
    "R22": ("Khun Tan", 19.83353, 100.25858),
    "R23": ("Mueang Pan", 18.76803, 99.5025),
    "R24": ("Den Chai", 17.98372, 100.05217),
}
FARM = "F"
FARM_TOWN = ("Phitsanulok", 16.82481, 100.25858)
"""It lies on the Northern Line, as Lampang and Chiang Mai do."""

COST_PER_KM, CO2_KG_PER_KM, ROAD_FACTOR = 0.053, 0.907, 1.3
HAULIER_COST_PER_KM = 0.08
TRUCK_LOAD, WAGON_LOAD = 60, 48
# Each train has its days, the km of track from the farm, and the most wagons that it takes.
TRAINS = {"H2": (("mon", "wed", "fri", "sun"), 253, 5), "H1": (("tue", "thu", "sat"), 362, 4)}
WAGON_COST_PER_KM, WAGON_CO2_KG_PER_KM = 0.03, 0.3
NEIGHBOURS = (("H8", "H6"), ("H6", "H7"), ("H6", "H2"), ("H2", "H3"), ("H3", "H1"), ("H2", "H4"), ("H4", "H5"))

SAFETY_STOCKS = {"H2": 40, "H3": 50, "H6": 80}
RESERVES = {"H2": 60, "H3": 60, "H6": 10, "H8": 50}
"""What a count holds beyond the needs of the nearest retailers. Phrae starts below its safety stock."""
SUPPLIED_SHARES = (1, 0.85)
"""With the reserves, three days can be planned one by one. A week also keeps the safety stock, so it orders at once."""
STORAGE = {"H1": 200, "H2": 300, "H3": 300, "H4": 450, "H5": 450, "H6": 200, "H7": 250, "H8": 250}
"""Each holds its count and the supply of both days, which pile up if nobody approves a plan."""


def _road_km(start: Town, end: Town) -> float:
    north, east = end[1] - start[1], (end[2] - start[2]) * math.cos(math.radians(start[1]))
    return ROAD_FACTOR * _KM_PER_DEGREE * math.hypot(north, east)


_NEAREST_HUBS = {
    code: min((_road_km(town, hub[:3]), hub_code) for hub_code, hub in HUB_TOWNS.items())[1]
    for code, town in RETAILER_TOWNS.items()
}


def _day(date: dt.date) -> SampleDay:
    random, needs = Random(date.weekday()), dict.fromkeys(HUB_TOWNS, 0.0)
    orders = [
        Forecast(retailer=code, delivery=draw(random, *ORDER_RANGE), pickup=draw(random, *ORDER_RANGE))
        for code in RETAILER_TOWNS
    ]
    for order in orders:
        needs[_NEAREST_HUBS[order.retailer]] += order.delivery
    return SampleDay(orders, {hub: need + RESERVES.get(hub, 0) for hub, need in needs.items()}, needs)


def _road_lane(start: str, end: str) -> LaneRecord:
    """Return a lane whose load is that of a hired truck like the sample's own, which drives there and back."""
    km = 2 * _road_km(FARM_TOWN if start == FARM else HUB_TOWNS[start][:3], HUB_TOWNS[end][:3])
    terms = {"capacity": TRUCK_LOAD, "cost": round(km * HAULIER_COST_PER_KM), "co2_kg": round(km * CO2_KG_PER_KM)}
    return LaneRecord.parse({"id": f"{start}-{end}", "supplier" if start == FARM else "from": start, "to": end} | terms)


def _lanes() -> Iterator[LaneRecord]:
    for hub, (weekdays, km, wagons) in TRAINS.items():
        terms = {"cost": round(km * WAGON_COST_PER_KM), "co2_kg": round(km * WAGON_CO2_KG_PER_KM)}
        train = {"mode": "rail", "capacity": WAGON_LOAD, "days": 2, "max_loads": wagons, "weekdays": weekdays}
        yield LaneRecord.parse({"id": f"{FARM}-{hub}-rail", "supplier": FARM, "to": hub} | train | terms)
    # Phrae is supplied through its neighbours.
    yield from (_road_lane(FARM, hub) for hub in HUB_TOWNS if hub != "H6")
    for one, other in NEIGHBOURS:
        yield from (_road_lane(one, other), _road_lane(other, one))


PINEAPPLES = Sample(
    name="pineapples",
    currency="EUR",
    unit="t",
    hubs=[
        HubRecord(
            id=code,
            name=name,
            lat=lat,
            lon=lon,
            holding_cost=holding_cost,
            storage=STORAGE[code],
            safety_stock=SAFETY_STOCKS.get(code),
        )
        for code, (name, lat, lon, holding_cost) in HUB_TOWNS.items()
    ],
    retailers=[
        RetailerRecord(id=code, name=name, lat=lat, lon=lon, service_minutes=SERVICE_MINUTES)
        for code, (name, lat, lon) in RETAILER_TOWNS.items()
    ],
    # Serving every retailer from its nearest hub, which a week is compared with, takes more than 12.
    trucks=[TruckRecord(id="T", name="Sample truck", count=16, capacity=TRUCK_LOAD, cost_per_km=COST_PER_KM)],
    day=_day,
    suppliers=[SupplierRecord(id=FARM, name=f"{FARM_TOWN[0]} farm", lat=FARM_TOWN[1], lon=FARM_TOWN[2])],
    lanes=list(_lanes()),
    supplied_shares=SUPPLIED_SHARES,
)
