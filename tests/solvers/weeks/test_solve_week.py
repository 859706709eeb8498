"""Weeks that can be checked by hand. Shop A lies 10 km from hub H, so a trip to it costs 20."""

import pytest

from solvers import InputError, Options, TransferOutline, Week, compare_week, evaluate_week, solve, solve_week
from tests.solvers.problems import scattered_problem, site, truck
from tests.solvers.weeks.week_problems import lane, week_of, week_on_a_line

OPTIONS = Options(threads=1, iterations=300)
HUB = site("H", 0, stock=4, holding_cost=1)


def sent(plan):
    return [(each.lane, each.day, each.loads, each.quantities or each.quantity) for each in plan.transfers]


def with_days(week, changes):
    days = [day.model_dump() | changes.get(number, {}) for number, day in enumerate(week.days)]
    return week.replace(days=days)


def test_one_load_covers_two_days_where_holding_costs_less_than_a_second_fare():
    plan = solve_week(week_on_a_line([4, 4, 4], [HUB], [lane("farm", "H")]), OPTIONS)
    assert (plan.status, sent(plan), plan.totals.cost) == ("optimal", [("farm", 0, 1, 8)], 60 + 5 + 4)
    assert [day.hubs[0].opening_stock for day in plan.days] == [4, 8, 4]
    assert {(day.status, day.lower_bound) for day in plan.days} == {("feasible", None)}


def test_storage_counts_after_the_mornings_arrivals():
    plan = solve_week(week_on_a_line([4, 4, 4], [HUB | {"storage": 7}], [lane("farm", "H")]), OPTIONS)
    assert sent(plan) == [("farm", 0, 1, 4), ("farm", 1, 1, 4)]


def test_rail_keeps_its_timetable_and_is_compared_with_the_road():
    rail = lane("rail", "H", mode="rail", cost=1, days=2, on_days=[0], co2_kg=10)
    week = week_on_a_line([4, 0, 4, 4], [HUB], [lane("farm", "H", cost=50, co2_kg=70), rail])
    result = compare_week(week, OPTIONS)
    assert sent(result.plan) == [("rail", 0, 1, 8)] and result.from_nearest_hubs is None
    assert result.without_rail.cost - result.plan.totals.cost == 49
    assert result.without_rail.co2_kg - result.plan.totals.co2_kg == pytest.approx(60)


def test_a_farther_hub_serves_where_that_spares_a_load():
    hubs = [site("H", 0, stock=4), site("G", 22, stock=4)]
    result = compare_week(week_on_a_line([4, 4], hubs, [lane("farm", "H")]), OPTIONS)
    assert (sent(result.plan), result.plan.totals.cost, result.from_nearest_hubs.cost) == ([], 42, 45)


def test_a_safety_stock_is_kept_where_it_can_be_and_never_at_a_shops_expense():
    plan = solve_week(week_on_a_line([4, 4], [HUB | {"safety_stock": 3}], [lane("farm", "H")]), OPTIONS)
    assert (plan.status, sent(plan)) == ("optimal", [("farm", 0, 1, 7)])
    assert [(stock.left, stock.shortfall) for stock in plan.stock] == [(0, 3), (3, 0)]


def test_what_is_booked_leaves_in_any_case_and_takes_its_lanes_room():
    week = week_on_a_line([0, 8], [HUB], [lane("farm", "H", max_loads=1), lane("dear", "H", cost=9)])
    week = with_days(week, {0: {"withdrawals": [{"hub": "H", "quantity": 3}], "booked_loads": {"farm": 1}}})
    assert sent(solve_week(week, OPTIONS)) == [("dear", 0, 1, 7)]


