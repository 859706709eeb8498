"""The city sample: a grocery distributor in and around Milan, with vans and trucks that make two trips a day.

The districts are real. The shops, their positions in them, the plates and all figures are invented.
"""

import datetime as dt
from collections.abc import Iterator
from itertools import count
from random import Random
from typing import Any, NamedTuple

from app.data.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.data.orders.schemas import Forecast
from app.data.sample.definition import Sample, SampleDay, draw
from app.data.settings.schemas import BREAK_RULES

TAIL_LIFT, NARROW_BODY = "tail-lift", "narrow body"
SCATTER_DEGREES = 0.009
"""How far a shop may lie from the middle of its district, which is about a kilometre."""
STOCK_RANGE = (1_700, 2_000)
CRATE_LITRES = 30


class Trade(NamedTuple):
    """A kind of shop, with the range of its daily order and the volume of one of its cases."""

    noun: str
    cases: tuple[int, int]
    litres_per_case: int
    service_minutes: int
    hours: tuple[tuple[str, str], ...]


SUPERMARKET = Trade("Supermercato", (45, 85), 62, 25, (("06:30", "14:00"),))
SMALL_TRADES = (
    Trade("Alimentari", (12, 26), 55, 12, (("08:00", "12:30"), ("15:00", "18:30"))),
    Trade("Bar", (6, 14), 40, 8, (("07:00", "11:30"),)),
    Trade("Minimarket", (16, 30), 75, 14, (("07:30", "19:00"),)),
    Trade("Panetteria", (8, 16), 90, 8, (("07:00", "13:00"),)),
    Trade("Trattoria", (8, 18), 45, 10, (("09:00", "12:00"), ("14:30", "18:00"))),
)
SHOP_NAMES = (
    "del Tiglio",
    "della Fontana",
    "al Ponte",
    "del Sole",
    "della Torre",
    "ai Portici",
    "del Borgo",
    "della Luna",
    "al Mulino",
    "del Glicine",
    "della Corte",
    "al Faro",
    "del Gelso",
    "della Rondine",
    "al Pozzo",
    "del Cedro",
    "della Vigna",
    "al Bivio",
    "del Platano",
    "della Stella",
    "al Roseto",
    "del Melograno",
    "della Cascina",
    "al Campanile",
    "del Girasole",
    "della Quercia",
    "al Canneto",
)

# Each district has a latitude, a longitude and a number of shops. In the outer ones, the first is a supermarket.
OLD_TOWN = {
    "Brera": (45.473, 9.187, 7),
    "Cinque Vie": (45.462, 9.182, 7),
    "Porta Venezia": (45.477, 9.209, 7),
    "Porta Romana": (45.452, 9.202, 7),
    "Ticinese": (45.455, 9.186, 6),
}
OUTER_DISTRICTS = {
    "Isola": (45.490, 9.188, 7),
    "Loreto": (45.489, 9.219, 7),
    "Città Studi": (45.475, 9.227, 7),
    "Corvetto": (45.439, 9.222, 6),
    "Giambellino": (45.450, 9.140, 7),
    "De Angeli": (45.467, 9.148, 7),
    "Bovisa": (45.502, 9.167, 6),
    "Bicocca": (45.517, 9.208, 6),
    "Baggio": (45.461, 9.092, 5),
    "Sesto San Giovanni": (45.535, 9.232, 6),
    "Cologno Monzese": (45.530, 9.278, 5),
    "San Donato Milanese": (45.414, 9.268, 5),
    "Corsico": (45.433, 9.110, 5),
    "Rho": (45.529, 9.040, 5),
    "Monza": (45.583, 9.272, 7),
    "Legnano": (45.595, 8.915, 5),
    "Saronno": (45.626, 9.036, 5),
    "Vimercate": (45.614, 9.368, 5),
    "Melzo": (45.499, 9.421, 5),
    "Abbiategrasso": (45.399, 8.917, 5),
}


