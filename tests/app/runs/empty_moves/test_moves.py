import math
from collections import Counter
from itertools import permutations
from random import Random

import pytest

from app.runs.empty_moves.moves import empty_moves, totals_of
from solvers import Problem, RouteOutline
from solvers.distances import Distances
from solvers.evaluate import Evaluator
from solvers.vehicles import truck_surplus
from tests.support.planning import line_problem


def moves_of(data, trips):
    problem = Problem.parse(data)
    routes = [RouteOutline(truck=truck, start_hub=start, end_hub=end, stops=()) for truck, start, end in trips]
    moves = empty_moves(Evaluator(problem, Distances(problem)), routes)
    left = truck_surplus(routes)
    for move in moves:
        left.update({(move.truck, move.from_hub): -move.count, (move.truck, move.to_hub): move.count})
    assert not any(left.values())
    return moves


@pytest.mark.parametrize("seed", range(40))
def test_the_moves_equal_the_best_of_all_pairings(seed):
    random, hubs = Random(seed), range(6)
    km = [[random.choice([None, *(random.uniform(1, 100) for _ in range(4))]) for _ in hubs] for _ in hubs]
    trucks = [
        {"id": "D", "capacity": 1, "cost_per_km": 2},
        {"id": "E", "capacity": 1, "cost_per_km": 1, "range_km": 60},
    ]
    # No way leads past the retailer, so a null cannot be driven.
    matrix = [[*row, None] for row in km] + [[None] * 7]
    data = {"hubs": [{"id": str(hub)} for hub in hubs], "retailers": [{"id": "R"}], "trucks": trucks}
    trips = [(truck["id"], *map(str, random.choices(hubs, k=2))) for truck in trucks for _ in range(6)]

    def score(truck, pairs):
        legs = [km[int(origin)][int(target)] for origin, target in pairs]
        hindered = sum(leg is None or leg > truck.get("range_km", math.inf) for leg in legs)
        return legs.count(None), hindered, truck["cost_per_km"] * sum(filter(None, legs))

    best = []
    for truck in trucks:
        left, came = (Counter(trip[end] for trip in trips if trip[0] == truck["id"]) for end in (1, 2))
        extra, short = list((came - left).elements()), list((left - came).elements())
        best.append(min(score(truck, zip(extra, order, strict=True)) for order in permutations(short)))
    moves = moves_of(data | {"distance_km": matrix}, trips)
    totals, lost = totals_of(moves), sum(move.count for move in moves if "unreachable" in move.obstacles)
    assert [lost, totals.trucks_with_obstacles, totals.cost] == pytest.approx(list(map(sum, zip(*best, strict=True))))


def test_a_move_costs_its_km_and_carbon_but_no_fixed_cost():
    truck = {"id": "T", "capacity": 9, "cost_per_km": 2, "fixed_cost": 500, "kwh_per_km": 1, "co2_g_per_kwh": 400}
    data = line_problem(trucks=[truck | {"range_km": 99}], carbon_price=50, speed_kmh=50, max_driving_hours=1.5)
    (move,) = moves_of(data, [("T", "A", "B")] * 3)
    assert (move.count, move.leg_km, move.leg_minutes, move.co2_kg, move.cost) == (3, 100, 120, 120, 606)
    assert move.obstacles == ["range", "driving_limit"]
    data = line_problem(trucks=[truck | {"range_km": 100}], speed_kmh=50, max_driving_hours=2)
    assert moves_of(data, [("T", "A", "B")])[0].obstacles == []


UNPLACED = {"hubs": [{"id": "A"}, {"id": "B"}], "retailers": [{"id": "R"}]}


@pytest.mark.parametrize(
    ("there", "back", "from_shop", "more", "expected"),
    [
        (120, 130, 95, {}, (130, 130, "matrix")),
        (120, 130, 95, {"duration_minutes": [[0, 70, 1], [80, 0, 1], [1, 1, 0]]}, (130, 80, "matrix")),
        (120, 130, 95, {"duration_minutes": [[0, 0, 1], [0, 0, 1], [1, 1, 0]]}, (130, 130, "matrix")),
        (120, 130, 95, {"duration_minutes": [[0, 70, 1], [None, 0, 1], [1, 1, 0]]}, (110, 2, "via_retailer")),
        (100, 100, 95, {}, (100, 100, "estimated")),
        (0, 0, 95, {}, (100, 100, "estimated")),
        (None, None, 95, {}, (100, 100, "estimated")),
        (120, None, 95, {}, (110, 110, "via_retailer")),
        (0, 0, 95, UNPLACED, (110, 110, "via_retailer")),
        (None, None, 95, UNPLACED, (110, 110, "via_retailer")),
        (None, None, None, {}, (None, None, None)),
        (120, None, None, {}, (None, None, None)),
    ],
)
def test_a_matrix_counts_between_hubs_only_where_it_has_a_real_leg(there, back, from_shop, more, expected):
    data = line_problem(distance_km=[[0, there, 95], [back, 0, 15], [from_shop, 15, 0]], **more)
    (move,) = moves_of(data, [("T", "A", "B")])
    assert (move.leg_km, move.leg_minutes, move.source) == expected
    assert move.obstacles == ([] if move.source else ["unreachable"])