def test_supply_is_sent_on_before_it_overflows_and_is_refused_if_it_cannot_be():
    hubs = [site("H", 0, name="North", stock=4, storage=6), site("G", 90, stock=0)]
    week = with_days(
        week_on_a_line([0, 0], hubs, [lane("on", "G", "H")]), {1: {"supply": [{"hub": "H", "quantity": 5}]}}
    )
    assert [(each.lane, each.quantity >= 3) for each in solve_week(week, OPTIONS).transfers] == [("on", True)]
    with pytest.raises(InputError, match="hub 'North': storage of 6 overflows by 3 on day 1, whatever"):
        solve_week(week.replace(lanes=[]), OPTIONS)


def test_a_withdrawal_that_no_plan_covers_is_named():
    week = with_days(week_on_a_line([0], [HUB]), {0: {"name": "Monday", "withdrawals": [{"hub": "H", "quantity": 6}]}})
    with pytest.raises(InputError, match="hub 'H': lacks 2 of what it must send on Monday"):
        solve_week(week, OPTIONS)


def test_a_short_product_stays_behind_and_the_others_come_in_whole_steps():
    week = Week.parse(
        {
            "unit_step": 1,
            "products": [{"id": "fruit", "load": 3}, {"id": "ice"}],
            "hubs": [site("H", 0, stocks={}, holding_cost=1)],
            "retailers": [site("A", 10)],
            "trucks": [truck(capacity=20)],
            "lanes": [
                lane("cheap", "H", max_loads=1, products=["fruit"]),
                lane("dear", "H", cost_per_unit=1, products=["fruit"]),
            ],
            "days": [{}, {"orders": [{"retailer": "A", "deliveries": {"fruit": 5, "ice": 2}}]}],
        }
    )
    plan = solve_week(week, OPTIONS)
    assert sent(plan) == [("cheap", 0, 1, {"fruit": 3}), ("dear", 0, 1, {"fruit": 2})]
    assert [(rest.reason, rest.deliveries) for rest in plan.days[1].unserved] == [("stock", {"ice": 2})]


def test_scarce_stock_waits_for_a_higher_priority():
    week = with_days(week_on_a_line([4, 4], [HUB]), {1: {"orders": [{"retailer": "A", "delivery": 4, "priority": 1}]}})
    assert [day.totals.delivered for day in solve_week(week, OPTIONS).days] == [0, 4]


def test_a_truck_reloads_where_the_goods_are():
    hubs, shops = [site("H", 0, stock=10), site("G", 20, stock=10)], [site("A", 10), site("B", 12)]
    orders = [{"retailer": name, "delivery": 10} for name in "AB"]
    week = week_on_a_line([], hubs, retailers=shops, trucks=[truck(max_trips=2)], days=[{"orders": orders}])
    plan = solve_week(week, OPTIONS)
    assert (plan.status, plan.totals.cost, {route.start_hub for route in plan.days[0].routes}) == (
        "optimal",
        36,
        {"H", "G"},
    )


def test_a_day_has_its_own_trucks_and_starts():
    week = week_on_a_line([4, 4, 4], [site("H", 0), site("G", 40)], trucks=[truck(vehicle_names=["AB 1"])])
    week = with_days(week, {0: {"vehicle_starts": {"T": {"G": [1]}}}, 2: {"trucks": [truck(count=0)]}})
    days = solve_week(week, OPTIONS).days
    assert [[(r.truck, r.vehicle_name, r.start_hub) for r in day.routes] for day in days] == [
        [("T", "AB 1", "G")],
        [("T", "AB 1", "H")],
        [],
    ]
    assert days[2].unserved[0].reason == "fleet"


def test_it_is_no_worse_than_the_days_one_by_one_even_where_those_split_an_order():
    week = week_on_a_line([0, 8], [site("H", 0, stock=4), site("G", 20, stock=4)], [lane("farm", "H", cost=500)])
    week = week.replace(trucks=[truck(count=2)])
    plan = solve_week(week, OPTIONS)
    assert plan.totals.cost == solve(week.day_problem(1), OPTIONS).totals.cost == 40
    assert (plan.status, plan.lower_bound) == ("feasible", None)