def _shops() -> Iterator[tuple[RetailerRecord, Trade]]:
    random, numbers, small_shops = Random(0), count(1), count()
    for place, (district, (lat, lon, shops)) in enumerate((OLD_TOWN | OUTER_DISTRICTS).items()):
        for index in range(shops):
            if index == 0 and district in OUTER_DISTRICTS:
                trade, name, requires = SUPERMARKET, SHOP_NAMES[place], [TAIL_LIFT]
            else:
                turn, which = divmod(next(small_shops), len(SMALL_TRADES))
                trade, name = SMALL_TRADES[which], SHOP_NAMES[(turn + 5 * which) % len(SHOP_NAMES)]
                requires = [NARROW_BODY] if district in OLD_TOWN else []
            north, east = ((2 * random.random() - 1) * SCATTER_DEGREES for _ in range(2))
            fields = {
                "id": f"S{next(numbers)}",
                "name": f"{trade.noun} {name}",
                "address": district,
                "lat": round(lat + north, 5),
                "lon": round(lon + east, 5),
                "service_minutes": trade.service_minutes,
                "requires": requires or None,
            }
            hours = {"windows": trade.hours} if trade.hours[1:] else {"window": trade.hours[0]}
            yield RetailerRecord.parse(fields | hours), trade


_SHOPS = list(_shops())
_HUBS = [
    HubRecord(id=code, name=name, lat=lat, lon=lon, holding_cost=0.01, loading_minutes=minutes, window=hours)
    for code, name, lat, lon, minutes, hours in (
        ("D1", "Pero", 45.511, 9.084, 30, ("06:00", "19:30")),
        ("D2", "Segrate", 45.499, 9.288, 30, ("06:00", "19:30")),
        ("D3", "Porta Vigentina", 45.436, 9.198, 20, ("07:00", "18:00")),
    )
]
_TRUCK = {
    "capacity": 260,
    "capacities": {"m3": 17},
    "features": [TAIL_LIFT],
    "shift": ("06:00", "17:00"),
    "fixed_cost": 85,
    "cost_per_km": 0.48,
    "cost_per_hour": 26,
    "fuel_l_per_km": 0.18,
}
_VAN = {
    "capacity": 110,
    "capacities": {"m3": 7},
    "features": [NARROW_BODY],
    "shift": ("06:30", "19:00"),
    "fixed_cost": 45,
    "cost_per_km": 0.27,
    "cost_per_hour": 22,
    "fuel_l_per_km": 0.11,
}
_ELECTRIC = {"fixed_cost": 50, "cost_per_km": 0.14, "kwh_per_km": 0.28, "co2_g_per_kwh": 260, "range_km": 160}
_ELECTRIC_VAN = _VAN | _ELECTRIC | {"capacity": 85, "capacities": {"m3": 5.5}}


def _trucks() -> Iterator[TruckRecord]:
    fleet: tuple[tuple[str, str, str, int, dict[str, Any]], ...] = (
        ("TW", "Truck west", "D1", 3, _TRUCK),
        ("TE", "Truck east", "D2", 3, _TRUCK),
        ("VW", "Van west", "D1", 3, _VAN),
        ("VE", "Van east", "D2", 3, _VAN),
        ("EV", "Electric van", "D3", 4, _ELECTRIC_VAN),
    )
    for place, (code, name, hub, vehicles, model) in enumerate(fleet, 1):
        # Italian plates have no Q, so none of these is anyone's.
        plates = [f"QA {place}0{number} {code}" for number in range(1, vehicles + 1)]
        day = {"max_trips": 2, "max_shift_hours": 9.5, "returns_home": True}
        yield TruckRecord.parse(
            {"id": code, "name": name, "hub": hub, "count": vehicles, "vehicle_names": plates} | day | model
        )


def _day(date: dt.date) -> SampleDay:
    random, orders = Random(date.weekday()), []
    for shop, trade in _SHOPS:
        cases = draw(random, *trade.cases)
        crates = draw(random, 0, cases // 4)
        order = Forecast(
            retailer=shop.id,
            delivery=cases,
            pickup=crates,
            delivery_sizes={"m3": round(cases * trade.litres_per_case / 1000, 2)},
            pickup_sizes={"m3": crates * CRATE_LITRES / 1000} if crates else None,
        )
        orders.append(order)
    return SampleDay(orders, {hub.id: draw(random, *STOCK_RANGE) for hub in _HUBS})


CITY = Sample(
    name="city",
    currency="EUR",
    unit="cases",
    hubs=_HUBS,
    retailers=[shop for shop, _ in _SHOPS],
    trucks=list(_trucks()),
    day=_day,
    settings={"unit": "cases", "speed_kmh": 26, "break_rule": BREAK_RULES["eu"].model_dump()},
)
