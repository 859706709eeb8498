"""The paper's sample: pineapples in northern Thailand.

Sizes, ranges and prices follow Kantasa-ard et al. (2023), whose own data is not published.
Town positions are from GeoNames (https://www.geonames.org), CC BY 4.0.
"""

import datetime as dt
from random import Random

from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.orders.schemas import Forecast
from app.data.sample.definition import Sample, SampleDay, draw

ORDER_RANGE = (15, 30)
STOCK_RANGE = (50, 100)
STOCK_MARGIN = 1.15
"""Orders are served whole and from one hub, so stock that only just covers demand would leave some behind."""
SERVICE_MINUTES = 30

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


def _day(date: dt.date) -> SampleDay:
    random = Random(date.weekday())
    while True:
        delivery = {code: draw(random, *ORDER_RANGE) for code in RETAILER_TOWNS}
        pickup = {code: draw(random, *ORDER_RANGE) for code in RETAILER_TOWNS}
        stock = {code: draw(random, *STOCK_RANGE) for code in HUB_TOWNS}
        if sum(stock.values()) >= STOCK_MARGIN * sum(delivery.values()):
            orders = [Forecast(retailer=code, delivery=delivery[code], pickup=pickup[code]) for code in RETAILER_TOWNS]
            return SampleDay(orders, stock)


PINEAPPLES = Sample(
    name="pineapples",
    currency="EUR",
    unit="t",
    hubs=[
        HubRecord(id=code, name=name, lat=lat, lon=lon, holding_cost=holding_cost)
        for code, (name, lat, lon, holding_cost) in HUB_TOWNS.items()
    ],
    retailers=[
        RetailerRecord(id=code, name=name, lat=lat, lon=lon, service_minutes=SERVICE_MINUTES)
        for code, (name, lat, lon) in RETAILER_TOWNS.items()
    ],
    trucks=[TruckRecord(id="T", name="Sample truck", count=12, capacity=60, cost_per_km=0.053)],
    day=_day,
)
