from app.cli.summary import print_summary
from solvers import Problem, solve
from tests.solvers.problems import on_a_line, site, truck
from tests.support.handouts import SHOPS
from tests.support.workdays import LOADING_HUBS, SIZED_ORDERS, TWO_TRIPS, VAN, plan_of


def test_the_summary_gives_energy_and_range_and_names_a_missing_grid_factor(capsys):
    fleet = [truck("E", kwh_per_km=2, range_km=30), truck("D", fuel_l_per_km=0.5)]
    problem = on_a_line([site("Near", 10, delivery=9), site("Far", 50, delivery=9)], trucks=fleet)
    print_summary(problem, solve(problem), None)
    summary = capsys.readouterr().out
    for text in ("20.0/30", "Energy    50.0 l of fuel + 40.0 kWh", "without co2_g_per_kwh: E\n"):
        assert text in summary


def test_the_summary_of_second_trips_names_the_vehicle_its_sizes_and_its_hours(capsys):
    shops = [shop | SIZED_ORDERS[shop["id"]] for shop in SHOPS]
    problem = Problem.parse({"hubs": LOADING_HUBS, "retailers": shops, "trucks": [VAN | {"range_km": 200}]})
    print_summary(problem, plan_of(problem, TWO_TRIPS), None)
    summary = capsys.readouterr().out
    for text in ("2 trips by 1 vehicle,", "AB-1, trip 2", "00:00-01:40", "4.5/5 m3", "160.0/200", "On duty   3.3 h"):
        assert text in summary
    assert "410.00 = transport 320.00 + trucks 50.00 + holding 0.00 + carbon 0.00 + time 40.00" in " ".join(
        summary.split()
    )
