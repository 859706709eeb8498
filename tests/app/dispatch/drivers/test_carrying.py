from app.dispatch.drivers.carrying import carry_names
from solvers import RouteOutline


def routes(*stop_lists, trucks="TTT"):
    return {
        number: RouteOutline(truck=truck, start_hub="A", end_hub="A", stops=[{"retailer": stop} for stop in stops])
        for number, (stops, truck) in enumerate(zip(stop_lists, trucks, strict=False), 1)
    }


def test_a_name_goes_once_to_the_route_with_most_of_its_stops():
    assert carry_names({1: "x", 2: "y"}, routes("abc", "de"), routes("a", "bc", "z")) == {2: "x"}


def test_loads_of_one_split_order_keep_their_trucks_drivers():
    before, after = routes("a", "a", trucks="TU"), routes("a", "a", trucks="UT")
    assert carry_names({1: "x", 2: "y"}, before, after) == {1: "y", 2: "x"}
