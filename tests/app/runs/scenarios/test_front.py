from app.runs.scenarios.front import pareto_front
from app.runs.scenarios.schemas import TradeOff


def test_beaten_plans_and_those_that_serve_less_leave_the_front():
    figures = {"a": (9, 9, 0), "a2": (9, 9, 0), "b": (9, 7, 0), "idle": (0, 0, 1), "c": (12, 7, 0), "d": (11, 3, 0)}
    same = {"version": 1, "is_parent": False, "carbon_prices": [1], "distance_km": 1, "trucks_used": 1}
    same |= {"trips": 1, "duty_hours": 1}
    plans = [
        TradeOff(run=run, cost_without_carbon=cost, co2_kg=kg, unserved_quantity=unserved, **same)
        for run, (cost, kg, unserved) in figures.items()
    ]
    front, outcomes = pareto_front(plans)
    assert [(point.run, point.cost_per_tonne_avoided) for point in front] == [("b", None), ("d", 500)]
    assert [outcomes[run] for run in ("a", "a2", "c", "idle")] == ["dominated"] * 3 + ["serves_less"]
