import pytest

from app.runs.editing.judging import judge
from app.runs.editing.schemas import Draft
from solvers import Distances, Evaluator, Plan, Problem

PROBLEM = Problem.parse(
    {
        "hubs": [{"id": "H", "x": 0, "y": 0}],
        "retailers": [{"id": id, "x": 50, "y": 0, "delivery": 8} for id in "AB"],
        "trucks": [{"id": "T", "capacity": 10, "count": 2, "cost_per_km": 1}, {"id": "Small", "capacity": 1}],
    }
)
WHOLE, SPLIT = [{"A": 8}, {"B": 8}], [{"A": 8, "B": 2}, {"B": 6}]


def edited(solved, loads):
    stops = [[{"retailer": id, "delivery": amount} for id, amount in load.items()] for load in loads]
    draft = Draft.parse({"routes": [{"truck": "T", "start_hub": "H", "stops": each} for each in stops]})
    return judge(Evaluator(PROBLEM, Distances(PROBLEM)), solved, draft).plan


@pytest.mark.parametrize(
    ("solvers_loads", "loads", "expected"),
    [
        (WHOLE, WHOLE[::-1], ("optimal", 200)),
        (WHOLE, SPLIT, ("feasible", None)),
        pytest.param(SPLIT, SPLIT, ("feasible", None), id="version 1.0.0 stored bounds for its own split"),
        (SPLIT, WHOLE, ("feasible", None)),
    ],
)
def test_an_edit_inherits_the_solvers_bound_only_where_no_order_is_split(solvers_loads, loads, expected):
    blank = Plan.model_construct(routes=(), unserved=(), lower_bound=None)
    plan = edited(edited(blank, solvers_loads).model_copy(update={"lower_bound": 200}), loads)
    assert (plan.status, plan.lower_bound) == expected
