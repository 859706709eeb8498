import pytest

from solvers import MAX_VISITS, InputError, check_size, solve
from solvers.visits import make_visits
from tests.solvers.problems import on_a_line, site, truck

VANS = truck("van", capacity=1, count=2 * MAX_VISITS)


def refusal(action, problem):
    with pytest.raises(InputError, match="limit of 100,000 visits") as caught:
        action(problem)
    return str(caught.value)


def test_a_day_of_exactly_the_most_visits_passes():
    problem = on_a_line(
        [site("A", 1, delivery=MAX_VISITS - 1), site("none", 2), site("B", 3, pickup=0.5)], trucks=[VANS]
    )
    check_size(problem)
    assert len(make_visits(problem)) == MAX_VISITS


@pytest.mark.parametrize("field", ["delivery", "pickup"])
def test_one_visit_more_is_refused_as_a_solve_refuses_it(field):
    problem = on_a_line([site("A", 1, delivery=1), site("B", 2, **{field: MAX_VISITS - 0.5})], trucks=[VANS])
    assert refusal(check_size, problem) == refusal(solve, problem)
    assert refusal(check_size, problem).startswith(f"retailer 'B': {field} splits")


def test_trucks_at_an_unavailable_hub_take_no_loads():
    hubs, lorries = [site("H", 0), site("G", 5)], truck("lorry", capacity=100, count=MAX_VISITS, hub="G")
    problem = on_a_line([site("A", 1, delivery=MAX_VISITS + 1)], hubs, [VANS, lorries])
    check_size(problem)
    without_lorries = problem.replace(unavailable_hubs=["G"])
    assert refusal(check_size, without_lorries) == refusal(solve, without_lorries)


def test_an_order_that_fits_only_a_truck_at_an_unavailable_hub_is_split():
    hubs, ship = [site("H", 0), site("G", 5)], truck("ship", capacity=100, hub="G")
    problem = on_a_line([site("A", 1, delivery=3)], hubs, [VANS, ship], unavailable_hubs=["G"])
    assert [route.delivery for route in solve(problem).routes] == [1, 1, 1]
