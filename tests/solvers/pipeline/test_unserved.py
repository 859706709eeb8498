"""Partial plans: who stays behind, and the reason given."""

import pytest

from solvers import InputError, Options, Problem, solve
from tests.solvers.exhaustive import optimum
from tests.solvers.problems import mixed_problem, on_a_line, site, truck

NEAR, FAR = site("A", 10, delivery=1), site("B", 100, delivery=5)
QUICK_ANNEALING = Options(method="sa", iterations=5_000, threads=1)


def reasons(plan):
    return {entry.retailer: entry.reason for entry in plan.unserved}


@pytest.mark.parametrize("options", [Options(), QUICK_ANNEALING], ids=["auto", "sa"])
@pytest.mark.parametrize(
    ("change", "reason", "advice"),
    [
        ({"distance_km": [[0, 10, None], [10, 0, None], [1, 1, 0]]}, "unreachable", "No road"),
        ({"max_driving_hours": 3}, "driving_limit", "at least 3.33 h"),
        ({"retailers": [NEAR, FAR | {"window": ["00:00", "01:00"]}]}, "window", "before 01:40"),
        ({"day": ["08:00", "11:00"]}, "window", "back at a hub before 11:20"),
        ({"trucks": [truck(range_km=150)]}, "range", "at least 200.0 km"),
        ({"hubs": [site("H", 0, stock=4), site("G", 1)], "trucks": [truck(hub="H")]}, "stock", "Add 1 to that stock"),
        ({"retailers": [NEAR, FAR | {"requires": ["crane"]}]}, "features", "has crane"),
        ({"trucks": [truck(shift=["08:00", "11:00"])]}, "shift", "before 11:20, which is after its shift"),
        ({"trucks": [truck(max_shift_hours=3)]}, "shift", "at least 3.33 h"),
        ({"hubs": [site("H", 0, window=["08:00", "11:00"])]}, "window", "then closed"),
        ({"retailers": [NEAR, FAR | {"ready": "09:00", "window": ["08:00", "10:00"]}]}, "window", "ready before 09:00"),
        (
            {"day": ["08:00", "11:30"], "break_rule": {"after_driving_hours": 2, "minutes": 30}},
            "window",
            "before 11:50",
        ),
    ],
)
def test_an_order_that_no_plan_can_serve_gets_its_proof(options, change, reason, advice):
    plan = solve(on_a_line([NEAR, FAR]).replace(**change), options)
    assert (plan.status, plan.lower_bound, reasons(plan)) == ("partial", None, {"B": reason})
    assert advice in plan.unserved[0].message
    assert plan.totals.unserved_quantity == 5


@pytest.mark.parametrize("options", [Options(), QUICK_ANNEALING], ids=["auto", "sa"])
@pytest.mark.parametrize(
    ("change", "reason"), [({"hubs": [site("H", 0, stock=10)], "trucks": [truck(count=3)]}, "stock"), ({}, "fleet")]
)
def test_a_shortage_serves_the_largest_quantity_and_is_named(options, change, reason):
    shops = [site("A", 1, delivery=7), site("B", 20, delivery=5), site("C", 30, delivery=5)]
    assert reasons(solve(on_a_line(shops).replace(**change), options)) == {"A": reason}


def test_a_reason_that_needs_a_proof_is_given_only_with_one():
    shops = [site(name, x, delivery=size, window=["01:00", "01:00"]) for name, x, size in [("A", 50, 2), ("B", -50, 1)]]
    assert reasons(solve(on_a_line(shops), QUICK_ANNEALING)) == {"B": "no_place_found"}
    assert reasons(solve(on_a_line(shops))) == {"B": "fleet"}


def test_without_trucks_everyone_is_unserved():
    plan = solve(on_a_line([NEAR], hubs=[site("H", 0, stock=3, holding_cost=2)], trucks=[truck(count=0)]))
    assert (reasons(plan), plan.totals.cost) == ({"A": "fleet"}, 6)


