import pytest

from solvers import InputError, Problem, RouteOutline, StopOutline, evaluate
from tests.solvers.problems import on_a_line, route, site, truck

TWO_HUBS = [site("H", 0), site("G", 30)]


def test_costs_and_emissions_add_up():
    problem = on_a_line(
        [site("A", 10, delivery=4, pickup=1), site("B", 20, delivery=2, pickup=6)],
        hubs=[site("H", 0, stock=10, holding_cost=3), site("G", 30, holding_cost=9)],
        trucks=[truck(cost_per_km=2, fixed_cost=50, fuel_l_per_km=0.5, co2_g_per_l=2000)],
        carbon_price=100,
    )
    result = evaluate(problem, [route(problem, "A", "B", end="G")])
    totals = result.totals
    assert not result.violations
    assert (totals.transport_cost, totals.fixed_cost, totals.holding_cost, totals.carbon_cost) == (60, 50, 12, 3)
    assert (totals.cost, totals.distance_km, totals.co2_kg) == (125, 30, 30)
    assert [stop.load_after for stop in result.routes[0].stops] == [3, 7]
    assert [(hub.stock_left, hub.returns_received) for hub in result.hubs] == [(4, 0), (None, 7)]


def test_an_electric_truck_emits_by_the_grid():
    problem = on_a_line([site("A", 50, delivery=1)], trucks=[truck(kwh_per_km=1.2, co2_g_per_kwh=500)])
    assert evaluate(problem, [route(problem, "A")]).totals.co2_kg == 60


def test_a_degree_of_latitude_is_111_km_times_the_road_factor():
    sites = {"hubs": [{"id": "H", "lat": 0, "lon": 0}], "retailers": [{"id": "A", "lat": 1, "lon": 0, "delivery": 1}]}
    problem = Problem.parse(sites | {"trucks": [truck()]})
    assert evaluate(problem, [route(problem, "A")]).routes[0].last_leg_km == pytest.approx(111.19508 * 1.3)


@pytest.mark.parametrize(("first_closes", "departure", "wait"), [("12:00", "09:00", 0), ("08:00", "07:30", 90)])
def test_a_route_leaves_as_late_as_it_can_without_ending_later(first_closes, departure, wait):
    shops = [
        site("A", 30, delivery=1, window=["06:00", first_closes]),
        site("B", 60, delivery=1, window=["10:00", "11:00"]),
    ]
    problem = on_a_line(shops, day=["06:00", "20:00"])
    (result,) = evaluate(problem, [route(problem, "A", "B")]).routes
    assert (result.departure, result.stops[1].wait_minutes, result.arrival) == (departure, wait, "11:00")


def test_times_count_on_past_midnight():
    problem = on_a_line([site("A", 60, delivery=1, service_minutes=15, window=["26:00", "28:00"])])
    (result,) = evaluate(problem, [route(problem, "A")]).routes
    assert (result.departure, result.stops[0].departure, result.arrival) == ("25:00", "26:15", "27:15")


@pytest.mark.parametrize(
    ("rule", "change"),
    [
        ("capacity", {"trucks": [truck(capacity=9.9)]}),
        ("home_hub", {"trucks": [truck(hub="G")]}),
        ("range", {"trucks": [truck(range_km=29)]}),
        ("fleet", {"trucks": [truck(count=0)]}),
        ("network", {"network": "closed"}),
        ("driving_limit", {"max_driving_hours": 0.49}),
        ("day", {"day": ["00:00", "00:29"]}),
        ("window", {"day": ["08:00", "20:00"]}),
        ("stock", {"hubs": [site("H", 0, stock=5.9), site("G", 30)]}),
        ("unreachable", {"duration_minutes": [[1] * 4, [1] * 4, [1, 1, 1, None], [1] * 4]}),
    ],
)
def test_each_broken_rule_is_named(rule, change):
    # The load peaks between the stops: 6 at departure, then 10, then 5.
    shops = [site("A", 10, delivery=1, pickup=5, window=["00:00", "08:00"]), site("B", 20, delivery=5)]
    problem = on_a_line(shops, hubs=TWO_HUBS)
    routes = [route(problem, "A", "B", end="G")]
    assert not evaluate(problem, routes).violations
    assert [violation.rule for violation in evaluate(problem.replace(**change), routes).violations] == [rule]


@pytest.mark.parametrize("deliveries", [[3], [3, 3], [7]], ids=["short", "split", "too much"])
def test_an_order_that_fits_a_truck_is_served_whole_and_once(deliveries):
    stops = [StopOutline(retailer="A", delivery=delivery) for delivery in deliveries]
    routes = [RouteOutline(truck="T", start_hub="H", end_hub="H", stops=stops)]
    assert [each.rule for each in evaluate(on_a_line([site("A", 1, delivery=6)]), routes).violations] == ["order"]


def test_an_unknown_name_is_bad_input():
    problem = on_a_line([site("A", 1, delivery=1)])
    with pytest.raises(InputError, match="route 1: end_hub 'X' is not in the problem"):
        evaluate(problem, [route(problem, "A", end="X")])
