"""Weeks for tests, as plain data: small ones on a line to check by hand, and seeded random ones."""

import random

from solvers import Week
from tests.solvers.problems import site, truck


def lane(name, to, origin=None, **fields):
    return {"id": name, "to": to, "capacity": 10, "cost": 5} | ({"from": origin} if origin else {}) | fields


def week_on_a_line(deliveries, hubs, lanes=(), **fields):
    """Shop A at 10 orders `deliveries`, one for each day. A kilometre costs 1."""
    days = [{"orders": [{"retailer": "A", "delivery": delivery}]} for delivery in deliveries]
    data = {"hubs": hubs, "retailers": [site("A", 10)], "trucks": [truck()], "lanes": lanes, "days": days}
    return Week.parse(data | fields)


def tiny_week(seed):
    """Two hubs, three shops and three days, in whole numbers. Some run short, and some overflow."""
    draw = random.Random(seed)

    def sometimes(chance, **fields):
        return fields if draw.random() < chance else {}

    def place(name):
        return {"id": name, "x": draw.randint(0, 60), "y": draw.randint(0, 60)}

    def way(name, to, origin=None):
        terms = {"capacity": draw.randint(2, 4), "cost": draw.randint(1, 30), "cost_per_unit": draw.choice([0, 1.5])}
        timetable = {"days": draw.choice([1, 1, 2]), "max_loads": draw.choice([1, 1, 2])} | sometimes(0.2, on_days=[0])
        return lane(name, to, origin, co2_kg=draw.randint(0, 90), **terms | timetable)

    def day():
        shops = draw.sample(["R0", "R1", "R2"], draw.randint(1, 3))
        orders = [{"retailer": shop, "delivery": draw.randint(1, 3), "pickup": draw.randint(0, 3)} for shop in shops]
        return {"orders": orders} | sometimes(0.4, supply=[{"hub": "H0", "quantity": draw.randint(1, 5)}])

    hubs = [
        place(name)
        | {"stock": draw.randint(2, 5), "holding_cost": draw.choice([0, 1.3, 5.2])}
        | sometimes(0.5, storage=draw.randint(5, 8))
        | sometimes(0.3, safety_stock=draw.randint(1, 2))
        for name in ("H0", "H1")
    ]
    return {
        "network": draw.choice(["open", "closed", "balanced"]),
        "carbon_price": draw.choice([0, 90]),
        "hubs": hubs,
        "retailers": [place(f"R{number}") for number in range(3)],
        "trucks": [truck(capacity=draw.randint(4, 6), count=2, fixed_cost=draw.choice([0, 15]))],
        "lanes": [
            way("farm", "H1"),
            way("across", "H1", "H0"),
            draw.choice([way("rail", "H0"), way("back", "H0", "H1")]),
        ],
        "days": [day() for _ in range(3)],
    }


def week_of(problem, seed, days=3):
    """A week in which the orders of a one-day `problem` come on most days, with random lanes, supply and storage."""
    draw, hubs = random.Random(seed), [hub["id"] for hub in problem["hubs"]]
    ordered = ("delivery", "deliveries", "pickup", "delivery_sizes", "pickup_sizes")
    orders = [{"retailer": shop["id"]} | {f: shop[f] for f in ordered if f in shop} for shop in problem["retailers"]]
    products, size = [product["id"] for product in problem.get("products", ())], problem["trucks"][0]["capacity"]

    def supply():
        goods = {"quantities": {draw.choice(products): draw.randint(1, 4)}} if products else {"quantity": size / 4}
        return [{"hub": draw.choice(hubs)} | goods] * draw.randint(0, 1)

    def way(number):
        to, origin = draw.sample([*hubs, *[None] * len(hubs)], 2)
        terms = {"capacity": size * draw.choice([0.5, 1, 2]), "cost": draw.randint(0, 60), "days": draw.randint(1, 2)}
        extras = [{}, {}, {"max_loads": 1}, {"on_days": [0, 2], "mode": "rail"}, {"products": products[:2] or None}]
        return lane(f"L{number}", to or draw.choice(hubs), origin if to else None, **terms | draw.choice(extras))

    return problem | {
        "hubs": [hub | ({"storage": 40 * size} if draw.random() < 0.5 else {}) for hub in problem["hubs"]],
        "retailers": [{f: value for f, value in shop.items() if f not in ordered} for shop in problem["retailers"]],
        "lanes": [way(number) for number in range(len(hubs) + 2)],
        "days": [{"orders": [o for o in orders if draw.random() < 0.8], "supply": supply()} for _ in range(days)],
    }
