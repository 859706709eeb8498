"""The paper's scenario sizes, and instances drawn from its ranges. Its own data is not published."""

from __future__ import annotations

from itertools import count
from random import Random
from typing import NamedTuple

import solvers
from app.data.sample.pineapples import HUB_TOWNS, ORDER_RANGE, RETAILER_TOWNS, STOCK_RANGE
from solvers import Hub, Options, Problem, Retailer, Truck

DRIVING_HOURS = 9
PICKUP_SPREAD = 3
"""The most by which a pickup differs from its delivery, in t. The paper assumes that the two are similar."""


class Scenario(NamedTuple):
    name: str
    hubs: int
    retailers: int
    trucks: int
    capacity: int = 60


TABLE_2_SIZES = [
    (2, 4, 2),
    (3, 6, 3),
    (3, 8, 4),
    (3, 12, 6),
    (4, 8, 4),
    (4, 12, 6),
    (6, 12, 6),
    (6, 18, 12),
    (6, 24, 12),
    (8, 24, 12),
]
TABLE_4_SIZES = [(3, 6, 2), (4, 12, 5), (3, 8, 3)]
SCENARIOS = [
    *(Scenario(str(number), *sizes) for number, sizes in enumerate(TABLE_2_SIZES, 1)),
    # These scenarios have up to three orders for each truck, which 60 t would rarely hold.
    *(Scenario(f"R{number}", *sizes, capacity=90) for number, sizes in enumerate(TABLE_4_SIZES, 1)),
]


def generate(scenario: Scenario, seed: int) -> Problem:
    """Return the first random instance in which the closed network, and so the open one too, can serve everyone."""
    check = Options(method="sa", iterations=20_000, threads=1)
    draws = (_random_instance(scenario, Random(f"{seed} {scenario.name} {attempt}")) for attempt in count())
    stocked = (draw for draw in draws if sum(h.stock or 0 for h in draw.hubs) > sum(r.delivery for r in draw.retailers))
    return next(draw for draw in stocked if not solvers.solve(draw.replace(network="closed"), check).unserved)


def _random_instance(scenario: Scenario, random: Random) -> Problem:
    hubs = [
        Hub(id=code, name=name, lat=lat, lon=lon, stock=random.randint(*STOCK_RANGE), holding_cost=holding_cost)
        for code, (name, lat, lon, holding_cost) in list(HUB_TOWNS.items())[: scenario.hubs]
    ]
    retailers = []
    for code, (name, lat, lon) in random.sample(list(RETAILER_TOWNS.items()), scenario.retailers):
        delivery = random.randint(*ORDER_RANGE)
        pickup = random.randint(
            max(ORDER_RANGE[0], delivery - PICKUP_SPREAD), min(ORDER_RANGE[1], delivery + PICKUP_SPREAD)
        )
        retailers.append(Retailer(id=code, name=name, lat=lat, lon=lon, delivery=delivery, pickup=pickup))
    return Problem(
        name=f"scenario-{scenario.name}",
        max_driving_hours=DRIVING_HOURS,
        hubs=tuple(hubs),
        retailers=tuple(retailers),
        trucks=(Truck(id="T", count=scenario.trucks, capacity=scenario.capacity),),
    )