@pytest.mark.parametrize("options", [Options(), QUICK_ANNEALING], ids=["auto", "sa"])
def test_shops_that_can_only_be_reached_through_each_other_are_served(options):
    one_way_ring = [[0, 1, None], [None, 0, 1], [1, None, 0]]
    assert solve(on_a_line([NEAR, FAR], distance_km=one_way_ring), options).totals.cost == 3


@pytest.mark.parametrize("seed", range(40))
def test_a_shop_called_impossible_is_not_served_even_with_endless_stock_and_trucks(seed):
    data = mixed_problem(seed)
    impossible = {"unreachable", "window", "driving_limit", "range"}
    for entry in solve(Problem.parse(data)).unserved:
        assert entry.message
        if entry.reason in impossible:
            # Others stay as stepping stones, with next to nothing to carry.
            shops = [
                shop if shop["id"] == entry.retailer else shop | {"delivery": 1e-3, "pickup": 0}
                for shop in data["retailers"]
                if shop["delivery"] + shop["pickup"]
            ]
            hubs = [{key: hub[key] for key in ("id", "x", "y")} for hub in data["hubs"]]
            assert optimum(data | {"hubs": hubs, "retailers": shops})[0] >= entry.delivery + entry.pickup - 1e-6


@pytest.mark.parametrize(
    ("trucks", "loads", "left"),
    [
        ([truck(count=3)], [(5, 0), (10, 2), (10, 10)], 0),
        ([truck(count=2)], [(10, 2), (10, 10)], 5),
        ([truck(), truck("S", 5, count=3)], [(5, 0), (5, 0), (5, 2), (10, 10)], 0),
    ],
)
def test_an_oversized_order_goes_in_full_loads_and_a_remainder(trucks, loads, left):
    plan = solve(on_a_line([site("A", 10, delivery=25, pickup=12)], trucks=trucks))
    assert sorted((route.delivery, route.pickup) for route in plan.routes) == loads
    assert [(entry.reason, entry.delivery) for entry in plan.unserved] == ([("fleet", left)] if left else [])


def test_an_order_in_the_wrong_unit_is_refused_or_left_behind_whole():
    shops = [site("A", 10, delivery=1e9)]
    assert solve(on_a_line(shops)).totals.delivered == 10
    with pytest.raises(InputError, match="retailer 'A': delivery splits into so many truckloads"):
        solve(on_a_line(shops, trucks=[truck(count=1_000_000)]))


def test_a_window_after_midnight_is_told_to_count_on():
    plan = solve(on_a_line([NEAR | {"window": ["00:30", "02:00"]}], day=["19:00", "29:00"]))
    assert "24:30 to 26:00" in plan.unserved[0].message
    assert "earlier" not in plan.unserved[0].message
    plan = solve(on_a_line([NEAR | {"window": ["05:00", "05:30"]}], day=["06:00", "20:00"]))
    assert "start the day earlier" in plan.unserved[0].message


@pytest.mark.parametrize("limit", [{"max_driving_hours": 9}, {"day": ["06:00", "20:00"]}])
@pytest.mark.parametrize(
    ("position", "advice"),
    [((0, 0), "Its position is 0, 0"), ((13.7, 10.5), "far from the others"), ((19.5, 105), "far from the others")],
)
def test_a_shop_in_the_wrong_place_is_told_so(limit, position, advice):
    places = {"A": (18.8, 99.1), "B": (18.9, 99.0), "C": (18.7, 98.9), "lost": position}
    shops = [{"id": name, "lat": lat, "lon": lon, "delivery": 1} for name, (lat, lon) in places.items()]
    (left,) = solve(on_a_line(shops, [{"id": "H", "lat": 18.8, "lon": 99.0}], **limit)).unserved
    assert advice in left.message
    assert not {"Raise", "Lengthen"} & set(left.message.split())


def test_a_shop_as_far_away_as_the_others_is_told_of_the_limit():
    shops = [site("A", 250, delivery=1), site("B", 300, delivery=1)]
    assert "Raise the driving limit" in solve(on_a_line(shops, max_driving_hours=9)).unserved[0].message
