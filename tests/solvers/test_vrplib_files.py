"""Instances that are small enough to solve by hand: a depot at 0, and clients at 10.26, 20 and -30 on a line."""

import pytest
from vrplib.parse import parse_solution

from solvers import InputError, Options, is_vrplib, read_vrplib, solve, vrplib_solution

HEAD = "NAME : line\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\n"
SITES = "NODE_COORD_SECTION\n1 0 0\n2 10.26 0\n3 20 0\n4 -30 0\nDEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\n"
END = "DEPOT_SECTION\n1\n-1\nEOF\n"
SOLOMON = """line

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    200      0
    1     10      0      4     50     60      5
    2     20      0      5      0     25      5
"""


def instance_text(specifications="CAPACITY : 10\n", sections=""):
    return HEAD + specifications + SITES + sections + END


@pytest.fixture
def read(tmp_path):
    def read(text, rounding="none"):
        (file := tmp_path / "instance").write_bytes(text.encode())
        assert is_vrplib(file)
        return read_vrplib(file, rounding)

    return read


def solved(instance):
    return parse_solution(vrplib_solution(instance, solve(instance.problem, Options(threads=1, iterations=500))))


def clients(solution):
    return [sorted(route) for route in solution["routes"]]


@pytest.mark.parametrize(("rounding", "leg"), [("whole", 10), ("tenths", 10.2)])
def test_distances_are_rounded_as_a_set_asks(read, rounding, leg):
    assert read(instance_text(), rounding).problem.distance_km[0][1] == leg


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_plain_instance_gets_a_solution_that_the_package_reads(read, line_end):
    solution = solved(read("\ufeff" + instance_text().replace("\n", line_end)))
    assert (sorted(clients(solution)), solution["cost"]) == ([[1, 2], [3]], 100)


@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_a_solomon_file_keeps_its_windows(read, line_end):
    assert solved(read(SOLOMON.replace("\n", line_end))) == {"routes": [[2, 1]], "cost": 40}


def test_routes_line_up_with_vehicles_that_differ(read):
    fleet = "CAPACITY_SECTION\n1 6\n2 6\n3 15\nVEHICLES_FIXED_COST_SECTION\n1 9\n2 9\n3 7\n"
    solution = solved(
        read(instance_text("VEHICLES : 3\n", fleet + "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 3\n2 3\n3 2\n"))
    )
    assert (clients(solution), solution["cost"]) == ([[], [], [1, 2, 3]], 207)


def test_a_vehicle_serves_only_its_allowed_clients(read):
    allowed = "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n2 3\n"
    assert clients(solved(read(instance_text("VEHICLES : 2\nCAPACITY : 10\n", allowed)))) == [[1, 3], [2]]


def test_a_reload_is_a_visit_to_the_depot_and_waits_for_its_release(read):
    sections = "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 0\n4 90\n"
    windows = "TIME_WINDOW_SECTION\n1 0 500\n2 0 15\n3 0 50\n4 0 500\n"
    assert solved(read(instance_text("VEHICLES : 1\nCAPACITY : 10\n", sections + windows)))["routes"] == [[1, 2, 0, 3]]


def test_each_vehicle_starts_from_its_depot_on_an_explicit_matrix(read):
    text = "TYPE : MDVRP\nVEHICLES : 2\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\n"
    text += "EDGE_WEIGHT_SECTION\n9\n8 2\nDEMAND_SECTION\n1 0\n2 0\n3 1\nVEHICLES_DEPOT_SECTION\n1 1\n2 2\n"
    assert solved(read(text + "DEPOT_SECTION\n1\n2\nEOF")) == {"routes": [[], [2]], "cost": 4}


def test_a_limit_on_length_counts_service_and_a_solution_names_what_it_leaves_out(read):
    solution = solved(read(instance_text("CAPACITY : 10\nDISTANCE : 62\nSERVICE_TIME : 3\n")))
    assert (clients(solution), solution["unserved"]) == ([[1, 2]], 3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (instance_text().replace("CVRP", "VRPB"), "TYPE is 'VRPB'"),
        (instance_text(sections="PRIZE_SECTION\n1 0\n2 1\n3 1\n4 1\n"), "'PRIZE' is not a field"),
        (instance_text().replace("EUC_2D", "GEO"), "EDGE_WEIGHT_TYPE must be"),
        (instance_text().replace("4 -30 0\n", ""), "NODE_COORD must have 4 rows of 2"),
        (instance_text().replace("3 5\n4 6", "4 6\n3 5"), "DEMAND_SECTION must number its rows"),
        (instance_text().replace("3 5\n", "3 five\n"), "DEMAND must have 4 rows of one number"),
        (instance_text().replace("3 5\n", "3 0\n"), "above 0 for each client, unlike in row 3"),
        (instance_text().replace("SECTION\n1\n", "SECTION\n2\n"), "DEPOT_SECTION must list the first"),
        (instance_text(sections="TIME_WINDOW_SECTION\n1 0 9\n2 0 9\n3 0 9.5\n4 0 9\n"), "whole times"),
        (instance_text("stray words\n"), "not a usable VRPLIB"),
        (HEAD, "DEMAND_SECTION is required"),
        (SOLOMON.replace(" 20 ", " 20.5 "), "whole numbers only"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
