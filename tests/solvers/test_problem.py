import json
import math

import pytest

from solvers import InputError, Problem, read_problem, read_routes
from solvers.problem import MAX_RETAILERS
from tests.solvers.problems import site, truck

GOOD = {"hubs": [site("H", 0)], "retailers": [site("A", 1, name="ร้านป้า", delivery=2)], "trucks": [truck()]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"retailers": [site("A", 1, delivery=-2)]}, "retailer 'A': delivery must be at least 0, not -2"),
        ({"retailers": [site("A", 1, pickup=math.nan)]}, "retailer 'A': pickup must be a finite number"),
        ({"retailers": [site("A", math.inf)]}, "retailer 'A': x must be a finite number"),
        ({"retailers": [site("A", 1, delivery="2")]}, "retailer 'A': delivery must be a number, not '2'"),
        ({"retailers": [site("A", 1, delivery=True)]}, "retailer 'A': delivery must be a number"),
        ({"retailers": [site("A", 1), site("A", 2)]}, "retailer 'A': id is a duplicate"),
        ({"retailers": [site("A", 1), {"x": 1, "y": 1}]}, "retailer number 2: id is required"),
        ({"retailers": [site(" ", 1)]}, "id must not be blank"),
        ({"retailers": [site("A", 1, name="\ud800")]}, "retailer 'A': name must be valid Unicode"),
        ({"retailers": ["A"]}, "retailer number 1: must be an object"),
        (
            {"retailers": [site("A", 1, delivry=2)]},
            "retailer 'A': delivry is not a known field; did you mean 'delivery'?",
        ),
        ({"retailers": [site("A", 1, window=["22:00", "04:00"])]}, "'A': window ends (04:00) before it starts (22:00)"),
        ({"retailers": [site("A", 1, window=["8am", "12:00"])]}, "retailer 'A': window must hold times as HH:MM"),
        ({"retailers": [{"id": "A", "lat": 1, "lon": 1}]}, "retailer 'A': x is required"),
        ({"retailers": [{"id": "A", "x": 1}]}, "retailer 'A': y is required when x is given"),
        ({"hubs": [{"id": "H", "lat": 98.9, "lon": 18.7}]}, "hub 'H': lat must be at most 90, not 98.9"),
        ({"hubs": []}, "problem: hubs must have at least 1 entry"),
        ({"trucks": [truck(hub="X")]}, "truck 'T': hub 'X' is not one of the hubs"),
        ({"trucks": [truck(capacity=0)]}, "truck 'T': capacity must be more than 0"),
        ({"trucks": [truck(count=1.5)]}, "truck 'T': count must be a whole number"),
        ({"trucks": [truck(co2_g_per_kwh=400)]}, "truck 'T': kwh_per_km is required"),
        ({"distance_km": [[0, 1], [1]]}, "retailer 'A': distance_km[1] has 1 entries but needs 2"),
        ({"duration_minutes": [[0, 1]]}, "problem: duration_minutes has 1 rows but needs 2"),
        ({"distance_km": [[0, -1], [1, 0]]}, "distance_km[0][1] must be at least 0"),
        ({"max_driving_hour": 9}, "did you mean 'max_driving_hours'?"),
        ({"network": "round"}, "problem: network must be 'open'"),
        ({"retailers": [None] * (MAX_RETAILERS + 1)}, "retailers has 50,001 entries; the limit is 50,000"),
    ],
)
def test_bad_input_names_the_record_and_the_field(change, message):
    with pytest.raises(InputError) as error:
        Problem.parse(GOOD | change)
    assert message in str(error.value)


def test_null_counts_as_absent():
    problem = Problem.parse(GOOD | {"network": None, "trucks": [truck(count=None, hub=None)]})
    assert (problem.network, problem.trucks[0].count) == ("open", 1)


def test_a_problem_survives_its_own_json():
    problem = Problem.parse(GOOD | {"distance_km": [[0, None], [1, 0]], "day": ["06:00", "28:00"]})
    assert Problem.parse(json.loads(problem.model_dump_json())) == problem


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_reads_the_same_in_every_unicode_form(tmp_path, encoding):
    (path := tmp_path / "problem.json").write_text(json.dumps(GOOD, ensure_ascii=False), encoding=encoding)
    assert read_problem(path).retailers[0].name == "ร้านป้า"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b'{"hubs": [\n}', "not valid JSON at line 2, column 1"),
        (b"[]", "problem: must be an object"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"hubs": [{"id": "H", "stock": 1, "stock": 2}]}', "record 'H': 'stock' is given twice"),
        ('{\n"name": "Café"}'.encode("cp1252"), "line 2 is not UTF-8"),
    ],
    ids=["empty", "broken", "list", "deep", "repeated key", "code page"],
)
def test_an_unusable_file_says_why(tmp_path, content, message):
    (path := tmp_path / "problem.json").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_problem(path)


def test_a_plan_file_names_its_faulty_route(tmp_path):
    (path := tmp_path / "plan.json").write_text('{"routes": [{"truck": "T", "start_hub": "H", "stops": []}]}')
    with pytest.raises(InputError, match="route number 1: end_hub is required"):
        read_routes(path)