def large_week():
    data = week_of(scattered_problem(0, 80, stock_cover=1.5), 0)
    return Week.parse(data | {"lanes": [lane(f"farm {hub['id']}", hub["id"], capacity=30) for hub in data["hubs"]]})


def test_a_large_week_is_annealed_reports_progress_and_keeps_its_best_when_stopped():
    heard = []
    plan = solve_week(
        large_week(),
        OPTIONS.replace(time_limit=600),
        on_progress=heard.append,
        should_stop=lambda: any(progress.unserved_quantity == 0 for progress in heard),
    )
    assert (plan.status, plan.method, plan.lower_bound) == ("feasible", "sa", None)
    assert plan.transfers and "stopped early" in plan.method_reason
    assert heard[-1].best_cost == pytest.approx(plan.totals.cost)


def test_a_week_without_any_time_still_gets_its_transfers():
    week = large_week()
    plan = solve_week(week, Options(time_limit=0.001))
    assert plan.transfers and not evaluate_week(week, [day.routes for day in plan.days], plan.transfers).violations


def test_a_week_without_lanes_that_is_stopped_at_once_has_a_plan():
    plan = solve_week(week_on_a_line([2, 2], [HUB]), OPTIONS, should_stop=lambda: True)
    assert plan.totals.delivered == 4


@pytest.mark.parametrize(
    ("transfer", "fault"),
    [
        ({"quantity": 11}, "more than its loads hold"),
        ({"loads": 2}, "more loads than can leave"),
        ({"day": 1}, "more loads than can leave"),
        ({"quantity": -1}, "negative"),
        ({"quantity": 5}, "H lacks 1 of what it is to send"),
        ({"quantity": 4}, "G holds 4, and its storage is 3"),
    ],
)
def test_the_evaluator_finds_a_transfer_that_breaks_a_rule(transfer, fault):
    week = week_on_a_line([0, 0], [HUB, site("G", 5, stock=0, storage=3)], [lane("on", "G", "H", max_loads=1)])
    valid = {"lane": "on", "day": 0, "loads": 1, "quantity": 3}
    assert evaluate_week(week, [[], []], [TransferOutline(**valid)]).checked().totals.cost == 5 + 3 + 2
    violations = evaluate_week(week, [[], []], [TransferOutline(**valid | transfer)]).violations
    assert fault in violations[0].message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lanes": [lane("L", "X")]}, "lane 'L': to 'X' is not one of the hubs"),
        ({"lanes": [lane("L", "H", "X")]}, "lane 'L': from 'X' is not one of the hubs"),
        ({"lanes": [lane("L", "H", "H")]}, "lane 'L': to is 'H', the hub that the lane leaves: it leads to itself"),
        ({"lanes": [lane("L", "H"), lane("L", "H")]}, "lane 'L': id is a duplicate"),
        ({"lanes": [lane("L", "H", days=0)]}, "lane 'L': days must be at least 1"),
        ({"lanes": [lane("L", "H", form="G")]}, "did you mean 'from'"),
        ({"days": [{}] * 15}, "days has 15 days; at most 14"),
        ({"days": [{"supply": [{"hub": "X", "quantity": 1}]}]}, "supply of day 0: hub 'X' is not one of the hubs"),
        ({"days": [{}, {"orders": [{"retailer": "X"}]}]}, "day 1, order number 1: retailer 'X' is not one of the"),
        ({"days": [{"orders": [{"retailer": "A"}] * 2}]}, "'A' has two orders"),
        ({"days": [{"orders": [{"retailer": "A", "delivery": -1}]}]}, "day 0, order of 'A': delivery must be at least"),
        ({"retailers": [site("A", 1, delivery=1)]}, "retailer 'A': delivery belongs in a day's orders"),
    ],
)
def test_a_fault_in_a_week_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        week_on_a_line([1], [HUB], **changes)
