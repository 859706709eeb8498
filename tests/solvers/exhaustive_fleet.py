"""Exhaustive search for real fleets, on plain data whose times are whole half hours and whose quantities are whole.

It shares no code with the solvers. A driver may begin, wait or rest at any tick, so it assumes nothing about when a
break is best taken. A kilometre takes a minute.
"""

import math
from collections import Counter
from itertools import pairwise, product

from tests.solvers.exhaustive import minutes

TICK = 30
LAST_TICK = 48


def ticks(span):
    return range(minutes(span[0]) // TICK, minutes(span[1]) // TICK + 1) if span else range(LAST_TICK + 1)


class Clocks:
    """The states that a driver can be in: by the tick and the driving since a break, the latest first loading."""

    def __init__(self, problem, truck):
        rule = problem.get("break_rule")
        self.limit, self.rest = (rule["after_driving_hours"] * 60 // TICK, rule["minutes"] // TICK) if rule else (0, 0)
        self.shift = set(ticks(problem.get("day"))) & set(ticks(truck.get("shift")))
        self.longest = truck.get("max_shift_hours", 99) * 60 / TICK

    def keep(self, states, tick, since, began):
        if tick in self.shift and tick - began <= self.longest and began > states.get((tick, since), -1):
            states[tick, since] = began

    def idle(self, states):
        states = dict(states)
        for tick, since in product(sorted(self.shift), range(int(self.limit) + 1)):
            if (began := states.get((tick, since))) is not None:
                self.keep(states, tick + 1, since, began)
                if self.limit:
                    self.keep(states, tick + self.rest, 0, began)
        return states

    def drive(self, states, km):
        for _ in range(km // TICK):
            before, states = self.idle(states), {}
            for (tick, since), began in before.items():
                if not self.limit or since < self.limit:
                    self.keep(states, tick + 1, since + bool(self.limit), began)
        return states

    def work(self, states, allowed, length):
        """`states` is None before the first loading."""
        ready = {(tick, 0): tick for tick in self.shift} if states is None else self.idle(states)
        states = {}
        for (tick, since), began in ready.items():
            if tick in allowed:
                self.keep(states, tick + length // TICK, since, began)
        return states


def fits(truck, visits):
    """`visits` are triples of a retailer, a delivery and a pickup."""
    for measure, limit in ({None: truck["capacity"]} | truck.get("capacities", {})).items():

        def size(shop, kind, amount, measure=measure):
            return amount and (
                amount * shop.get(f"{kind}_sizes", {}).get(measure, 0) / shop[kind] if measure else amount
            )

        off = [size(shop, "delivery", delivery) for shop, delivery, _ in visits]
        on = [size(shop, "pickup", pickup) for shop, _, pickup in visits]
        if any(sum(on[:done]) + sum(off[done:]) > limit + 1e-7 for done in range(len(visits) + 1)):
            return False
    return True


def is_divisible(problem, shop):
    whole = [(shop, shop["delivery"], shop["pickup"])]
    is_held = any(hub.get("stock", math.inf) >= shop["delivery"] for hub in problem["hubs"])
    return not is_held or not all(fits(truck, whole) for truck in problem["trucks"])


def km_between(problem, origin, target):
    return problem["distance_km"][origin][target]


def clocks_after(problem, clocks, states, start, stops, end):
    """The states after a trip from hub `start` past the retailers `stops` to hub `end`."""
    hubs, shops = problem["hubs"], [problem["retailers"][stop] for stop in stops]
    ready = max(minutes(shop.get("ready", "00:00")) for shop in shops) // TICK
    loading = [tick for tick in ticks(hubs[start].get("window")) if tick >= ready]
    states = clocks.work(states, loading, hubs[start].get("loading_minutes", 0))
    path = [start, *(len(hubs) + stop for stop in stops), end]
    for shop, leg in zip([*shops, None], pairwise(path), strict=True):
        states = clocks.drive(states, km_between(problem, *leg))
        if shop:
            windows = {tick for span in shop.get("windows", [shop.get("window")]) for tick in ticks(span)}
            states = clocks.work(states, windows, shop.get("service_minutes", 0))
    return {state: began for state, began in states.items() if state[0] <= ticks(hubs[end].get("window"))[-1]}


def trip_loads(problem, truck, left, splits, visits=()):
    """Every sequence of triples of a retailer's number, a delivery and a pickup that the truck can carry."""
    for number, (shop, (delivery, pickup)) in enumerate(zip(problem["retailers"], left, strict=True)):
        if any(number == visit[0] for visit in visits) or set(shop.get("requires", ())) - set(
            truck.get("features", ())
        ):
            continue
        may_split = splits and is_divisible(problem, shop)
        for amounts in product(range(delivery + 1), range(pickup + 1)) if may_split else [(delivery, pickup)]:
            longer = (*visits, (number, *amounts))
            if any(amounts) and fits(truck, [(problem["retailers"][n], *pair) for n, *pair in longer]):
                yield longer
                yield from trip_loads(problem, truck, left, splits, longer)


def days_of(problem, truck, splits):
    """The least cost of a vehicle's day, by what it serves, what it takes from each hub, and its first and last hub."""
    hubs, clocks, days, known = problem["hubs"], Clocks(problem, truck), {}, {(): None}
    orders = tuple((shop["delivery"], shop["pickup"]) for shop in problem["retailers"])
    longest = min(problem.get("max_driving_hours", 99) * 60, truck.get("range_km", math.inf))

    def go_on(trips, first, here, left, taken, km):
        ends = [here] if problem["network"] == "closed" else range(len(hubs))
        for visits, end in product(trip_loads(problem, truck, left, splits), ends):
            stops = tuple(number for number, _, _ in visits)
            path = [here, *(len(hubs) + stop for stop in stops), end]
            if (total := km + sum(km_between(problem, *leg) for leg in pairwise(path))) > longest:
                continue
            if (longer := (*trips, (here, stops, end))) not in known:
                known[longer] = clocks_after(problem, clocks, known[trips], here, stops, end)
            if not known[longer]:
                continue
            rest, shipped = list(left), list(taken)
            for number, delivery, pickup in visits:
                rest[number] = (left[number][0] - delivery, left[number][1] - pickup)
                shipped[here] += delivery
            if end == first or not truck.get("returns_home"):
                hours = min(tick - began for (tick, _), began in known[longer].items()) * TICK / 60
                cost = truck.get("fixed_cost", 0) + total * truck["cost_per_km"] + hours * truck.get("cost_per_hour", 0)
                served = tuple(
                    whole - part for pair in zip(orders, rest, strict=True) for whole, part in zip(*pair, strict=True)
                )
                key = served, tuple(shipped), first, end
                days[key] = min(cost, days.get(key, math.inf))
            if len(longer) < truck.get("max_trips", 1):
                go_on(longer, first, end, rest, shipped, total)

    for number, hub in enumerate(hubs):
        if truck.get("hub", hub["id"]) == hub["id"]:
            go_on((), number, number, orders, [0] * len(hubs), 0)
    return days


def optimum(problem, splits=False):
    """The least unserved quantity, and the least cost with it. With `splits`, over every allowed way to split."""
    hubs, is_balanced = problem["hubs"], problem["network"] == "balanced"
    orders = tuple(amount for shop in problem["retailers"] for amount in (shop["delivery"], shop["pickup"]))
    plans = {(orders, tuple(hub.get("stock", math.inf) for hub in hubs), (0,) * len(hubs)): 0}
    for truck in problem["trucks"]:
        days = days_of(problem, truck, splits)
        for _ in range(truck["count"]):
            for ((left, stock, surplus), cost), ((served, shipped, first, last), more) in product(
                list(plans.items()), days.items()
            ):
                left = tuple(a - b for a, b in zip(left, served, strict=True))
                stock = tuple(a - b for a, b in zip(stock, shipped, strict=True))
                if min(left + stock) >= 0:
                    moved = tuple(n + is_balanced * ((hub == last) - (hub == first)) for hub, n in enumerate(surplus))
                    plans[left, stock, moved] = min(cost + more, plans.get((left, stock, moved), math.inf))
        plans = {key: cost for key, cost in plans.items() if not any(key[2])}
    return min(
        (
            sum(left),
            cost + sum(s * hub.get("holding_cost", 0) for s, hub in zip(stock, hubs, strict=True) if "stock" in hub),
        )
        for (left, stock, _), cost in plans.items()
    )


def check_stated_times(problem, plan):
    """Fails unless a driver who follows the plan's times and breaks keeps the roads, the windows and the break rule."""
    sites = {site["id"]: (number, site) for number, site in enumerate(problem["hubs"] + problem["retailers"])}
    limit = problem.get("break_rule", {}).get("after_driving_hours", math.inf) * 60
    clocks, since_break = Counter(), Counter()
    for route in plan.routes:
        vehicle, breaks = (route.truck, route.vehicle), list(route.breaks)
        here, hub = sites[route.start_hub]
        calls = [(here, route.loading_minute, hub.get("loading_minutes", 0), [hub.get("window")])]
        for stop in route.stops:
            number, shop = sites[stop.retailer]
            windows = shop.get("windows", [shop.get("window")])
            calls.append((number, stop.service_start_minute, shop.get("service_minutes", 0), windows))
        for site, start, length, windows in [*calls, (sites[route.end_hub][0], route.arrival_minute, 0, [None])]:
            clock, to_drive = clocks[vehicle], km_between(problem, here, site)
            while breaks and breaks[0].start_minute < start:
                rest = breaks.pop(0)
                driven = min(to_drive, rest.start_minute - clock)
                assert 0 <= driven <= limit - since_break[vehicle]
                clock, to_drive, since_break[vehicle] = rest.start_minute + rest.minutes, to_drive - driven, 0
            since_break[vehicle] += to_drive
            assert since_break[vehicle] <= limit
            assert clock + to_drive <= start
            assert any(start / TICK in ticks(span) for span in windows)
            clocks[vehicle], here = start + length, site
        assert not breaks
