"""A small network with lanes, and the steps that tests of weeks share. `DAYS[0]` is Monday 5 March 2040."""

import datetime as dt

import solvers
from app.core.dates import dates_from
from app.data.settings.schemas import Settings
from app.runs.planning import lifecycle
from app.runs.weeks.service import get_week
from tests.support.planning import DAY, put

DAYS = [str(date) for date in dates_from(dt.date.fromisoformat(DAY), 14)]
QUICK = {"iterations": 20, "threads": 1}
RAIL = {"supplier": "F", "to": "B", "mode": "rail", "capacity": 20, "cost": 30, "co2_kg": 5, "days": 1}


def store_rail_network(api, deliveries=(8, 8, 8)):
    """Hub A at 0 km holds 30, hub B at 100 km nothing, and the shop R at 90 km orders `deliveries` on the first days.

    The best plan serves Monday from A, and has 16 come to B by rail for the other two days.
    """
    put(api, "/hubs/A", {"name": "Alpha", "x": 0, "y": 0, "stock": 30})
    put(api, "/hubs/B", {"name": "Beta", "x": 100, "y": 0, "stock": 0, "holding_cost": 0.1})
    put(api, "/retailers/R", {"x": 90, "y": 0})
    put(api, "/trucks/T", {"capacity": 10, "cost_per_km": 2, "count": 2})
    put(api, "/suppliers/F", {"name": "Farm", "x": 200, "y": 0})
    put(api, "/lanes/L", RAIL)
    for date, delivery in zip(DAYS, deliveries, strict=False):
        if delivery:
            put(api, f"/forecasts/{date}", [{"retailer": "R", "delivery": delivery}])


def set_today(monkeypatch, date):
    monkeypatch.setattr(Settings, "today", lambda _: dt.date.fromisoformat(date))


def submit_week(api, **request):
    response = api.post("/weeks", json={"date": DAY, "days": 3} | QUICK | request)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def frozen_week(api, **request):
    """The week file, and the week as the API shows it."""
    id = submit_week(api, **request)
    return api.get(f"/weeks/{id}/problem").json(), api.get(f"/weeks/{id}").json()


def carry_out_week(database, id, compared=True):
    """What a worker does with this week, at a moment that the test chooses. The comparisons take most of the time."""
    with database.writing() as session:
        run = get_week(session, id).run
        week, options = run.input.read_week(), solvers.Options.parse(run.options | QUICK)
        if compared:
            outcome = solvers.compare_week(week, options)
        else:
            plan = solvers.solve_week(week, options)
            outcome = solvers.WeekComparison(plan=plan, from_nearest_hubs=None, without_rail=None)
        lifecycle.succeed_week(session, id, outcome, None, ())
    return id


def plan_week(api, database, compared=True, **request):
    """The id of a week that has its plan."""
    return carry_out_week(database, submit_week(api, **request), compared)
