"""Exhaustive search over a tiny week with whole quantities. It shares no code with the solvers."""

import math
from functools import cache
from itertools import combinations, permutations, product

from tests.solvers.exhaustive import route_cost


def ways_to_drive(week, day):
    """The least unserved quantity and route cost of a day, by what it ships from each hub."""
    orders = {order["retailer"]: order for order in week["days"][day]["orders"]}
    shops = [shop | {"delivery": 0, "pickup": 0} | orders.get(shop["id"], {}) for shop in week["retailers"]]
    problem, hubs, (truck,) = week | {"retailers": shops}, range(len(week["hubs"])), week["trucks"]
    ways = {}

    def drive(waiting, routes, cost):
        if week["network"] != "balanced" or sorted(r[0] for r in routes) == sorted(r[1] for r in routes):
            shipped = tuple(sum(load for start, _, load in routes if start == hub) for hub in hubs)
            unserved = sum(shops[number]["delivery"] + shops[number]["pickup"] for number in waiting)
            ways[shipped] = min(ways.get(shipped, (math.inf, math.inf)), (unserved, cost))
        groups = (group for size in range(len(waiting)) for group in combinations(waiting, size + 1))
        for group, start, end in product(groups, hubs, hubs) if len(routes) < truck["count"] else ():
            if (more := min(route_cost(problem, truck, start, order, end) for order in permutations(group))) < math.inf:
                route = start, end, sum(shops[number]["delivery"] for number in group)
                drive([number for number in waiting if number not in group], [*routes, route], cost + more)

    drive([number for number, shop in enumerate(shops) if shop["id"] in orders], [], 0)
    return ways


def optimum(week):
    """The least unserved quantity, shortfall of safety stock and cost, in that order. None if a hub must overflow."""
    hubs, horizon = week["hubs"], len(week["days"])
    number, impossible = {hub["id"]: n for n, hub in enumerate(hubs)}, (math.inf,) * 3
    drives = [ways_to_drive(week, day) for day in range(horizon)]

    @cache
    def morning(day, stock, on_the_way):
        if day == horizon:
            return 0, 0, 0
        arriving = [(day, number[each["hub"]], each["quantity"]) for each in week["days"][day].get("supply", ())]
        stock = [
            held + sum(q for d, h, q in (*arriving, *on_the_way) if (d, h) == (day, n)) for n, held in enumerate(stock)
        ]
        if any(held > hub.get("storage", math.inf) for held, hub in zip(stock, hubs, strict=True)):
            return impossible
        lanes = [lane for lane in week["lanes"] if day + lane["days"] < horizon and day in lane.get("on_days", [day])]
        best = impossible
        for quantities in product(*(range(lane["capacity"] * lane["max_loads"] + 1) for lane in lanes)):
            left, sent, fares = stock.copy(), [each for each in on_the_way if each[0] > day], 0
            for lane, quantity in ((lane, q) for lane, q in zip(lanes, quantities, strict=True) if q):
                per_load = lane["cost"] + lane["co2_kg"] / 1000 * week["carbon_price"]
                fares += math.ceil(quantity / lane["capacity"]) * per_load + quantity * lane["cost_per_unit"]
                sent.append((day + lane["days"], number[lane["to"]], quantity))
                if "from" in lane:
                    left[number[lane["from"]]] -= quantity
                    fares += quantity * lane["days"] * hubs[number[lane["from"]]]["holding_cost"]
            if min(left) >= 0:
                unserved, shortfall, cost = routes(day, tuple(left), tuple(sorted(sent)))
                best = min(best, (unserved, shortfall, cost + fares))
        return best

    @cache
    def routes(day, stock, on_the_way):
        best = impossible
        for shipped, (unserved, cost) in drives[day].items():
            if min(left := tuple(held - load for held, load in zip(stock, shipped, strict=True))) >= 0:
                shortfall = sum(max(0, hub.get("safety_stock", 0) - held) for hub, held in zip(hubs, left, strict=True))
                holding = sum(hub["holding_cost"] * held for hub, held in zip(hubs, left, strict=True))
                later = morning(day + 1, left, on_the_way)
                best = min(best, (unserved + later[0], shortfall + later[1], cost + holding + later[2]))
        return best

    best = morning(0, tuple(hub["stock"] for hub in hubs), ())
    return None if best[0] == math.inf else best
